"""The fields of the set-up, sweep and control forms."""

from swinglab.support import defaults
from swinglab_gui.model.form import Field

SECONDS = (0.01, 1e5)
SEEDS = (0, 2**31 - 1)
COUPLINGS = (1e-3, 1e8)

# fmt: off
IMPORT = (
    Field("weights", "Line weights", "given",
          "The paper counts every line as 1. Ratings and susceptances are scaled to a mean of 1.",
          choices={"given": "As given", "unit": "All 1", "rating": "By rating",
                   "susceptance": "By susceptance"}),
    Field("grid_seed", "Synthetic seed", 0, "Chooses among synthetic grids of one size.",
          limits=SEEDS, whole=True),
    Field("largest_island", "Keep the largest island", False,
          "Take the largest connected part of a disconnected grid."),
    Field("rebalance", "Rebalance the power", False,
          "Scale the generation to the demand where a file's power does not sum to zero."),
)
SYSTEM = (
    Field("power", "Power", "gaussian",
          "Gaussian: drawn around ±105 MW, half of the nodes each. Real: the grid's own data.",
          choices={"gaussian": "Gaussian", "real": "Real"}),
    Field("seed", "Seed", defaults.SEED,
          "Of every random draw: power, first state, tangent vectors, the random strategy.",
          limits=SEEDS, whole=True),
    Field("model", "Model", "kuramoto",
          "Kuramoto: the swing equation. Machine: with voltage dynamics as well.",
          choices={"kuramoto": "Kuramoto", "machine": "Machine"}),
    Field("damping", "Damping α", None,
          "Of all nodes. If empty: the grid's own column, else 5/6, or 2 with real power.",
          "1/s", (1e-3, 1e3)),
    Field("inertia", "Inertia I", None,
          "Of all nodes. If empty: the grid's own column, else 40000.", "kg m²", (1e-3, 1e9)),
    Field("frequency_hz", "Frequency", defaults.FREQUENCY_HZ,
          "The grid's nominal frequency.", "Hz", (1e-3, 1e4)),
    Field("voltage_time", "Voltage time", 1.0,
          "How slowly the machine model's voltages relax.", "s", (1e-3, 1e3)),
    Field("field_voltage", "Field voltage", 1.0,
          "The voltage that an unloaded machine settles at.", "pu", (1e-3, 1e3)),
    Field("reactance", "Reactance X", 1.0,
          "How strongly the machine model's voltages feel their neighbours.", "pu", (1e-3, 1e3)),
)
MACHINE_ONLY = ("voltage_time", "field_voltage", "reactance")
SOLVER = (
    Field("engine", "Engine", "auto",
          "jitc is the error-controlled reference and needs a C compiler; batch is faster. "
          "auto takes jitc for single runs and batch for volume.",
          choices={engine: engine for engine in defaults.ENGINES}),
    Field("tolerance", "Tolerance", defaults.TOLERANCE,
          "The error allowed in one integration step.", "rad", (1e-12, 1e-2)),
    Field("workers", "Cores", None, "How many cores to use. It does not change the numbers.",
          limits=(1, 1024), whole=True, empty="all"),
)
VERDICT = (
    Field("resolution", "Resolution", defaults.RESOLUTION,
          "λ₁ counts as regular below this, and as chaotic above.", "1/s", (1e-5, 1)),
    Field("time_cap", "Time cap", defaults.LYAPUNOV_TIME_CAP,
          "λ₁ is left undecided after this much simulated time.", "s", (10, 1e7)),
)
SWEEP = (
    Field("maximum", "Largest K", None, "If empty: a tenth beyond where the upsweep synchronises.",
          "MW", COUPLINGS, option="--max"),
    Field("step", "Step ΔK", None,
          "If empty: the largest K / 150, or without one the critical coupling / 20.",
          "MW", COUPLINGS),
    Field("growth", "Step growth", 0.0,
          "Steps lengthen to about this share of the coupling, to cross a long tail quickly.",
          limits=(0, 1)),
    Field("transient", "Transient", defaults.SWEEP_TRANSIENT,
          "The time discarded at each coupling.", "s", (0, 1e5)),
    Field("average", "Average", defaults.SWEEP_AVERAGE,
          "The averaging window at each coupling.", "s", SECONDS),
)
SWEEP_EXPONENT = (
    Field("lyapunov", "Measure λ₁ and ξ", True,
          "This takes most of a sweep's time.", option="--no-lyapunov"),
    Field("lyapunov_duration", "Run length", None,
          "Of each Lyapunov run. If empty: until the verdict is decided.", "s", (1, 1e7)),
    *VERDICT,
)
START = (
    Field("coupling", "Coupling K", None,
          "Reached by sweeping up. If empty: a state above the critical coupling with few "
          "unlocked nodes, chaotic if there is one.", "MW", COUPLINGS),
    Field("unlocked", "Unlocked", defaults.UNLOCKED_TARGET,
          "About how many unlocked nodes to look for, when no coupling is given.",
          "nodes", (1, 1e5), whole=True),
)
STRATEGY_NAMES = {
    "lyapunov": "Lyapunov vector", "frequency": "Frequency", "random": "Random", "search": "Search",
}
STRATEGY = (
    Field("strategy", "Strategy", "lyapunov",
          "Which node comes next. Lyapunov vector: the largest ξ. Frequency: the largest |⟨ω⟩|. "
          "Random: any node. Search: a small set found by trial. "
          "Each strategy keeps its own run, for comparison.",
          choices={name: STRATEGY_NAMES[name] for name in defaults.STRATEGIES}),
    Field("solitary_only", "Solitary nodes only", False,
          "Pick among solitary nodes, rather than all unlocked ones."),
)
FEEDBACK = (
    Field("gain", "Gain g", None, "Of the feedback. If empty: 1, or 1.3 for the machine model.",
          limits=(0, 1e3)),
    Field("delay", "Delay τ", defaults.DELAY, "How far back the feedback looks.", "s", (1e-2, 1e3)),
    Field("duration", "Duration", defaults.CONTROL_DURATION,
          "How long the control is on.", "s", SECONDS),
    Field("cap_mw", "Power cap", None,
          "The most power that the control may feed in or draw at each node, as for a battery.",
          "MW", (1e-3, 1e8), empty="none", option="--cap"),
)
MEASUREMENT = (
    Field("settle", "Settle", defaults.CONTROL_SETTLE,
          "The time between switching off and averaging.", "s", (0, 1e5)),
    Field("average", "Average", defaults.CONTROL_AVERAGE, "The averaging window.", "s", SECONDS),
    Field("exponents", "Exponents", 13,
          "How many Lyapunov exponents each step measures. The paper shows 13.",
          limits=(1, 1000), whole=True),
    *VERDICT,
)
# fmt: on
