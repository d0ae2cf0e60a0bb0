"""The settings of `basin`."""

from swinglab.settings.kinds import Count, Ids, OrWord, Positive, Switch
from swinglab.settings.setting import Setting
from swinglab.settings.shared import COUPLING, FEEDBACK, WAIT
from swinglab.studies.study import Study
from swinglab.support.defaults import BASIN_SAMPLES, MOST_GRIDS, MOST_SAMPLES

# fmt: off
KICKS = (
    COUPLING,
    Setting("nodes", "Nodes", Ids(), "The nodes to kick.", (), automatic="all", empty="all"),
    Setting("samples", "Kicks", Count(most=MOST_SAMPLES),
            "How many kicks each node gets, uniform in phase and frequency. More give narrower "
            "intervals, and take longer.", BASIN_SAMPLES, unit="per node",
            noun="number of samples"),
    Setting("max_frequency", "Largest kick", Positive(), "The largest jump in frequency.",
            unit="rad/s", noun="largest kick frequency",
            automatic="the fastest that any node would turn at without its lines or, if that is "
            "more, the speed 2 √(u K w) that tears a line, which grows with √K"),
    Setting("frequency_limit", "Survive below", Positive(),
            "The grid survives a kick if no frequency passes this.", unit="rad/s",
            automatic="the largest kick"),
    *WAIT,
)
WITH_CONTROL = Setting("control", "Repeat each kick with control", Switch(),
                       "Repeat each kick with feedback at the kicked node, to show how much the "
                       "control buys.", False)
GRIDS = Setting("grids", "Grids", OrWord(Count(most=MOST_GRIDS), "all"),
                "Take this many grids into one result: synthetic ones with consecutive seeds, or "
                "those in the folder GRID, in the order of their names.",
                noun="number of grids", recorded=False, app=False)
# fmt: on

STUDY = Study(
    "basin",
    "Kick each node at random, and map basin stability and survivability.",
    (*KICKS, WITH_CONTROL, GRIDS),
    entry="from_settings",
    file_stem=lambda given: "basins" if "grids" in given else "basin",
    protocol=FEEDBACK,
    protocol_needs="control",
)
