"""The pictures and results that the studio has. A result leaves only when it is deleted."""

import contextlib
import threading
from dataclasses import replace
from typing import Any

from psolisa.errors import PsolisaError
from psolisa.studio import limits
from psolisa.studio.result import RunResult
from psolisa.studio.store import Store, in_memory
from psolisa.studio.stored_bytes import is_missing
from psolisa.studio.upload import Upload


class Gallery:
    """A result that the disk will not take stays in memory, and is tried again with the next."""

    def __init__(self, store: Store) -> None:
        self._store, self._lock = store, threading.RLock()
        results, self.notes = store.load()
        self._results = {result.id: result for result in results}
        self._pictures: dict[str, Upload] = {}  # the one that was last used is last
        self._deleted: RunResult | None = None
        self._opened: str | None = None  # the only picture that a new tab may draw unasked
        self.problem: str | None = None  # why some results are not saved
        for result in results:
            self._hold(result.picture)

    def add_picture(self, picture: Upload) -> None:
        """One that the user has opened. It replaces any of its files that its results have lost."""
        with self._lock:
            kept = (
                each.picture for each in self._results.values() if each.picture.id == picture.id
            )
            if any(is_missing(each.data) or is_missing(each.preview) for each in kept):
                with contextlib.suppress(PsolisaError):  # the next result says why it cannot be
                    picture = self._store.save_picture(picture)
            self._hold(picture)
            self._opened = picture.id

    def _hold(self, picture: Upload) -> None:
        with self._lock:
            self._pictures.pop(picture.id, None)
            self._pictures[picture.id] = picture
            if len(self._pictures) > limits.MAX_UNUSED_PICTURES:
                used = {result.picture.id for result in self._results.values()}
                unused = [name for name in self._pictures if name not in used]
                for name in unused[: -limits.MAX_UNUSED_PICTURES]:
                    del self._pictures[name]

    def add_result(self, result: RunResult) -> RunResult:
        with self._lock:
            self._results.pop(result.id, None)
            # Its picture's files may have been deleted while it was being drawn.
            picture = self._pictures.get(result.picture.id, result.picture)
            self._results[result.id] = replace(result, picture=picture)
            self.problem = None
            for each in list(self._results.values()):
                if each.saved and each.id != result.id:  # one with no scene still needs its record
                    continue
                try:
                    self._results[each.id] = self._store.save(each)
                except PsolisaError as error:
                    self.problem = f"{error}. Download what you want to keep."
            self._hold(self._results[result.id].picture)
            self._opened = None
            return self._results[result.id]

    def delete(self, name: Any, *, undoable: bool = True) -> None:
        with self._lock:
            result = self.result(name)
            # The picture may have been opened again, since its files went missing.
            deleted = in_memory(replace(result, picture=self.picture(result.picture.id)))
            self._store.delete(result)
            del self._results[result.id]
            if undoable:
                self._deleted = deleted
            if self._opened == result.picture.id:
                self._opened = None
            if deleted.picture.data is not None:  # the page may still be drawing it
                self._pictures[deleted.picture.id] = deleted.picture
            elif not any(each.picture.id == result.picture.id for each in self._results.values()):
                del self._pictures[result.picture.id]

    def restore(self, name: Any) -> RunResult:
        """Undo the latest deletion."""
        with self._lock:
            if self._deleted is None or self._deleted.id != name:
                raise PsolisaError("only the result that was deleted last can be brought back")
            return self.add_result(self._deleted)

    def picture(self, name: Any) -> Upload:
        with self._lock:
            if (picture := self._pictures.get(str(name))) is None:
                raise PsolisaError("the studio no longer has this picture. Open it again.")
        return picture

    def has_result(self, name: str) -> bool:
        with self._lock:
            return name in self._results

    def result(self, name: Any) -> RunResult:
        with self._lock:
            if (result := self._results.get(str(name))) is None:
                raise PsolisaError("the studio no longer has this result. Draw it again.")
        return result

    def summary(self) -> dict[str, Any]:
        with self._lock:
            deleted = self._deleted and self._deleted.id
            return {
                "pictures": [picture.summary for picture in self._pictures.values()],
                "works": [result.summary for result in self._results.values()],
                "opened": self._opened,
                "deleted": None if deleted in self._results else deleted,
                "folder": str(self._store.folder),
                "problem": self.problem,
            }
