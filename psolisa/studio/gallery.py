"""The pictures and results that the studio keeps, in memory and within its limits."""

import threading
from typing import Any

from psolisa.errors import PsolisaError
from psolisa.studio import limits
from psolisa.studio.upload import Upload
from psolisa.studio.work import Work


class Gallery:
    """The oldest go first, and a picture takes its results with it."""

    def __init__(self) -> None:
        self._pictures: dict[str, Upload] = {}
        self._works: dict[str, Work] = {}
        self._lock = threading.RLock()

    def add_picture(self, picture: Upload) -> None:
        with self._lock:
            pictures = self._pictures
            pictures[picture.id] = pictures.pop(picture.id, picture)
            while len(pictures) > 1 and self._crowded():
                del pictures[next(iter(pictures))]
            self._works = {k: w for k, w in self._works.items() if w.picture.id in pictures}

    def add_work(self, work: Work) -> None:
        with self._lock:
            self.add_picture(work.picture)
            self._works.pop(work.id, None)
            self._works[work.id] = work
            if len(self._works) > limits.MAX_RESULTS:
                del self._works[next(iter(self._works))]

    def picture(self, name: Any) -> Upload:
        with self._lock:
            if (picture := self._pictures.get(str(name))) is None:
                raise PsolisaError("the studio no longer has this picture. Open it again.")
        return picture

    def work(self, name: Any) -> Work:
        with self._lock:
            if (work := self._works.get(str(name))) is None:
                raise PsolisaError("the studio no longer has this result. Draw it again.")
        return work

    def summary(self) -> dict[str, Any]:
        with self._lock:
            return {
                "pictures": [picture.summary for picture in self._pictures.values()],
                "works": [work.summary for work in self._works.values()],
            }

    def _crowded(self) -> bool:
        held = sum(len(picture.data) for picture in self._pictures.values())
        return len(self._pictures) > limits.MAX_PICTURES or held > limits.MAX_PICTURE_BYTES
