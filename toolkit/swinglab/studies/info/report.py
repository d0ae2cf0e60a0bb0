"""What `info` prints."""

from collections.abc import Iterator
from typing import Any

from swinglab.grids.wording import counted
from swinglab.models.units import amount_text

SUMMARY = """\
{grid}: {nodes}, {lines}
  power              {power}{draw}: {generators}, {consumers}, {generation}
  topology           {dead_ends}, {dead_tree_nodes} in dead trees
  critical coupling  {critical} ({model} model)
  bottleneck         {bottleneck}"""


def summary(facts: dict[str, Any]) -> Iterator[str]:
    draw = f" (seed {facts['seed']})" if facts["power"] == "gaussian" else ""
    generation, critical = (
        amount_text(facts[name], facts["power_unit"])
        for name in ("generation_mw", "critical_coupling_mw")
    )
    nouns = {"nodes": "synthetic node" if facts["synthetic"] else "node", "lines": "line"}
    nouns |= {"generators": "generator", "consumers": "consumer"}
    nouns |= {"dead_ends": "dead end", "dead_tree_nodes": "node"}
    counts = {key: counted(facts[key], noun) for key, noun in nouns.items()}
    yield SUMMARY.format(**facts | counts, draw=draw, generation=generation, critical=critical)


def answer(facts: dict[str, Any]) -> dict[str, Any]:
    return facts
