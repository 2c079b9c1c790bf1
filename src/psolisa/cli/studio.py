"""psolisa studio"""

import contextlib
import gc
import os
import signal
import threading
from pathlib import Path
from typing import Annotated

import typer

from psolisa.cli.inputs import reading_picture
from psolisa.cli.options import option
from psolisa.cli.terminal import INTERRUPTED, say, stop_signals
from psolisa.system.extras import require

_SERVER = "Server"


def studio(
    picture: Annotated[
        Path | None, typer.Argument(metavar="[PICTURE]", help="A picture or a scene to start with.")
    ] = None,
    folder: Annotated[
        Path | None, option(_SERVER, "DIR", "Where results are kept.", default="with your app data")
    ] = None,
    port: Annotated[int, option(_SERVER, "N", "Where to listen.", default="any free port")] = 0,
    no_browser: Annotated[
        bool, option(_SERVER, None, "Only print the address.", "--no-browser")
    ] = False,
) -> None:
    """Choose settings by eye, in your browser.

    The page is served from this computer, to this computer alone, until you press Ctrl-C.

    psolisa studio            # needs a browser
    psolisa studio photo.jpg  # needs a browser
    """
    for module in ("starlette", "uvicorn", "platformdirs"):
        require(module, "studio", "The studio")
    import webbrowser

    from platformdirs import user_data_path

    from psolisa.studio.server import Server

    gc.set_threshold(700)  # Python's own, which is raised at the start for quick commands
    for number in stop_signals():
        signal.signal(number, signal.default_int_handler)
    folder = (folder or user_data_path("psolisa", appauthor=False) / "studio").absolute()
    try:
        with Server(folder, port) as server:
            if picture is not None:
                with contextlib.nullcontext() if _is_scene(picture) else reading_picture(picture):
                    server.open(picture)
            print(server.address, flush=True)
            say("The studio is open at that address. Press Ctrl-C to close it.")
            say("\n".join([f"Your results are kept in {folder}", *server.notes]))
            if not no_browser:  # some browsers do not return until they are closed
                threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
            server.wait()
    except KeyboardInterrupt:
        os._exit(INTERRUPTED)  # an ordinary exit would wait for a large download to be drawn


def _is_scene(path: Path) -> bool:
    return path.suffix.lower() == ".json"
