"""The steps by which a saved mesh could have been refined, for a time-lapse."""

from contextlib import closing

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.target import Target
from psolisa.native import core_count
from psolisa.scene import Scene
from psolisa.search.tiling import fitted, own_problem
from psolisa.styles.mesh.climber import MeshClimber
from psolisa.styles.mesh.start import fits_together


def coarser_scenes(scene: Scene) -> list[Scene]:
    """From a few facets to the scene itself. Each is fitted to the scene's own picture."""
    if len(scene) <= 2 or not fits_together(scene):  # it was edited, or is only its first facets
        return []
    problem = own_problem(scene)
    target, scenes = Target(fitted(problem)), [scene]
    with closing(CpuBackend(target, core_count())) as backend:
        climber = MeshClimber(problem, target, backend, scene)
        while climber.prune(2):
            climber.resolve(climber.effort.cells)
            scenes.append(climber.measure().on(scene))
    return scenes[::-1]
