"""Results whose grid a user has cut or reordered with xarray."""

import json
import zlib
from collections.abc import Iterable

import numpy as np
import xarray as xr

from swinglab.grids.topology import components
from swinglab.support.errors import InputError


def order_mark(ids: Iterable[str]) -> str:
    """Checksums of the ids in order and sorted, which tell reordered nodes from renamed ones."""
    names = list(ids)
    return " ".join(f"{zlib.crc32(json.dumps(each).encode()):x}" for each in (names, sorted(names)))


def _node_cut(result: xr.Dataset) -> str | None:
    """Lines, traces and the order of control name their nodes by position."""
    cure = "Use the whole result, or cut it along another dimension"
    size, ends = result.sizes.get("node", 0), result["line_nodes"].values
    if not size or ends.max(initial=0) >= size:
        return f"was cut along 'node', so its lines no longer fit its nodes. {cure}"
    then = str(result.attrs.get("node_order", "")).split()
    now = order_mark(map(str, result["node"].values)).split()
    if then[1:] == now[1:] and then != now:
        return "has its nodes reordered, so its lines no longer fit them. Use it in its own order"
    return None


def grid_cut(result: xr.Dataset) -> str | None:
    if cut := _node_cut(result):
        return cut
    lines = result["line_nodes"].values
    if lines.shape[1:] != (2,) or components(result.sizes["node"], lines.astype(np.intp)).any():
        return "has lost lines that hold its grid together. Use it with all its lines"
    return None


def refuse(cut: str | None) -> None:
    if cut:
        raise InputError(f"This result {cut}.") from None


def require_all_nodes(result: xr.Dataset) -> None:
    refuse(_node_cut(result))


def require_whole_grid(result: xr.Dataset) -> None:
    refuse(grid_cut(result))
