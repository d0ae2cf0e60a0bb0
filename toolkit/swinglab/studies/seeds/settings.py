"""The settings of `control_over_seeds`, which are mostly those of `control`."""

from dataclasses import replace

from swinglab.settings.shared import OPERATING_POINT, PROTOCOL
from swinglab.studies.control.settings import STUDY as CONTROL
from swinglab.studies.study import Study

PAPER_STRATEGIES = ("lyapunov", "frequency", "random")

STUDY = Study(
    "seeds",
    "Repeat the control study for many seeds, and count how often the paper's claims hold.",
    (
        replace(CONTROL.own["seeds"], default=20, help="The number of consecutive seeds to run."),
        replace(CONTROL.own["strategies"], default=PAPER_STRATEGIES),
        *CONTROL.own.only("solitary_only", "nodes", "max_nodes"),
    ),
    start=OPERATING_POINT.only("coupling", "unlocked", "force").settings,
    protocol=PROTOCOL.settings,
    entry="control_over_seeds",
    command=False,
)
