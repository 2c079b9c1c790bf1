"""Playing a video to its end in headless Chromium, if there is one on the PATH."""

import base64
import io
import json
import os
import queue
import shutil
import subprocess
import tempfile
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
from PIL import Image

import psolisa

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --autoplay-policy=no-user-gesture-required"
)
PAGE = """<video src="film" autoplay></video><canvas></canvas><script>
const [video, canvas] = document.body.children;
const tell = (news) => fetch("/", {method: "POST", body: JSON.stringify(news)});
video.onerror = () => tell({error: video.error.message});
video.onended = () => {
  [canvas.width, canvas.height] = [video.videoWidth, video.videoHeight];
  canvas.getContext("2d").drawImage(video, 0, 0);
  tell({seconds: video.currentTime, sound: video.webkitAudioDecodedByteCount,
        last: canvas.toDataURL().split(",")[1]});
};
</script>"""


def play(video: Path, last: psolisa.Scene) -> str:
    """Say how it went, and how far the colours of the last frame are from those of its scene."""
    if not (browser := shutil.which("chromium")):
        return "not played, since there is no chromium"
    answers = queue.Queue()

    class Handler(SimpleHTTPRequestHandler):
        def do_POST(self) -> None:
            answers.put(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))

        def log_message(self, *_: object) -> None:
            pass

    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server,
    ):
        Path(folder, "index.html").write_text(PAGE)
        shutil.copy(video, Path(folder, "film"))
        threading.Thread(target=server.serve_forever, daemon=True).start()
        command = [browser, *FLAGS.split(), f"--user-data-dir={folder}/profile"]
        command += ["--no-sandbox"] * (os.geteuid() == 0)  # it will not start as root otherwise
        command += [f"http://127.0.0.1:{server.server_port}/"]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as chromium:
            try:
                answer = answers.get(timeout=120)
            finally:
                chromium.terminate()
                server.shutdown()
    if "error" in answer:
        return f"Chromium cannot play it: {answer['error']}"
    seen = Image.open(io.BytesIO(base64.b64decode(answer["last"]))).convert("RGB")
    offsets = np.asarray(seen, float) - np.asarray(last.to_image().resize(seen.size))
    return (
        f"Chromium plays {answer['seconds']:.2f} s {'with' if answer['sound'] else 'without'} "
        f"sound, and shifts a channel by at most {np.abs(offsets.mean(axis=(0, 1))).max():.1f}"
    )
