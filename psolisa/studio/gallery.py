"""The pictures and results that the studio keeps, in memory and within its limits."""

import threading
from typing import Any

from psolisa.errors import PsolisaError
from psolisa.studio import limits
from psolisa.studio.result import RunResult
from psolisa.studio.upload import Upload


class Gallery:
    """The oldest go first, and a picture takes its results with it."""

    def __init__(self) -> None:
        self._pictures: dict[str, Upload] = {}
        self._results: dict[str, RunResult] = {}
        self._lock = threading.RLock()

    def add_picture(self, picture: Upload) -> None:
        with self._lock:
            pictures = self._pictures
            pictures[picture.id] = pictures.pop(picture.id, picture)
            while len(pictures) > 1 and self._crowded():
                del pictures[next(iter(pictures))]
            self._results = {k: w for k, w in self._results.items() if w.picture.id in pictures}

    def add_result(self, result: RunResult) -> None:
        with self._lock:
            self.add_picture(result.picture)
            self._results.pop(result.id, None)
            self._results[result.id] = result
            if len(self._results) > limits.MAX_RESULTS:
                del self._results[next(iter(self._results))]

    def picture(self, name: Any) -> Upload:
        with self._lock:
            if (picture := self._pictures.get(str(name))) is None:
                raise PsolisaError("the studio no longer has this picture. Open it again.")
        return picture

    def result(self, name: Any) -> RunResult:
        with self._lock:
            if (result := self._results.get(str(name))) is None:
                raise PsolisaError("the studio no longer has this result. Draw it again.")
        return result

    def summary(self) -> dict[str, Any]:
        with self._lock:
            return {
                "pictures": [picture.summary for picture in self._pictures.values()],
                "works": [result.summary for result in self._results.values()],
            }

    def _crowded(self) -> bool:
        held = sum(len(picture.data) for picture in self._pictures.values())
        return len(self._pictures) > limits.MAX_PICTURES or held > limits.MAX_PICTURE_BYTES
