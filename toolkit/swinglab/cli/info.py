"""`swinglab info`"""

from typing import Any

import click

import swinglab
from swinglab.cli import options
from swinglab.cli.console import say, say_json

SUMMARY = """\
{grid}: {nodes} {kind}nodes, {lines} lines
  power              {power}{draw}: {generators} generators, {consumers} consumers, \
{generation_mw:.0f} MW
  topology           {dead_ends} dead ends, {dead_tree_nodes} nodes in dead trees
  critical coupling  {critical_coupling_mw:.1f} MW ({model} model)
  bottleneck         {bottleneck}"""


@click.command(epilog=options.GRID_HELP)
@options.with_source
@options.as_json
def info(source: Any, as_json: bool) -> None:
    """Show a grid's counts, its critical coupling K_c and the bottleneck."""
    facts = swinglab.info(source)
    if as_json:
        say_json(facts)
    else:
        draw = f" (seed {facts['seed']})" if facts["power"] == "gaussian" else ""
        say(SUMMARY.format(**facts, draw=draw, kind="synthetic " * facts["synthetic"]))
