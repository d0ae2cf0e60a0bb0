"""Line loading, the size of a line's flow as a share of its capacity K w, as a layer of the map."""

from dataclasses import replace

import numpy as np

from swinglab.analysis.transient.overload import loadings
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
    """A reopened result no longer knows the weights of the lines that it lost."""
    if "flow_mw" not in result:
        return None
    capacity = result.attrs["coupling_mw"] * scene.grid.weights
    return layer("now", np.abs(result["flow_mw"][frame]) / np.where(capacity, capacity, np.nan))


def added(picture: NodeMap, loading: Layer | None, colour_by: str) -> NodeMap:
    return replace(picture, loading=loading, by_loading=bool(loading) and colour_by == NAME)
