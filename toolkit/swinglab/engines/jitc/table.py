"""The table through which Python hands the grid and the parameters to a compiled module."""

from __future__ import annotations

import ctypes
from typing import TYPE_CHECKING, Any

import numpy as np
import symengine

if TYPE_CHECKING:
    from swinglab.models.control_loop import ControlLoop
    from swinglab.models.lines import LineEnds
    from swinglab.support.arrays import Floats

# The modules' only control parameter. A double holds any address exactly.
TABLE_ADDRESS = symengine.Symbol("table_address")

_NUMBERS = ("constants", "weights", "law_constants", "lags", "limits")
_POSITIONS = ("ends", "controlled", "neighbours")
_COUNTS = ("end_count", "controlled_count", "neighbour_count", "is_on")


class _Struct(ctypes.Structure):
    """As in rates.c."""

    _fields_ = (
        *((name, ctypes.c_void_p) for name in (*_NUMBERS, *_POSITIONS)),
        *((name, ctypes.c_int64) for name in _COUNTS),
    )


class Table:
    """It keeps alive the arrays that its `address` leads to. The control starts switched off."""

    def __init__(self, ends: LineEnds, constants: Floats, loop: ControlLoop | None) -> None:
        arrays: dict[str, Any] = {"constants": constants}
        arrays["weights"] = ends.complex_weights.astype(np.complex128).view(np.float64)
        arrays["ends"] = np.column_stack([ends.own, ends.other])
        counts = {"end_count": len(ends.own)}
        if loop:
            arrays |= {"law_constants": loop.constants, "lags": loop.lags, "limits": loop.limit}
            arrays |= {"controlled": loop.nodes, "neighbours": loop.neighbours}
            counts |= {"controlled_count": len(loop.nodes), "neighbour_count": len(loop.neighbours)}
        self._arrays = {
            name: np.array(values, np.float64 if name in _NUMBERS else np.int64, order="C")
            for name, values in arrays.items()
        }
        self._struct = _Struct(**{n: a.ctypes.data for n, a in self._arrays.items()}, **counts)
        self.address = float(ctypes.addressof(self._struct))

    def switch(self, on: bool) -> None:
        self._struct.is_on = on
