"""Serving the studio on the loopback address."""

import secrets
import socket
import threading
from pathlib import Path
from typing import Self

import uvicorn
from starlette.applications import Starlette
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles

from psolisa.errors import PsolisaError, check_integer
from psolisa.files import reason
from psolisa.picture import load_picture
from psolisa.studio.guard import Guard

_LOOPBACK = "127.0.0.1"


class Server:
    """Answers at `address`, from a thread of its own, for the length of a `with` block."""

    def __init__(self, port: int = 0) -> None:
        try:
            self._socket = socket.create_server((_LOOPBACK, check_integer("port", port, 0, 65535)))
        except OSError as error:
            raise PsolisaError(
                f"cannot listen on port {port}: {reason(error)}. Leave out --port for a free one."
            ) from error
        port, token = self._socket.getsockname()[1], secrets.token_urlsafe(18)
        self.address = f"http://{_LOOPBACK}:{port}/{token}/"
        page = StaticFiles(directory=Path(__file__).with_name("page"), html=True)
        app = Guard(Starlette(routes=[Mount(f"/{token}", page)]), port, token)
        self._uvicorn = uvicorn.Server(
            uvicorn.Config(app, lifespan="off", ws="none", log_config=None)
        )
        self._thread = threading.Thread(
            target=self._uvicorn.run, args=[[self._socket]], daemon=True
        )

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *failure: object) -> None:
        self._uvicorn.should_exit = True

    def open(self, picture: Path) -> None:
        load_picture(picture, 1)

    def wait(self) -> None:
        while self._thread.is_alive():
            self._thread.join(0.2)  # on Windows, Ctrl-C cannot break an endless wait
