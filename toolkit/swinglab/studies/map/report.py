"""What `map` prints."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from swinglab.studies.wording import heading


def summary(result: xr.Dataset) -> Iterator[str]:
    yield heading(result)


def answer(result: xr.Dataset) -> dict[str, Any]:
    return {"ids": result["node"], "power_mw": result["power_mw"]}
