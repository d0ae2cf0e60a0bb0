"""The tables of a `simulate` result."""

from swinglab.results.tables import per_node, time_series
from swinglab.results.variables import MEANINGS
from swinglab.studies.docstrings import variable_list

TABLES = {"nodes": per_node(), "traces": time_series}
SHORTEST = {"time": 2}
CONTENTS = variable_list(
    MEANINGS,
    {
        "time": "time order_parameter",
        "time, node": "phase frequency",
        "time, line": "flow_mw",
        "node": "mean_frequency cluster unlocked solitary controlled "
        "initial_phase initial_frequency final_phase final_frequency",
        "": "deviation_hz unlocked_count",
    },
)
