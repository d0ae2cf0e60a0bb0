"""What `basin` prints."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from swinglab.studies.basin.dataset import measures_in, node_groups
from swinglab.studies.wording import heading

WEAKEST_SHOWN = 10


def _measured(result: xr.Dataset) -> xr.Dataset:
    return result.isel(node=result["stability"].notnull().values)


def _row(label: str, cells: Iterator[str]) -> str:
    return (f"{label:<30}" + "".join(f"{cell:<19}" for cell in cells)).rstrip()


def group_lines(result: xr.Dataset) -> Iterator[str]:
    names = measures_in(result)
    yield _row("", ("with control" if "controlled" in name else name for name in names))
    for group, members in node_groups(result).items():
        means = (f"{result[name].values[members].mean():.3f}" for name in names)
        yield _row(f"{group} ({members.sum()})", means)


def summary(result: xr.Dataset) -> Iterator[str]:
    facts, measured, names = result.attrs, _measured(result), measures_in(result)
    yield heading(result)
    yield (
        f"{facts['samples']} kicks per node of up to {facts['max_frequency']:g} rad/s; "
        f"in step within {facts['settle']:g} s; survival within {facts['frequency_limit']:g} rad/s."
    )
    yield from group_lines(result)
    yield "The weakest nodes, with 95 % intervals:"
    for node in measured["stability"].values.argsort(kind="stable")[:WEAKEST_SHOWN]:
        own = measured.isel(node=node)
        cells = (
            "{:.2f} ({:.2f}–{:.2f})".format(own[name].item(), *own[f"{name}_interval"].values)
            for name in names
        )
        place = ", in a dead tree" if own["dead_tree"] else ""
        yield _row(f"  {own['node'].item()}{place}", cells)


def answer(result: xr.Dataset) -> dict[str, Any]:
    measured, names = _measured(result), measures_in(result)
    settings = ("coupling_mw", "samples", "max_frequency", "frequency_limit", "settle")
    facts = {name: result.attrs[name] for name in settings}
    facts |= {key: measured[key] for name in names for key in (name, f"{name}_interval")}
    facts["interval"] = facts.pop("stability_interval")
    return facts | {"ids": measured["node"], "dead_tree": measured["dead_tree"]}
