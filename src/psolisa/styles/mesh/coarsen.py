"""The steps by which a saved mesh could have been refined, for a time-lapse."""

from contextlib import closing

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.target import Target
from psolisa.native import core_count
from psolisa.options.settings import Settings
from psolisa.scene import Scene
from psolisa.search.problem import Problem
from psolisa.styles.mesh.climber import MeshClimber

_SIZE = 1024


def coarser_scenes(scene: Scene) -> list[Scene]:
    """From a few facets to the scene itself. Each is fitted to the scene's own picture."""
    settings = Settings(triangles=len(scene), focus="none", size=_SIZE)
    problem = Problem(scene.to_image(_SIZE), settings, resume=scene)
    target, scenes = Target(problem.picture.pixels), [scene]
    with closing(CpuBackend(target, core_count())) as backend:
        climber = MeshClimber(problem, target, backend, scene)
        while climber.prune(2):
            climber.resolve(climber.effort.cells)
            scenes.append(climber.measure().on(scene))
    return scenes[::-1]
