"""Asking a studio for things as its page does."""

import contextlib
import http.client
import io
import json
import os
import subprocess
import sysconfig
import time
from urllib.parse import urlencode, urlsplit

from pictures import landscape
from PIL import Image
from systems import words_of

PATIENCE = 120  # seconds; it only keeps a failing test from hanging
SMALL = {"triangles": "12", "size": "64", "effort": "fast"}
ENDLESS = {"triangles": "30", "size": "64", "iterations": str(10**12)}
DAB = {"radius": 0.1, "erases": False, "points": [[0.25, 0.75]]}


def png(pixels=None):
    file = io.BytesIO()
    Image.fromarray(landscape() if pixels is None else pixels).save(file, "PNG")
    return file.getvalue()


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def written_by(command, folder):
    """Paste a command into a shell, and return the file that it writes last."""
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    for line in command.splitlines():
        subprocess.run(line, shell=True, cwd=folder, env=os.environ | {"PATH": path}, check=True)
    return (folder / words_of(line)[-1]).read_bytes()


def assert_the_command_gives_the_download(studio, work, folder):
    for place, name in enumerate(work["files"]):
        (folder / name).write_bytes(studio.read(f"works/{work['id']}/files/{place}"))
    assert written_by(work["command"], folder) == studio.download(work, ".svg")


class Refused(Exception):
    pass


class Client:
    def __init__(self, address):
        self.address = address
        self.port, self.root = urlsplit(address).port, urlsplit(address).path

    def connect(self):
        return contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port, PATIENCE))

    @contextlib.contextmanager
    def open(self, path, body=None, headers=None):
        """A path that begins with a slash goes without the token."""
        with self.connect() as connection:
            target = path if path.startswith("/") else self.root + path
            connection.request("GET" if body is None else "POST", target, body, headers or {})
            with connection.getresponse() as response:
                if response.getheader("content-type") == "application/problem+json":
                    raise Refused(json.load(response)["detail"])
                yield response

    def status(self, path, body=None, **headers):
        with self.open(path, body, headers) as response:
            return response.status

    def read(self, path, body=None):
        with self.open(path, body) as response:
            assert response.status == 200
            return response.read()

    def json(self, path, body=None):
        return json.loads(self.read(path, body))

    def upload(self, data=None, name="photo.png", **more):
        return self.json(
            f"pictures?{urlencode({'name': name, **more})}", png() if data is None else data
        )

    def download(self, work, ending, **more):
        return self.read(f"works/{work['id']}/download?{urlencode({'ending': ending, **more})}")

    @contextlib.contextmanager
    def run(self, picture, settings, **more):
        """The heads of a run's frames. Leaving the block hangs up."""

        def frames():
            while lengths := response.read(8):
                head = json.loads(response.read(int.from_bytes(lengths[:4], "little")))
                if rows := int.from_bytes(lengths[4:], "little"):  # read(0) would wait for more
                    response.read(rows)
                if "error" in head:
                    raise Refused(head["error"])
                yield head

        order = json.dumps({"picture": picture["id"], "settings": settings, **more})
        with self.open("runs", order) as response:
            yield frames()

    def draw(self, picture, settings=SMALL, **more):
        with self.run(picture, settings, **more) as frames:
            return list(frames)[-1]["work"]

    def draw_and_stop(self, picture):
        with self.run(picture, ENDLESS) as frames:
            number = next(frames)["run"]
            assert "scene" in next(frames)
            self.read(f"runs/{number}/stop", b"")
            return list(frames)[-1]["work"]

    def wait_until_idle(self):
        eventually(lambda: self.json("gallery")["searches"] == 0)
