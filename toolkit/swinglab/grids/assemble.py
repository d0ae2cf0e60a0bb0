"""From a draft to a grid: check it, merge parallel lines, and report every change."""

import numpy as np

from swinglab.grids.balance import balance_power, is_balanced
from swinglab.grids.draft import Draft
from swinglab.grids.grid import Grid
from swinglab.grids.losses import admittances, given_loss_angles, in_parallel
from swinglab.grids.topology import components
from swinglab.grids.unread import report_unread
from swinglab.grids.wording import counted, examples, quoted
from swinglab.support.arrays import Floats, Indices
from swinglab.support.errors import InputError

WEIGHTINGS = ("given", "unit", "rating", "susceptance", "admittance")
_QUANTITIES = {"given": "weight", "rating": "rating", "susceptance": "susceptance"}


def assemble(
    draft: Draft,
    name: str,
    *,
    weights: str = "given",
    largest_island: bool = False,
    rebalance: bool = False,
) -> Grid:
    loops = draft.lines[:, 0] == draft.lines[:, 1]
    draft.note_count("Dropped {}.", loops.sum(), "self-loop")
    draft.keep_lines(~loops)
    if not len(draft.lines):
        raise InputError(
            f"{draft.source} has {counted(len(draft.ids), 'node')} and no line between two of "
            "them. A grid needs at least 2 nodes and a line."
        )
    was_balanced = is_balanced(draft.node_values.get("power_mw", np.zeros(1)))
    _keep_one_island(draft, allowed=largest_island)
    _check_machines(draft)
    if weights == "admittance":
        lines, line_weights, loss_angles = _merge_parallel_lines(draft, *admittances(draft))
    else:
        listed = _line_weights(draft, weights)
        lines, line_weights, loss_angles = _merge_parallel_lines(
            draft, listed, given_loss_angles(draft)
        )
    if weights in ("rating", "susceptance", "admittance"):
        line_weights = line_weights / line_weights.mean()
        draft.notes.append(f"Weighted the lines by {weights}, scaled to a mean of 1.")
    # An imbalance that dropping islands caused is no fault of the file.
    balance_power(draft, rebalance=rebalance or was_balanced)
    unread_power = _account(draft, weights)
    values = draft.node_values
    return Grid(
        ids=tuple(draft.ids),
        lines=lines,
        weights=line_weights,
        name=name,
        names=None if draft.names is None else tuple(draft.names),
        lon=values.get("lon"),
        lat=values.get("lat"),
        power_mw=values.get("power_mw"),
        capacity_mw=values.get("capacity_mw"),
        demand_mw=values.get("demand_mw"),
        inertia=values.get("inertia"),
        damping=values.get("damping"),
        total_power_mw=draft.total_power_mw,
        synthetic=draft.synthetic,
        credit=draft.credit,
        notes=tuple(draft.notes),
        columns=draft.columns,
        unread_power=unread_power,
        loss_angles=loss_angles,
    )


def _account(draft: Draft, weighting: str) -> tuple[str, ...]:
    """Report what was not used. Returns what of it looks like power, if the grid has none."""
    if draft.columns:
        kept = counted(len(draft.columns), "further node column")
        names = ", ".join(map(quoted, draft.columns))
        draft.notes.append(f"Kept {kept} for parameters of the same name: {names}.")
    for choice, quantity in {**_QUANTITIES, "admittance": "resistance"}.items():
        values = draft.line_values.get(quantity, np.empty(0))
        is_used = choice == weighting or (choice, weighting) == ("susceptance", "admittance")
        is_given = (
            np.nan_to_num(values).any() if choice == "admittance" else np.isfinite(values).any()
        )
        if draft.origin and is_given and not is_used:
            draft.notes.append(
                f"Did not use the lines' {quantity}, which is for --weights {choice}."
            )
    unread = draft.unread()
    draft.notes += report_unread(unread)
    if draft.node_values.keys() & {"power_mw", "capacity_mw"}:
        return ()
    return tuple(f"the {item.kind} {item}" for item in unread if item.is_power)


def _keep_one_island(draft: Draft, *, allowed: bool) -> None:
    island = components(len(draft.ids), draft.lines)
    if not island.any():
        return
    outside = [draft.ids[position] for position in np.flatnonzero(island)]
    cut_off = f"{counted(len(outside), 'node')} ({examples(outside)})"
    if not allowed:
        raise InputError(
            f"{draft.source} is not connected: it has {island.max() + 1} islands, and no line "
            f"joins the largest to {cut_off}. Add the missing lines, or pass --largest-island "
            f"to keep only its {len(island) - len(outside)} nodes."
        )
    draft.notes.append(f"Kept the largest of {island.max() + 1} islands and dropped {cut_off}.")
    draft.note_power_at(island > 0)
    draft.keep_nodes(island == 0)


def _check_machines(draft: Draft) -> None:
    for name in ("inertia", "damping"):
        values = draft.node_values.get(name, np.empty(0))
        if (bad := np.flatnonzero(values <= 0)).size:
            raise InputError(
                f"{draft.source}: node '{draft.ids[bad[0]]}' has the {name} {values[bad[0]]:g}. "
                "Give a number above 0, or leave it empty for the default."
            )


def _line_weights(draft: Draft, weighting: str) -> Floats | None:
    """The weight of each listed line; None if lines count as 1."""
    if weighting == "unit":
        return None
    quantity = _QUANTITIES[weighting]
    values = draft.line_values.get(quantity)
    if weighting == "given" and values is None:
        return None
    if values is None or np.isnan(values).all():
        needed = "reactance or susceptance" if quantity == "susceptance" else quantity
        raise InputError(
            f"{draft.source} gives its lines no {needed}. Add one, or leave out --weights."
        )
    if quantity == "susceptance":
        template = "Took the magnitude of {}, since the models have no repulsive lines."
        draft.note_count(template, (values < 0).sum(), "negative susceptance")
        values = np.abs(values)
    if (bad := np.flatnonzero(~(np.isfinite(values) & (values > 0)))).size:
        value = values[bad[0]]
        problem = f"no {quantity}" if np.isnan(value) else f"the {quantity} {value:g}"
        others = f" ({len(bad)} lines are affected)" if len(bad) > 1 else ""
        raise InputError(
            f"{draft.source}: {draft.line_name(bad[0])} has {problem}{others}. "
            "Give every line a finite value above 0, or pass --weights unit."
        )
    return values


def _merge_parallel_lines(
    draft: Draft, weights: Floats | None, angles: Floats | None
) -> tuple[Indices, Floats, Floats | None]:
    """One line per pair of nodes, in the order and direction of its first mention."""
    start, end = draft.lines.T
    pairs = np.minimum(start, end) * len(draft.ids) + np.maximum(start, end)
    _, first, group = np.unique(pairs, return_index=True, return_inverse=True)
    listed = np.ones(len(pairs)) if weights is None else weights
    counts = np.ones(len(pairs), dtype=bool)
    compared = [listed] if angles is None else [listed, np.nan_to_num(angles)]
    forward, backward = (
        [np.bincount(group, values * way) for values in compared]
        for way in (start < end, start > end)
    )
    if np.array_equal(forward, backward):
        draft.notes.append("Every line is listed in both directions; counted each once.")
        counts = start < end
    else:
        outcome = "each pair of nodes counts as 1" if weights is None else "their weights add up"
        if angles is not None:
            outcome += ", with the loss angles as their phases"
        draft.note_count(f"Merged {{}}; {outcome}.", len(pairs) - len(first), "parallel line")
    order = np.argsort(first)
    if angles is None:
        merged = np.bincount(group[counts], listed[counts]).astype(np.float64)
    else:
        merged, angles = in_parallel(group[counts], listed[counts], angles[counts])
        angles = angles[order]
    return (
        draft.lines[first[order]],
        np.ones(len(first)) if weights is None else merged[order],
        angles,
    )
