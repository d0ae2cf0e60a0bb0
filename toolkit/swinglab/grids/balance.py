"""Make a draft's power sum to zero, or say why it does not."""

import numpy as np

from swinglab.grids.draft import Draft
from swinglab.grids.unread import Unread
from swinglab.grids.wording import examples
from swinglab.support.arrays import Floats
from swinglab.support.errors import InputError

# As shares of the generation. Rounding to three digits stays below the first. The second is
# floating-point noise, which is left alone so that a written grid loads back bit for bit.
ROUNDING_SHARE = 1e-3
NOISE_SHARE = 1e-14
# An imbalance below a kilowatt is not worth a line in the report.
_REPORTED_MW = 1e-3
# A case is solved if the losses at its stored voltages match its surplus within this share.
_LOSS_TOLERANCE = 0.25
_DISPATCH_TOLERANCE = 0.2


def is_balanced(power: Floats, share: float = ROUNDING_SHARE) -> bool:
    return bool(abs(power.sum()) <= share * power.clip(min=0).sum())


def meets_demand(generation: Floats, demand: Floats) -> bool:
    """Whether these set points are a whole dispatch, short only of losses or a slack."""
    return bool(abs(generation.sum() - demand.sum()) <= _DISPATCH_TOLERANCE * demand.sum())


def balance_power(draft: Draft, *, rebalance: bool) -> None:
    values = draft.node_values
    if "generation_mw" in values:
        _balance_dispatch(draft)
    elif "power_mw" in values and not is_balanced(values["power_mw"], NOISE_SHARE):
        power = values["power_mw"]
        generation, demand = power.clip(min=0), (-power).clip(min=0)
        if not (rebalance or is_balanced(power)) and generation.any() and demand.any():
            raise InputError(
                f"The power in {draft.source} is unbalanced: it sums to {power.sum():+.6g} MW "
                f"({generation.sum():.6g} MW generated, {demand.sum():.6g} MW consumed) and must "
                "sum to zero. Correct power_mw, or pass --rebalance to scale the generation."
            )
        values["power_mw"] = _scaled(draft, generation, demand)
    _check_capacity_and_demand(draft)


def _balance_dispatch(draft: Draft) -> None:
    values = draft.node_values
    generation, demand = values.pop("generation_mw"), values.pop("demand_mw")
    slack, losses = (values.pop(name, np.zeros(len(demand))) for name in ("slack", "losses_mw"))
    power = generation - demand
    can_scale = generation.sum() > 0 and demand.sum() > 0
    is_solved = abs(power.sum() - losses.sum()) < _LOSS_TOLERANCE * abs(losses.sum())
    if is_solved and can_scale:
        draft.notes.append(
            f"The case is solved, with losses of {losses.sum():.6g} MW. All generators give up "
            "their part of these, where a DC power flow would take them from the slack alone."
        )
        power = _scaled(draft, generation, demand)
    elif slack.any():
        power = _left_to_slack(draft, power, slack)
    elif can_scale:
        power = _scaled(draft, generation, demand)
    if power.any() and is_balanced(power):
        values["power_mw"] = power
        return
    draft.notes.append("Found no power data: that takes demand, and generation or a slack.")
    for name, unused in (("generation", generation), ("demand", demand)):
        if unused.any():
            draft.left_out.append(Unread("total", name, mw=unused))


def _left_to_slack(draft: Draft, power: Floats, slack: Floats) -> Floats:
    surplus, buses = power.sum(), np.flatnonzero(slack)
    if abs(surplus) > _REPORTED_MW:
        change = (
            "Took the surplus of {:.6g} MW from" if surplus > 0 else "Gave the missing {:.6g} MW to"
        )
        names = examples(draft.ids[position] for position in buses)
        draft.notes.append(f"{change.format(abs(surplus))} the slack at {names}.")
    if len(buses) > 1:
        draft.notes.append(
            f"The {len(buses)} slack buses take fixed shares, where a power flow would divide "
            "the mismatch by their voltage angles."
        )
    return power - surplus * slack / slack.sum()


def _scaled(draft: Draft, generation: Floats, demand: Floats) -> Floats:
    """Scaling, unlike shifting, leaves nodes without power at zero."""
    supplied, consumed = generation.sum(), demand.sum()
    if supplied <= 0 or consumed <= 0:
        raise InputError(
            f"The power in {draft.source} is unbalanced: {supplied:.6g} MW are generated and "
            f"{consumed:.6g} MW consumed, and it must sum to zero. Give generators a positive "
            "power and consumers a negative one."
        )
    if abs(supplied - consumed) > _REPORTED_MW:
        draft.notes.append(
            f"Rebalanced a mismatch of {supplied - consumed:+.6g} MW by scaling the generation "
            f"by {consumed / supplied:.7g} to the demand of {consumed:.6g} MW."
        )
    return generation * (consumed / supplied) - demand


def _check_capacity_and_demand(draft: Draft) -> None:
    values, pair = draft.node_values, ("capacity_mw", "demand_mw")
    usable = [name for name in pair if name in values and np.sum(values[name]) > 0]
    if len(usable) == len(pair) or not any(name in values for name in pair):
        return
    if "power_mw" not in values:
        lacking = " and ".join(name for name in pair if name not in usable)
        unread = "".join(f" Did not use the {i.kind} {i}." for i in draft.unread() if i.is_power)
        raise InputError(
            f"{draft.source} has no {lacking} with a positive total.{unread} Give both "
            "capacity_mw and demand_mw as positive numbers, or power_mw alone, or none of them."
        )
    for name in pair:
        if name in values:
            draft.left_out.append(Unread("node column", name, mw=values.pop(name)))
