"""Line loading, the size of a line's flow as a share of its capacity K w, as a layer of the map."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from swinglab.analysis.transient.overload import loadings
from swinglab.models.system import System
from swinglab.support.arrays import Floats
from swinglab_gui.jobs.scene import Scene
from swinglab_gui.jobs.studies import Plain
from swinglab_gui.pictures import Layer, NodeMap

NAME = "Line loading"


def layer(moment: str, shares: Floats | None) -> Layer | None:
    if shares is None:
        return None
    return Layer(NAME, f"loading {moment}", "%", 100 * shares, span=(0, 100), digits=0)


def in_state(scene: Scene, moment: str, coupling: float, values: Floats) -> Layer | None:
    return layer(moment, loadings(scene.system, coupling, values)) if coupling else None


def at_start(scene: Scene, result: Plain) -> Layer | None:
    """In the state from which a study set out."""
    names = [f"initial_{name}" for name in scene.system.equations.variables]
    if not all(name in result for name in names):
        return None
    values = np.array([result[name] for name in names])
    return in_state(scene, "at the start", result.attrs["coupling_mw"], values)


def in_frame(scene: Scene, result: Plain, frame: int) -> Layer | None:
    """A loading needs no weight, which a reopened result has lost with each line that opened."""
    names = scene.system.equations.variables
    if not all(name in result for name in ("flow_mw", *names)):
        return None
    values = np.array([result[name][frame] for name in names])
    shares = loadings(_with_all_lines(scene), result.attrs["coupling_mw"], values)
    return layer("now", np.where(result["flow_mw"][frame], shares, 0.0))


@lru_cache(maxsize=1)
def _with_all_lines(scene: Scene) -> System:
    return replace(scene.system, grid=replace(scene.grid, weights=np.ones(len(scene.grid.lines))))


def added(picture: NodeMap, loading: Layer | None, colour_by: str) -> NodeMap:
    return replace(picture, loading=loading, by_loading=bool(loading) and colour_by == NAME)
