"""The tables of a `simulate` result."""

from swinglab.results.tables import per_node, time_series

TABLES = {"nodes": per_node(), "traces": time_series}
SHORTEST = {"time": 2}
