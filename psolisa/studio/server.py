"""Serving the studio on the loopback address."""

import os
import secrets
import socket
import tempfile
import threading
from pathlib import Path
from typing import Self

import uvicorn

from psolisa.errors import PsolisaError, check_integer
from psolisa.studio.gallery import Gallery
from psolisa.studio.guard import Guard
from psolisa.studio.routes import Routes
from psolisa.studio.runs import Runs
from psolisa.studio.upload import Upload
from psolisa.system.files import reason

_LOOPBACK = "127.0.0.1"


class Server:
    """Answers at `address`, from a thread of its own, for the length of a `with` block."""

    def __init__(self, port: int = 0) -> None:
        listener = _listen(check_integer("port", port, 0, 65535))
        port, token = listener.getsockname()[1], secrets.token_urlsafe(18)
        self.address = f"http://{_LOOPBACK}:{port}/{token}/"
        self._gallery = Gallery()
        self._runs = Runs(self._gallery)
        self._scratch = tempfile.TemporaryDirectory(prefix="psolisa-", ignore_cleanup_errors=True)
        app = Routes(self._gallery, self._runs, Path(self._scratch.name)).under(f"/{token}")
        config = uvicorn.Config(Guard(app, port, token), lifespan="off", ws="none", log_config=None)
        self._uvicorn = uvicorn.Server(config)
        self._thread = threading.Thread(target=self._uvicorn.run, args=[[listener]], daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *failure: object) -> None:
        self._uvicorn.should_exit = True
        self._runs.close()
        self._scratch.cleanup()

    def open(self, picture: Path) -> None:
        """Have a picture ready for the page."""
        self._gallery.add_picture(Upload.read(picture))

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
