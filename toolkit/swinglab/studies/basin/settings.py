"""The settings of `basin`."""

from swinglab.settings.kinds import Count, Ids, OrWord, Positive, Switch
from swinglab.settings.setting import Setting
from swinglab.settings.shared import COUPLING, FEEDBACK, WAIT
from swinglab.studies.study import Study
from swinglab.support.defaults import BASIN_SAMPLES, MOST_GRIDS, MOST_SAMPLES

# fmt: off
KICKS = (
    COUPLING,
    Setting("nodes", "Nodes", Ids(), "The ids of the nodes to kick.", (),
            automatic="every node is kicked", empty="all"),
    Setting("samples", "Kicks", Count(most=MOST_SAMPLES),
            "The number of random kicks that each node gets. More kicks give narrower confidence "
            "intervals, and take longer.", BASIN_SAMPLES, unit="per node",
            noun="number of samples"),
    Setting("max_frequency", "Largest kick", Positive(),
            "The largest jump in frequency that a kick can have. The jumps are drawn uniformly "
            "between minus and plus this value.", unit="rad/s", noun="largest kick frequency",
            automatic="it is the highest frequency that any node would reach without its lines, "
            "or the frequency that makes a typical line slip if that is higher. The latter grows "
            "with √K, so set a value when you compare couplings"),
    Setting("frequency_limit", "Survive below", Positive(),
            "The frequency limit for survivability. The grid survives a kick if no node's "
            "frequency ever deviates from the nominal one by more than this.", unit="rad/s",
            automatic="it equals the largest jump in frequency that a kick can have"),
    *WAIT,
)
WITH_CONTROL = Setting("control", "Repeat each kick with control", Switch(),
                       "Repeat each kick with feedback control at the kicked node, to show how "
                       "much the control helps.", False)
GRIDS = Setting("grids", "Grids", OrWord(Count(most=MOST_GRIDS), "all"),
                "Study this many grids, and collect them in one result. If GRID is synthetic:N, "
                "they are grown from consecutive seeds. If it is a folder of grids, they are taken "
                "in the order of their names.", automatic="one grid is studied",
                noun="number of grids", recorded=False, app=False)
# fmt: on

STUDY = Study(
    "basin",
    "Measure the basin stability and survivability of each node.",
    (*KICKS, WITH_CONTROL, GRIDS),
    details="Starting from the synchronous state, one node at a time gets random jumps in phase "
    "and frequency, which are called kicks. A node's basin stability is the share of kicks after "
    "which the grid resynchronises. Its survivability is the share after which all frequencies "
    "stay within a limit.",
    example="germany --nodes 127,293 --samples 50",
    entry="from_settings",
    other_kind=("grids", "basins"),
    protocol=FEEDBACK,
    protocol_needs="control",
)
