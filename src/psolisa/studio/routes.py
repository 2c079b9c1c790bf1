"""What the page can ask for. Things are named by their ids, and never by a path."""

import json
from collections.abc import AsyncIterator
from functools import partial
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response, StreamingResponse
from starlette.routing import Mount, Route
from starlette.types import Receive, Scope, Send

from psolisa.boxes import View
from psolisa.defaults import FPS, LENGTHS, SCENE_KINDS
from psolisa.errors import PsolisaError, UsageError
from psolisa.export.timelapse.sources import stages_of
from psolisa.options.settings import Settings
from psolisa.scene import formats
from psolisa.scene.sizes import picture_alone
from psolisa.search.resuming import crop_for
from psolisa.studio import example_photo, limits
from psolisa.studio.downloads import Download, offered
from psolisa.studio.gallery import Gallery
from psolisa.studio.messages import message
from psolisa.studio.opening import open_file
from psolisa.studio.request import RunRequest, controls, looks
from psolisa.studio.result import RunResult, as_word
from psolisa.studio.runs import Run, Runs
from psolisa.studio.stored_bytes import read
from psolisa.studio.upload import read_upload
from psolisa.system.file_types import VIDEOS

_HERE = Path(__file__).parent
_BYTES = "application/octet-stream"
_THUMBNAIL_SIDE, _PREVIEW_SIDE = 192, 2048
# Python asks the system for these, and some Windows machines call a script plain text.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_TYPES |= {".svg": "image/svg+xml", ".webp": "image/webp"}


class Routes:
    def __init__(self, gallery: Gallery, runs: Runs, scratch: Path | None) -> None:
        self._gallery, self._runs, self._scratch = gallery, runs, scratch
        self._page = {
            file.name: file for file in (_HERE / "page").iterdir() if file.suffix in _TYPES
        }

    def under(self, prefix: str) -> Starlette:
        routes = [
            Route("/setup", self.setup),
            Route("/gallery", self.gallery),
            Route("/example", self.open_example, methods=["POST"]),
            Route("/pictures", self.upload, methods=["POST"]),
            Route("/pictures/{id}/preview", self.preview),
            Route("/pictures/{id}/crop", self.crop),
            Route("/runs", self.run, methods=["POST"]),
            Route("/runs/{number:int}/stop", self.stop, methods=["POST"]),
            Route("/works/{id}/shapes", self.shapes),
            Route("/works/{id}/stages", self.stages),
            Route("/works/{id}/thumbnail", self.thumbnail),
            Route("/works/{id}/preview", partial(self.thumbnail, side=_PREVIEW_SIDE)),
            Route("/works/{id}/download", self.download),
            Route("/works/{id}/command", self.command),
            Route("/works/{id}/delete", self.delete, methods=["POST"]),
            Route("/works/{id}/restore", self.restore, methods=["POST"]),
            Route("/works/{id}/files/{place:int}", self.needed_file),
            Route("/", self.page),
            Route("/{name}", self.page),
        ]
        handlers: dict[Any, Any] = dict.fromkeys([PsolisaError, MemoryError], _problem)
        handlers[ClientDisconnect] = lambda request, error: Response(status_code=400)
        return Starlette(routes=[Mount(prefix, routes=routes)], exception_handlers=handlers)

    def page(self, request: Request) -> Response:
        if (file := self._page.get(request.path_params.get("name", "index.html"))) is None:
            raise HTTPException(404)
        return Response(file.read_bytes(), media_type=_TYPES[file.suffix])

    def setup(self, request: Request) -> Response:
        return JSONResponse(
            {
                "controls": controls(),
                "downloads": offered(),
                "looks": looks(),
                "fps": FPS,
                "lengths": list(LENGTHS),
                "videos": sorted(VIDEOS),
                "kinds": SCENE_KINDS,
                "maxUploadBytes": limits.MAX_UPLOAD_BYTES,
            }
        )

    def gallery(self, request: Request) -> Response:
        return JSONResponse(self._gallery.summary() | {"searches": len(self._runs)})

    def open_example(self, request: Request) -> Response:
        return JSONResponse(
            open_file(self._gallery, (photo := example_photo()).name, read_upload(photo))
        )

    async def upload(self, request: Request) -> Response:
        data = await _body(request, limits.MAX_UPLOAD_BYTES)
        name, scene = request.query_params.get("name", ""), request.query_params.get("scene")
        return JSONResponse(await run_in_threadpool(open_file, self._gallery, name, data, scene))

    def preview(self, request: Request) -> Response:
        picture = self._gallery.picture(request.path_params["id"])
        if picture.preview is None:
            raise HTTPException(404)
        data = read(picture.preview)
        return Response(data, media_type="image/png" if data[1:4] == b"PNG" else "image/jpeg")

    def crop(self, request: Request) -> Response:
        """Where the largest box of some proportion goes."""
        picture = self._gallery.picture(request.path_params["id"])
        crop = crop_for(Settings(crop=request.query_params.get("to", "none")), None)
        view = crop.view(picture.size, lambda: picture.faces) if crop else View.all_of(picture.size)
        return JSONResponse(view.box)

    async def run(self, request: Request) -> Response:
        sent = _object(await _body(request, limits.MAX_REQUEST_BYTES))
        asked = RunRequest.read(sent.get("settings", {}), sent.get("strokes", []))
        picture = self._gallery.picture(sent.get("picture"))
        start = self._gallery.result(sent["resume"]) if sent.get("resume") else None
        queued, layers = self._runs.busy, "layers" in request.query_params
        run = self._runs.start(picture, asked, start)
        return _RunStream(self._runs, run, run.messages(queued, layers))

    async def stop(self, request: Request) -> Response:
        self._runs.stop(request.path_params["number"])
        return JSONResponse({})

    def shapes(self, request: Request) -> Response:
        """A result whose scene is lost comes without one, so that the page can still show it."""
        result, scene = self._result(request), None
        problems = result.losses
        try:
            scene = result.scene
        except PsolisaError as error:
            problems = [str(error)]
        layers = "layers" in request.query_params
        return Response(message({"problems": problems}, scene, layers), media_type=_BYTES)

    def stages(self, request: Request) -> Response:
        """How many its time-lapse has, and then each. With none, its shapes arrive in turn."""
        stages = stages_of(self._result(request).scene)
        messages = [message({"stages": len(stages)}), *(message({}, each) for each in stages)]
        return Response(b"".join(messages), media_type=_BYTES)

    def thumbnail(self, request: Request, side: int = _THUMBNAIL_SIDE) -> Response:
        data = formats.to_bytes(picture_alone(self._result(request).scene), ".png", side)
        return Response(data, media_type="image/png")

    def download(self, request: Request) -> Response:
        result, download = self._download(request)
        data = download.contents(result.scene, result.picture, self._scratch)
        return Response(data, media_type=_BYTES)

    def command(self, request: Request) -> Response:
        result, download = self._download(request)
        return JSONResponse(result.command(download))

    def delete(self, request: Request) -> Response:
        self._gallery.delete(request.path_params["id"])
        return JSONResponse({})

    def restore(self, request: Request) -> Response:
        return JSONResponse(self._gallery.restore(request.path_params["id"]).summary)

    def needed_file(self, request: Request) -> Response:
        files = self._result(request).files
        if (file := dict(enumerate(files.values())).get(request.path_params["place"])) is None:
            raise HTTPException(404)
        return Response(read(file), media_type=_BYTES)

    def _download(self, request: Request) -> tuple[RunResult, Download]:
        result = self._result(request)
        return result, Download.read(request.query_params, as_word(result.picture.name))

    def _result(self, request: Request) -> RunResult:
        return self._gallery.result(request.path_params["id"])


class _RunStream(StreamingResponse):
    """A run's messages. When the page hangs up, for a new run or for good, the search ends."""

    def __init__(self, runs: Runs, run: Run, messages: AsyncIterator[bytes]) -> None:
        super().__init__(messages, media_type=_BYTES)
        self._runs, self._run = runs, run

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            self._runs.abandon(self._run)


async def _body(request: Request, limit: int) -> bytes:
    too_large = HTTPException(413, f"The studio takes at most {limit / 1e6:g} MB here.")
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit:
            raise too_large
    return bytes(body)


def _object(body: bytes) -> dict[str, Any]:
    try:
        sent = json.loads(body)
    except (ValueError, RecursionError):
        sent = None
    if not isinstance(sent, dict):
        raise UsageError("a run must be asked for with a JSON object")
    return sent


def _problem(request: Request, error: Exception) -> Response:
    """A bad picture or setting is an answer for the user. Browsers log a 4xx as the page's bug."""
    why = str(error) if isinstance(error, PsolisaError) else "out of memory. Try a smaller size."
    return Response(json.dumps({"detail": why}), media_type="application/problem+json")
