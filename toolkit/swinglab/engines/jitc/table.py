"""The table through which Python hands the grid and the parameters to a compiled module."""

from __future__ import annotations

import ctypes
from typing import TYPE_CHECKING, Any

import numpy as np
import symengine

from swinglab.models.lines import line_ends

if TYPE_CHECKING:
    from swinglab.models.control_loop import ControlLoop
    from swinglab.models.system import System
    from swinglab.support.arrays import Floats

# The modules' only control parameter. A double holds any address exactly.
TABLE_ADDRESS = symengine.Symbol("table_address")
# So many nodes have their neighbours added up side by side.
GROUP = 4

_NUMBERS = ("constants", "weights", "law_constants", "lags", "limits")
_POSITIONS = ("members", "depths", "others", "controlled", "neighbours")
_COUNTS = ("controlled_count", "neighbour_count", "is_on")


class _Struct(ctypes.Structure):
    """As in rates.c."""

    _fields_ = (
        *((name, ctypes.c_void_p) for name in (*_NUMBERS, *_POSITIONS)),
        *((name, ctypes.c_int64) for name in _COUNTS),
    )


def _in_groups(system: System) -> dict[str, Any]:
    """The lines in sliced ELLPACK form: groups of nodes of like degree, padded with zero weights.

    A group lists the first neighbour of each of its `members`, then the second, down to its depth.
    """
    ends, size = line_ends(system), system.grid.size
    # Nodes beyond the grid's, without lines and with a zero phasor, fill up the last group.
    degrees = np.bincount(ends.own, minlength=size + -size % GROUP)
    members = np.argsort(-degrees, kind="stable")
    depths, place = degrees[members[::GROUP]], np.argsort(members)

    order = np.argsort(ends.own, kind="stable")
    own = ends.own[order]
    rank = np.arange(len(own)) - np.searchsorted(own, own)
    group, lane = np.divmod(place[own], GROUP)
    slots = ((np.cumsum(depths) - depths)[group] + rank) * GROUP + lane
    others = np.repeat(members.reshape(-1, GROUP), depths, axis=0).ravel()
    weights = np.zeros(len(others), dtype=np.complex128)
    others[slots], weights[slots] = ends.other[order], ends.complex_weights[order]
    parts = weights.real if ends.angles is None else weights.view(np.float64)
    return {"members": members, "depths": depths, "others": others, "weights": parts}


class Table:
    """It keeps alive the arrays that its `address` leads to. The control starts switched off."""

    def __init__(self, system: System, constants: Floats, loop: ControlLoop | None) -> None:
        arrays, counts = {"constants": constants, **_in_groups(system)}, {}
        if loop:
            arrays |= {"law_constants": loop.constants, "lags": loop.lags, "limits": loop.limit}
            arrays |= {"controlled": loop.nodes, "neighbours": loop.neighbours}
            counts = {"controlled_count": len(loop.nodes), "neighbour_count": len(loop.neighbours)}
        self._arrays = {
            name: np.array(values, np.float64 if name in _NUMBERS else np.int32, order="C")
            for name, values in arrays.items()
        }
        self._struct = _Struct(**{n: a.ctypes.data for n, a in self._arrays.items()}, **counts)
        self.address = float(ctypes.addressof(self._struct))

    def switch(self, on: bool) -> None:
        self._struct.is_on = on
