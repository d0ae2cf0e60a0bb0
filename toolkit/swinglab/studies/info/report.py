"""What `info` prints."""

from collections.abc import Iterator
from typing import Any

from swinglab.models.units import amount_text

SUMMARY = """\
{grid}: {nodes} {kind}nodes, {lines} lines
  power              {power}{draw}: {generators} generators, {consumers} consumers, \
{generation}
  topology           {dead_ends} dead ends, {dead_tree_nodes} nodes in dead trees
  critical coupling  {critical} ({model} model)
  bottleneck         {bottleneck}"""


def summary(facts: dict[str, Any]) -> Iterator[str]:
    draw = f" (seed {facts['seed']})" if facts["power"] == "gaussian" else ""
    generation, critical = (
        amount_text(facts[name], facts["power_unit"])
        for name in ("generation_mw", "critical_coupling_mw")
    )
    kind = "synthetic " if facts["synthetic"] else ""
    yield SUMMARY.format(**facts, draw=draw, kind=kind, generation=generation, critical=critical)


def answer(facts: dict[str, Any]) -> dict[str, Any]:
    return facts
