"""Make a draft's power sum to zero, or say why it does not."""

import numpy as np

from swinglab.grids.draft import Draft
from swinglab.support.arrays import Floats
from swinglab.support.errors import InputError

# As shares of the generation. Rounding to three digits stays below the first. The second is
# floating-point noise, which is left alone so that a written grid loads back bit for bit.
ROUNDING_SHARE = 1e-3
NOISE_SHARE = 1e-14
# An imbalance below a kilowatt is not worth a line in the report.
_REPORTED_MW = 1e-3


def is_balanced(power: Floats, share: float = ROUNDING_SHARE) -> bool:
    return bool(abs(power.sum()) <= share * power.clip(min=0).sum())


def balance_power(draft: Draft, *, rebalance: bool) -> None:
    values = draft.node_values
    if "generation_mw" in values:
        values["power_mw"] = _scaled(draft, values.pop("generation_mw"), values.pop("demand_mw"))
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
        raise InputError(
            f"{draft.source} has no {lacking} with a positive total. Give both capacity_mw and "
            "demand_mw as positive numbers, or power_mw alone, or none of them."
        )
    for name in pair:
        values.pop(name, None)
