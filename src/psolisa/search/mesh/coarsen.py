"""The steps by which a saved mesh could have been refined, for a time-lapse."""

from contextlib import closing

from psolisa.backends.cpu import CpuBackend
from psolisa.native import core_count
from psolisa.options.settings import Settings
from psolisa.scene import Scene
from psolisa.scene.data import SceneData
from psolisa.search.mesh.climber import MeshClimber
from psolisa.search.problem import Problem

_SIZE = 1024


def coarser_scenes(saved: SceneData) -> list[Scene]:
    """From a few facets to the scene itself. Each is fitted to the scene's own picture."""
    scene = Scene(**vars(saved))
    settings = Settings(triangles=len(scene), focus="none", size=_SIZE)
    problem = Problem(scene.to_image(_SIZE), settings, resume=scene)
    target, scenes = problem.target(problem.picture.pixels, None), [scene]
    with closing(CpuBackend(target, core_count())) as backend:
        climber = MeshClimber(problem, target, backend, scene)
        while climber.prune(2):
            climber.resolve(climber.effort.cells)
            scenes.append(climber.measure().on(scene, problem.constraints.rounding))
    return scenes[::-1]
