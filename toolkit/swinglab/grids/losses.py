"""The loss angle a = arctan(r/x) of a draft's lines, as given or from their impedances."""

import numpy as np

from swinglab.grids.draft import Draft
from swinglab.support.arrays import Floats, Indices
from swinglab.support.errors import InputError

# It leaves room for a right angle that was rounded up.
LARGEST_LOSS_ANGLE = 1.571


def given_loss_angles(draft: Draft) -> Floats | None:
    angles = draft.line_values.get("loss_angle")
    if angles is None or np.isnan(angles).all():
        return None
    for line in np.flatnonzero(abs(angles) > LARGEST_LOSS_ANGLE).tolist():
        raise InputError(
            f"{draft.source}: {draft.line_name(line)} has the loss angle {angles[line]:g}, which "
            "is beyond π/2. Give arctan(r/x) in rad, or name the column 'loss_angle [deg]'."
        )
    draft.note_count("Read {} without a loss angle as lossless.", np.isnan(angles).sum(), "line")
    draft.note_count(
        "Kept {}, with which a line gains power.", (angles < 0).sum(), "negative loss angle"
    )
    return angles


def admittances(draft: Draft) -> tuple[Floats, Floats]:
    """Each listed line's 1/|r + ix| and its loss angle."""
    resistance, reactance = (_required(draft, name) for name in ("resistance", "reactance"))
    size = np.hypot(resistance, reactance)
    for line in np.flatnonzero(size == 0).tolist():
        raise InputError(
            f"{draft.source}: {draft.line_name(line)} has no impedance. Give it a small "
            "reactance, or merge its two nodes."
        )
    template = "Took the magnitude of {}, since the models have no repulsive lines."
    draft.note_count(template, (reactance < 0).sum(), "negative reactance")
    template = "Kept {}, with which a line gains power."
    draft.note_count(template, (resistance < 0).sum(), "negative resistance")
    if "loss_angle" in draft.line_values:
        draft.notes.append("Did not use the lines' loss_angle, but took arctan(r/x).")
    return 1 / size, np.arctan2(resistance, abs(reactance))


def _required(draft: Draft, name: str) -> Floats:
    values = draft.line_values.get(name)
    if values is None or np.isnan(values).all():
        raise InputError(
            f"{draft.source} does not give its lines both a resistance and a reactance in one "
            "unit. Add them, or leave out --weights admittance."
        )
    if (bad := np.flatnonzero(~np.isfinite(values))).size:
        others = f" ({len(bad)} lines are affected)" if len(bad) > 1 else ""
        raise InputError(
            f"{draft.source}: {draft.line_name(bad[0])} has no {name}{others}. Give every line "
            "a finite one, which may be 0, or leave out --weights admittance."
        )
    return values


def in_parallel(group: Indices, weights: Floats, angles: Floats) -> tuple[Floats, Floats]:
    """The weight and loss angle of each group of lines, which add up as w exp(ia)."""
    known = np.nan_to_num(angles)
    real, imaginary = (np.bincount(group, weights * part(known)) for part in (np.cos, np.sin))
    total, angle = np.hypot(real, imaginary), np.arctan2(imaginary, real)
    alone = np.bincount(group)[group] == 1  # these stay as they are, to the last digit
    total[group[alone]], angle[group[alone]] = weights[alone], angles[alone]
    return total, angle
