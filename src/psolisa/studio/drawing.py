"""Making a result: by a search, or from a scene file that the user has opened."""

from collections.abc import Callable
from functools import partial

from psolisa.backends.records import Floats
from psolisa.boxes import View
from psolisa.errors import UsageError
from psolisa.scene import Scene
from psolisa.scene.formats import scene_file
from psolisa.scene.packed import pack
from psolisa.scene.plotting import describe_plot
from psolisa.scene.sizes import picture_size
from psolisa.search import resuming
from psolisa.search.progress import Progress
from psolisa.studio.brush import mask_file, with_marks
from psolisa.studio.picture_match import shows
from psolisa.studio.request import RunRequest, flags
from psolisa.studio.result import History, RunResult, Step, as_word
from psolisa.studio.stored_bytes import Contents, fingerprint, read
from psolisa.studio.upload import Upload
from psolisa.styles.api import approximate
from psolisa.system.digests import quick_digest


def run_search(
    picture: Upload, request: RunRequest, start: RunResult | None, watch: Callable[[Progress], bool]
) -> tuple[RunResult, Scene]:
    """Search until the end, or until `watch` returns True."""
    values, settings = dict(request.values), request.settings
    faces = picture.faces if settings.finds_faces else []
    subject = partial(_subject, picture) if settings.favours_subject else None
    mask = mask_file(request.strokes, picture.size, faces, settings.boxes, subject)
    if mask is not None:
        values.pop("focus", None)  # the mask holds it
    if settings.cut_out:
        mask = with_marks(mask, request.strokes, picture.size)
    files: dict[str, Contents] = {}
    if mask is not None:
        files[f"{picture.stem}-mask-{fingerprint(mask)}.png"] = mask
    words = ["approximate", as_word(picture.name), *flags(values)]
    for name in files:
        words += ["--mask", as_word(name)]
    stopped = False

    def callback(progress: Progress) -> bool:
        nonlocal stopped
        stopped = watch(progress)
        return stopped

    resume = None
    if start is not None:  # read now, since it may be deleted during the search
        needed = start.history.files if start.history.steps else start.files
        resume, files = start.scene, {name: read(each) for name, each in needed.items()} | files
    found = approximate(picture.original(), mask=mask, resume=resume, callback=callback, **values)

    earlier: tuple[Step, ...] = ()
    if start is not None:
        words += ["--resume", start.scene_path]
        earlier = start.history.steps
    asked = repr((picture.id, words, stopped))
    identity = fingerprint(asked.encode(), pack(found.scene.layers)[1])
    history = History((*earlier, Step(f"{picture.stem}-{identity}", tuple(words))), files)
    if stopped or "time_limit" in values:  # no command would stop at the same step
        history = History((), {})
    facts = {"psnr": found.psnr, "notes": found.notes, "faces": found.faces}
    if settings.style.ink and len(found.scene):
        if settings.plot_time or found.scene.print_size:
            facts["notes"] = (*found.notes, describe_plot(found.scene))
        facts["complete"] = not stopped and len(found.scene) < settings.count
    return RunResult.of(identity, picture, request, found.scene, history, **facts), found.scene


def _subject(picture: Upload) -> Floats:
    from psolisa.picture.subject import rough_subject

    return rough_subject(picture.original())


def open_scene(name: str, data: bytes) -> RunResult:
    """An empty picture of the right size stands for the one that the scene was made from."""
    scene = Scene.of(scene_file.from_bytes(data, name))
    view = scene.crop
    size = view.whole if view else picture_size(scene)
    return _opened(scene, Upload(fingerprint(name.encode(), data), name, size, []))


def with_picture(result: RunResult, picture: Upload) -> RunResult:
    """A scene that was opened alone, ready to be drawn on. It refuses another picture."""
    scene = result.scene
    result = _opened(scene, picture)
    if not shows(scene, picture.original()):
        raise UsageError("it does not look like the scene, which is kept.")
    return result


def _opened(scene: Scene, picture: Upload) -> RunResult:
    placed, whole = scene, View.all_of(picture.size)
    if picture.data is not None and scene.source == quick_digest(picture.original()):
        placed = resuming.on_its_own_file(scene, whole, resuming.style_of(scene))
    try:
        place = resuming.place_of(placed, whole)
    except UsageError:
        raise UsageError("it has other proportions than the scene, which is kept.") from None
    identity = fingerprint(picture.id.encode(), scene_file.encode(scene))
    return RunResult.of(identity, picture, RunRequest.like(scene, place), scene, History((), {}))
