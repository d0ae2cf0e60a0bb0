"""What `extreme` prints."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from swinglab.studies.extreme.claims import EVENT_CRITERIA
from swinglab.studies.extreme.dataset import event_from
from swinglab.studies.wording import heading


def summary(result: xr.Dataset) -> Iterator[str]:
    yield heading(result)
    event = event_from(result)
    for criterion in EVENT_CRITERIA:
        holds, ours = criterion.judge(event)
        verdict = {True: "Yes", False: "No", None: "Untested"}[holds]
        yield f"{criterion.statement}? {verdict}: {ours}."


def answer(result: xr.Dataset) -> dict[str, Any]:
    return {name: result.attrs[name] for name in ("coupling_mw", "event_node", "added_mw")}
