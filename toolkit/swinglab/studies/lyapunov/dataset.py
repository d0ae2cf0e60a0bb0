"""The tables of a `lyapunov` result."""

from swinglab.results.tables import flatten, per_node
from swinglab.results.variables import MEANINGS
from swinglab.studies.docstrings import variable_list

TABLES = {
    "exponents": lambda result: flatten(result, ("exponent",), ("exponents", "errors")),
    "nodes": per_node(),
}
SHORTEST = {"exponent": 1}
CONTENTS = variable_list(
    MEANINGS,
    {
        "exponent": "exponent exponents errors",
        "": "verdict lyapunov_duration lyapunov_engine",
        "node": "vector vector_errors controlled initial_phase initial_frequency",
    },
)
