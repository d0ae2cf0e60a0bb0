"""The fields of the studies' forms."""

from swinglab.support import defaults
from swinglab_gui.model.fields import COUPLINGS, FEEDBACK, MEASUREMENT, SECONDS
from swinglab_gui.model.form import Field

MOST_AXIS_VALUES = 64

# fmt: off
AT_REST = (
    Field("coupling", "Coupling K", None,
          "Of the synchronous state that is struck. If empty: 1.5 times the critical coupling.",
          "MW", COUPLINGS),
)
DISTURBANCE = (
    Field("kind", "Kind", "kick", "What happens at time 0.",
          choices={"kick": "Kick", "power_step": "Power step", "trip": "Line trip"}),
    Field("target", "Where", "", "A node's id, or those of a line's two ends with a comma between.",
          empty="click the map"),
    Field("kick_frequency", "Frequency", None,
          "The jump in the node's frequency. If empty: to where it would turn without its lines.",
          "rad/s", (-1e4, 1e4)),
    Field("kick_phase", "Phase", 0.0, "The jump in the node's phase.", "rad", (-100, 100)),
    Field("by", "Step", None,
          "Negative for more load or less generation. If empty: four standard deviations of the "
          "grid's power, in the node's own direction.", "MW", (-1e8, 1e8)),
    Field("clear_after", "Clear after", None, "When the step ends, or the line recloses.",
          "s", (1e-3, 1e4), empty="never"),
    Field("clearing_time", "Find the critical clearing time", False,
          "How long the step or trip may last before a line slips a pole."),
)
OBSERVATION = (
    Field("settle", "Settle", None,
          "The wait after the disturbance has cleared. If empty: 50/α for the smallest α, "
          "and at least 60.",
          "s", (0, 1e5)),
    Field("average", "Average", None,
          "The averaging window that follows. If empty: a third of the usual wait.", "s", SECONDS),
    Field("interval", "Interval", None,
          "The spacing of the stored series. If empty: one that resolves the motion.",
          "s", (1e-4, 1e4)),
)
TRIPS = (
    Field("reclose", "Reclose after", None, "Close each line again after this long.",
          "s", (1e-3, 1e4), empty="never"),
)
TUNED_NODES = (
    Field("nodes", "Nodes", "",
          "Ids with commas between them. If empty: the cure on the Control page, or else all "
          "unlocked nodes."),
)
AXES = {
    name: (
        Field(f"first_{name}", "From", first, f"The smallest {name}.", unit, (1e-2, 1e3)),
        Field(f"last_{name}", "To", last, f"The largest {name}.", unit, (1e-2, 1e3)),
        Field(f"{name}_count", "Values", count, "How many, in equal ratios.",
              limits=(1, MOST_AXIS_VALUES), whole=True),
    )
    for name, unit, (first, last, count) in (
        ("gain", "", defaults.TUNE_GAINS), ("delay", "s", defaults.TUNE_DELAYS)
    )
}
WINDOW = tuple(
    field for field in (*FEEDBACK, *MEASUREMENT)
    if field.key in ("duration", "cap_mw", "settle", "average")
)
KICKS = (
    Field("nodes", "Nodes", "", "The ids of those to kick, with commas between them.", empty="all"),
    Field("samples", "Kicks", defaults.BASIN_SAMPLES,
          "Random in phase and frequency. More give narrower intervals, and take longer.",
          "per node", (1, 1e6), whole=True),
    Field("max_frequency", "Largest kick", None,
          "If empty: the fastest that any node would turn at without its lines or, if that is "
          "more, the speed that tears a line, which grows with √K.",
          "rad/s", (1e-3, 1e4)),
    Field("frequency_limit", "Survive below", None,
          "The grid survives a kick if no frequency passes this. If empty: the largest kick.",
          "rad/s", (1e-3, 1e4)),
    Field("settle", "Settle", None,
          "How long the grid has to fall into step. If empty: 50/α for the smallest α, "
          "and at least 60.",
          "s", SECONDS),
)
WITH_CONTROL = (
    Field("control", "Repeat each kick with control", False,
          "With delayed feedback at the kicked node, to show how much the control buys."),
)
# fmt: on
