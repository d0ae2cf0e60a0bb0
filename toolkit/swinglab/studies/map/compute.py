"""A result that holds nothing but the grid and its system."""

from typing import Any

import xarray as xr

from swinglab.engines.solver import Solver
from swinglab.results.setting import result_dataset
from swinglab.studies.destination import Destination
from swinglab.studies.inputs import Source
from swinglab.studies.map.settings import STUDY
from swinglab.support.files import PathLike


def grid_map(source: Any, *, output: PathLike | None = None, overwrite: bool = False) -> xr.Dataset:
    destination = Destination(STUDY, locals())
    return destination.deliver(result_dataset("map", Source.of(source).system, Solver(), [], []))
