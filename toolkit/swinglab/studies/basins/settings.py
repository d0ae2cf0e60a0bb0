"""The settings of `basin_over_grids`, which are mostly those of `basin`."""

from dataclasses import replace

from swinglab.settings.shared import FEEDBACK
from swinglab.studies.basin.settings import GRIDS, KICKS, WITH_CONTROL
from swinglab.studies.basin.settings import STUDY as BASIN
from swinglab.studies.study import Study

STUDY = Study(
    "basins",
    "Kick each node of many grids, into one result.",
    (
        replace(
            GRIDS,
            default="all",
            help="The number of grids to study. Synthetic grids need a number.",
            automatic="every grid of the folder or the list is taken",
        ),
        *(setting for setting in KICKS if setting.name != "nodes"),
        WITH_CONTROL,
    ),
    details=BASIN.details,
    protocol=FEEDBACK,
    protocol_needs="control",
    entry="from_family",
    command=False,
    has_one_grid=False,
)
