"""The steps by which a saved mesh could have been refined, for a time-lapse."""

from contextlib import closing
from dataclasses import replace

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.target import Target
from psolisa.errors import PsolisaError
from psolisa.native import core_count
from psolisa.options.settings import Settings
from psolisa.scene import Scene
from psolisa.search.problem import Problem
from psolisa.styles.mesh.climber import MeshClimber
from psolisa.styles.mesh.start import fits_together, fitted_pixels

_SIZE = 1024


def coarser_scenes(scene: Scene) -> list[Scene]:
    """From a few facets to the scene itself. Each is fitted to the scene's own picture."""
    if len(scene) <= 2 or not fits_together(scene):  # it was edited, or is only its first facets
        return []
    plain = Settings(triangles=len(scene), focus="none", size=_SIZE, cut_out=False)
    picture = (replace(scene, background=None) if len(scene.layers[0].holes) else scene).to_image(
        _SIZE
    )
    uncropped = replace(scene, crop=None)  # that picture is of the crop already
    try:
        problem = Problem(picture, plain, resume=uncropped)
    except PsolisaError:  # its settings are damaged, and would only have set limits on the facets
        problem = Problem(picture, plain, resume=replace(uncropped, settings=None))
    target, scenes = Target(fitted_pixels(problem)), [scene]
    with closing(CpuBackend(target, core_count())) as backend:
        climber = MeshClimber(problem, target, backend, scene)
        while climber.prune(2):
            climber.resolve(climber.effort.cells)
            scenes.append(climber.measure().on(scene))
    return scenes[::-1]
