"""The work for one picture. It touches none of the batch's files, so it can run anywhere."""

import hashlib
from concurrent.futures import Future
from dataclasses import dataclass, fields, replace
from typing import Protocol

from psolisa.errors import PsolisaError
from psolisa.options.settings import Settings
from psolisa.scene.formats import to_bytes, warning
from psolisa.search.problem import Problem
from psolisa.search.run import Search
from psolisa.styles.table import style_for

# Saved ledgers hash these settings in this order, so the list must never change.
_FIRST_SETTINGS = (
    "triangles", "alpha_limit", "effort", "iterations", "time_limit", "target_psnr", "size",
    "output_size", "seed", "threads", "backend", "motion", "topology", "particles", "classic",
    "background", "palette", "min_angle",
)  # fmt: skip


def digest(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()


@dataclass(frozen=True)
class BatchOptions:
    """What every picture of a batch has in common."""

    settings: Settings
    mask: bytes | None
    extensions: tuple[str, ...]

    def fingerprint(self) -> bytes:
        """A later setting counts only where it is used, so adding one redoes no finished batch."""
        settings = self.settings.spelt_out()
        later = sorted(
            field.name
            for field in fields(settings)
            if field.name not in _FIRST_SETTINGS and getattr(settings, field.name) != field.default
        )
        text = ", ".join(f"{key}={getattr(settings, key)!r}" for key in (*_FIRST_SETTINGS, *later))
        return digest(f"Settings({text})".encode() + (self.mask or b""))


@dataclass(frozen=True)
class Task:
    name: str  # for messages
    picture: bytes
    options: BatchOptions
    threads: int


@dataclass(frozen=True)
class Outcome:
    files: tuple[bytes, ...] = ()  # one for each extension
    notes: tuple[str, ...] = ()
    error: str | None = None
    scene: bytes = b""  # to rescue, if none of the files can be written


class Workers(Protocol):
    """Somewhere to run tasks. A failure that ends the whole batch is raised as PsolisaError."""

    def capacity(self) -> int:
        """How many threads the tasks in flight may add up to just now."""

    def threads_for(self, index: int, count: int) -> int:
        """The threads to give the task at `index` among `count`."""

    def submit(self, task: Task) -> Future[Outcome]: ...

    def close(self) -> None:
        """Abandon whatever is in flight, promptly."""


def failure(task: Task, why: str) -> Outcome:
    return Outcome(error=f"cannot convert {task.name}: {why}")


def convert(task: Task) -> Outcome:
    options = task.options
    try:
        settings = replace(options.settings, threads=task.threads)
        problem = Problem(task.picture, settings, mask=options.mask, name=task.name)
        with Search(style_for(problem)) as search:
            result = search.run()
        files = tuple(to_bytes(result.scene, extension) for extension in options.extensions)
        scene = to_bytes(result.scene, ".json")
        whys = ((extension, warning(extension, result.scene)) for extension in options.extensions)
        warnings = [f"Warning: in its {extension}, {why}" for extension, why in whys if why]
    except PsolisaError as error:
        named = str(error).startswith(f"cannot read {task.name}:")
        return Outcome(error=str(error)) if named else failure(task, str(error))
    except MemoryError:
        return failure(task, "out of memory. Try a smaller --size, --output-size or --threads")
    except Exception as error:  # One odd picture must not cost the thousands after it.
        return failure(task, f"unexpected {error!r}")
    return Outcome(files, (*result.notes, *warnings), scene=scene)
