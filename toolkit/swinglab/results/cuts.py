"""Results that a user has cut or reordered with xarray, and what they are still good for."""

import json
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np
import xarray as xr

from swinglab.grids.topology import components
from swinglab.support.errors import InputError

_STEPS = {"step": 1, "run": 1, "sample": 1, "trace": 1, "exponent": 1}
# Each kind's own dimensions, with the fewest entries that they are of use with.
_LEAST = {
    "simulate": {"time": 2},
    "lyapunov": {"exponent": 1},
    "sweep": {"direction": 2, "coupling_mw": 1, "exponent": 1},
    "control": _STEPS,
    "disturb": {"time": 2},
    "tune": {"gain": 1, "delay": 1},
    "basin": {"bound": 2},
    "seeds": {"seed": 1, "strategy": 1, "claim": 1},
    "extreme": _STEPS | {"step": 3},
}


def order_mark(ids: Iterable[str]) -> str:
    """Checksums of the ids in order and sorted, which tell reordered nodes from renamed ones."""
    names = list(ids)
    return " ".join(f"{zlib.crc32(json.dumps(each).encode()):x}" for each in (names, sorted(names)))


def _short_of(result: xr.Dataset, least: dict[str, int]) -> str | None:
    for name, count in least.items():
        if name not in result.dims:
            kept = list(range(count))
            return f"has lost its dimension '{name}'. Keep it by a list, as in isel({name}={kept})"
        if result.sizes[name] < count:
            return f"was cut too short along '{name}'. Keep at least {count} there"
    return None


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


def _step_cut(result: xr.Dataset) -> str | None:
    if "step_run" not in result:
        return None
    if cut := _short_of(result, {"step": 1, "run": 1}):
        return cut
    runs, counts = result["step_run"].values, result["controlled_count"].values
    if set(runs) != set(range(result.sizes["run"])):
        return "has runs and steps that no longer belong together. Use it with all its runs"
    for run in set(runs):
        own = counts[runs == run]
        # The cases of an extreme event all start from the uncontrolled one, not from each other.
        if own[0] or ("case" not in result and (np.diff(own) != 1).any()):
            return "lacks earlier steps. Keep them from the first on, as in isel(step=slice(3))"
    return None


def _any_cut(result: xr.Dataset) -> str | None:
    own = _LEAST.get(result.attrs["kind"], {})
    return _short_of(result, own) or grid_cut(result) or _step_cut(result)


def _refuse(cut: str | None) -> None:
    if cut:
        raise InputError(f"This result {cut}.") from None


def require_uncut(result: xr.Dataset) -> None:
    _refuse(_any_cut(result))


def require_all_nodes(result: xr.Dataset) -> None:
    _refuse(_node_cut(result))


def require_whole_grid(result: xr.Dataset) -> None:
    _refuse(grid_cut(result))


def require_earlier_steps(result: xr.Dataset) -> None:
    _refuse(_step_cut(result))


@contextmanager
def explaining_cuts(result: xr.Dataset) -> Iterator[None]:
    """Most cuts do no harm, so the block gets its try. If it fails on a cut result, say why."""
    try:
        yield
    except InputError:
        raise
    except (LookupError, TypeError, ValueError):
        require_uncut(result)
        raise
