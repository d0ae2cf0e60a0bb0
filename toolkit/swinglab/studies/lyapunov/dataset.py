"""The tables of a `lyapunov` result."""

from swinglab.results.tables import flatten, per_node

TABLES = {
    "exponents": lambda result: flatten(result, ("exponent",), ("exponents", "errors")),
    "nodes": per_node(),
}
SHORTEST = {"exponent": 1}
