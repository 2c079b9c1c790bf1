"""Serving the studio on the loopback address."""

import contextlib
import os
import secrets
import shutil
import socket
import tempfile
import threading
from pathlib import Path
from typing import Self

import uvicorn

from psolisa.errors import PsolisaError, check_integer
from psolisa.studio.access_guard import Guard
from psolisa.studio.gallery import Gallery
from psolisa.studio.opening import open_file
from psolisa.studio.routes import Routes
from psolisa.studio.runs import Runs
from psolisa.studio.store import Store
from psolisa.studio.upload import read_upload
from psolisa.system.files import check_writable, reason

_LOOPBACK = "127.0.0.1"


class Server:
    """Answers at `address`, from a thread of its own, for the length of a `with` block."""

    def __init__(self, folder: Path, port: int = 0) -> None:
        listener = _listen(check_integer("port", port, 0, 65535))
        port, token = listener.getsockname()[1], secrets.token_urlsafe(18)
        self.address = f"http://{_LOOPBACK}:{port}/{token}/"
        self._gallery = Gallery(Store(folder))
        self.notes = self._gallery.notes  # for the user
        try:
            check_writable(folder / "result.json")
        except PsolisaError as error:
            why = str(error).rpartition(": ")[2]
            self.notes.append(f"Warning: nothing can be saved there ({why}). Try another --folder.")
        self._runs = Runs(self._gallery)
        self._scratch = None
        with contextlib.suppress(OSError):  # only a time-lapse needs it, and that will say why not
            self._scratch = Path(tempfile.mkdtemp(prefix="psolisa-"))
        app = Routes(self._gallery, self._runs, self._scratch).under(f"/{token}")
        config = uvicorn.Config(Guard(app, port, token), lifespan="off", ws="none", log_config=None)
        self._uvicorn = uvicorn.Server(config)
        self._thread = threading.Thread(target=self._uvicorn.run, args=[[listener]], daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *failure: object) -> None:
        self._uvicorn.should_exit = True
        self._runs.close()
        if self._scratch:
            shutil.rmtree(self._scratch, ignore_errors=True)

    def open(self, path: Path) -> None:
        """Have a picture or a scene ready for the page."""
        open_file(self._gallery, path.name, read_upload(path))

    def wait(self) -> None:
        while self._thread.is_alive():
            self._thread.join(0.2)  # on Windows, Ctrl-C cannot break an endless wait


def _listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else reason(error)
        raise PsolisaError(
            f"cannot listen on port {port}: {cause}. Leave out --port to take a free one."
        ) from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # small frames go out at once
    return listener
