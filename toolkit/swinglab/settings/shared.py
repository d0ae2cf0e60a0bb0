"""The settings that several studies share."""

from dataclasses import replace

from swinglab.settings.kinds import (
    Assignments,
    Between,
    Choice,
    Count,
    Equations,
    File,
    Ids,
    Kind,
    OrWord,
    PerNode,
    Positive,
    Switch,
    Time,
)
from swinglab.settings.setting import Group, Setting
from swinglab.support import defaults

# fmt: off
GRID = Group("grid", (
    Setting("weights", "Line weights",
            Choice({"given": "As given", "unit": "All 1", "rating": "By rating",
                    "susceptance": "By susceptance", "admittance": "By admittance, with losses"}),
            "How strong each line is. As given, it is the file's weight column, or 1 as in the "
            "paper. The others are scaled to a mean of 1, and admittance also takes each line's "
            "loss angle from its r and x.", "given"),
    Setting("dynamics", "Machines", File(),
            "A .dyr file, or a table of bus, H and xd_transient, for a PSS/E, MATPOWER or "
            "pandapower case. The nodes are then the case's machines.", empty="none"),
    Setting("seed", "Synthetic seed", Count(least=0), "Chooses among synthetic grids of one size.",
            0, option="--grid-seed", noun="grid seed"),
    Setting("encoding", "Encoding", Kind(),
            "The encoding of the grid's text files, such as cp1250.", automatic="detected"),
    Setting("largest_island", "Keep the largest island", Switch(),
            "Take the largest connected part of a disconnected grid.", False),
    Setting("rebalance", "Rebalance the power", Switch(),
            "Scale the generation to the demand where a file's power does not sum to zero.", False),
))

SYSTEM = Group("system", (
    Setting("power", "Power", Choice({"gaussian": "Gaussian", "real": "Real"}),
            "Gaussian power is drawn at random as in the paper, and real power is the grid's own.",
            automatic="real for your own grid if it has power data, else gaussian"),
    Setting("seed", "Seed", Count(least=0),
            "The seed of every random draw: power, first state, tangent vectors, random strategy.",
            defaults.SEED),
    Setting("model", "Model", Equations(defaults.MODELS),
            "The equations of a node: kuramoto is the swing equation, machine and droop add "
            "voltage dynamics, and a TOML file holds your own.", defaults.MODELS[0]),
    Setting("parameters", "Parameters", Assignments(),
            "Set a parameter of the model or the controller at all nodes. Repeat it for several.",
            automatic="the node column of its name, else the default in its file", option="--set"),
    Setting("damping", "Damping α", Positive(or_zero=True), "The damping α of all nodes.",
            unit="1/s", automatic="the grid's own column, else 5/6, or 2 with real power"),
    Setting("inertia", "Inertia I", Positive(), "The inertia I of all nodes.", unit="kg m²",
            automatic="the grid's own column, else 40000, or 1 per unit"),
    Setting("loss_angle", "Loss angle", Positive(or_zero=True),
            "The loss angle arctan(r/x) of all lines.", unit="rad",
            automatic="the line column loss_angle, else 0"),
    Setting("frequency_hz", "Frequency", Positive(), "The grid's nominal frequency.", unit="Hz",
            automatic=f"that of a case with machines, else {defaults.FREQUENCY_HZ:g}"),
    Setting("per_unit", "Per unit", Switch(),
            "Take power and inertia as plain numbers, so that the swing equation reads "
            "θ″ = P − α θ′ + K Σ sin.", False),
    # The app has a field for every parameter of whichever model is chosen.
    Setting("voltage_time", "Voltage time", Positive(),
            "How slowly the machine model's voltages relax.", 1.0, unit="s", app=False),
    Setting("field_voltage", "Field voltage", Positive(),
            "The voltage that an unloaded machine settles at.", 1.0, unit="pu", app=False),
    Setting("reactance", "Reactance X", Positive(),
            "How strongly the machine model's voltages feel their neighbours.", 1.0, unit="pu",
            app=False),
))

SOLVER = Group("solver", (
    Setting("engine", "Engine", Choice.of(defaults.ENGINES),
            "jitc is the error-controlled reference and needs a C compiler; batch is faster. "
            "auto takes jitc for single runs and batch for volume.", "auto"),
    Setting("tolerance", "Tolerance", Between(*defaults.TOLERANCE_RANGE),
            "The error allowed in one integration step.", defaults.TOLERANCE, unit="rad"),
    Setting("workers", "Cores", Count(most=defaults.MOST_WORKERS),
            "How many cores to use. It does not change the numbers.",
            automatic="all", empty="all", noun="number of workers", scenario=False),
    Setting("scheduler", "Scheduler", Kind(),
            "The address of a dask scheduler that takes the independent jobs.",
            scenario=False, app=False),
))

# A study records the coupling and the state that these three lead to.
COUPLING = Setting("coupling", "Coupling K", Positive(or_zero=True),
                   "The coupling K, which is the most power that a line of weight 1 can carry.",
                   unit="MW", automatic="that of a case with machines, else 1.5 K_c",
                   inherited=True, recorded=False)
INITIAL = Setting("initial", "Initial state", File(),
                  "Start from this state file or result.", recorded=False, app=False)
DIRECTION = Setting("direction", "Direction", Choice.of(("up", "down")),
                    "The branch of a sweep to go on from.",
                    automatic="up", recorded=False, app=False)

OPERATING_POINT = Group("operating_point", (
    Setting("coupling", "Coupling K", OrWord(Positive(or_zero=True), "auto"),
            "The coupling K, reached by sweeping up. Left on auto, it is that of a state above the "
            "critical coupling with few unlocked nodes, chaotic if there is one.",
            "auto", unit="MW", recorded=False),
    Setting("unlocked", "Unlocked", Count(),
            "About how many unlocked nodes to look for when no coupling is given.",
            defaults.UNLOCKED_TARGET, unit="nodes", noun="number of unlocked nodes",
            recorded=False),
    Setting("force", "Force", Switch(),
            "Run even below the critical coupling, where no control can work.", False,
            recorded=False, app=False),
    INITIAL,
    DIRECTION,
))

VERDICT = (
    Setting("resolution", "Resolution", Positive(),
            "λ₁ counts as regular below this, and as chaotic above.",
            defaults.RESOLUTION, unit="1/s"),
    Setting("time_cap", "Time cap", Time(), "λ₁ is left undecided after this much simulated time.",
            defaults.LYAPUNOV_TIME_CAP, unit="s"),
)
CONTROLLER = Setting("controller", "Controller", Equations(defaults.CONTROLLERS),
                     "The equations of the control: pyragas is the paper's delayed feedback, "
                     "proportional adds damping, difference compares a node with its neighbours, "
                     "and a TOML file holds your own.", defaults.CONTROLLER, inherited=True)
GAIN = Setting("gain", "Gain g", OrWord(Positive(or_zero=True), "auto", means_none=True),
               "The gain g of the feedback.", inherited=True,
               automatic="the grid's column gain, else 1, or 1.3 for the machine model")
DELAY = Setting("delay", "Delay τ", Between(defaults.SHORTEST_DELAY, defaults.LONGEST_DELAY),
                "The delay τ, which is how far back the feedback looks.",
                defaults.DELAY, unit="s", inherited=True)
CAP = Setting("cap_mw", "Power cap", OrWord(Positive(), "none", means_none=True),
              "The most power that the control may feed in or draw at each node, as for a battery.",
              unit="MW", automatic="none", empty="none", option="--cap",
              noun="cap on control power", inherited=True)
WINDOW = (
    Setting("duration", "Duration", Time(), "How long the control is on.",
            defaults.CONTROL_DURATION, unit="s", noun="control duration", inherited=True),
    CAP,
)
AFTERWARDS = (
    Setting("settle", "Settle", Time(or_zero=True),
            "The time between switching the control off and averaging.",
            defaults.CONTROL_SETTLE, unit="s", noun="settling time", inherited=True),
    Setting("average", "Average", Time(), "The averaging window that follows.",
            defaults.CONTROL_AVERAGE, unit="s", noun="averaging time", inherited=True),
)
FEEDBACK = (CONTROLLER, GAIN, DELAY, *WINDOW)
MEASUREMENT = (
    *AFTERWARDS,
    Setting("exponents", "Exponents", Count(),
            "How many Lyapunov exponents each step measures. The paper shows 13.", 1,
            noun="number of exponents"),
    *VERDICT,
)
PROTOCOL = Group("protocol", (*FEEDBACK, *MEASUREMENT))

# Of one run. Its result records the feedback only if some node is under it.
CONTROL = Setting("control", "Control", Ids(), "The nodes under feedback.", (), empty="none")
CONTROLLED_RUN = (
    CONTROL,
    replace(CONTROLLER, default=None, automatic=defaults.CONTROLLER, recorded=False),
    replace(GAIN, kind=PerNode(or_zero=True), recorded=False),
    replace(DELAY, recorded=False),
    replace(CAP, kind=OrWord(Positive(), "none"), recorded=False),
)
OVERLOAD = Setting("overload", "Overload at", Positive(),
                   "A line opens for good as soon as it carries this share of its capacity.",
                   automatic="never", empty="never", noun="share at which lines open")
INTERVAL = Setting("interval", "Interval", Time(), "The spacing of the stored series.", unit="s",
                   automatic="one that resolves the motion")
# Of the studies that strike the synchronous state.
WAIT = (
    Setting("settle", "Settle", Time(or_zero=True),
            "How long the grid has to fall into step after the disturbance.", unit="s",
            automatic="50/α for the smallest α, and at least 60", noun="settling time"),
    Setting("average", "Average", Time(), "The window in which it is then judged.", unit="s",
            automatic="a third of the automatic wait", noun="averaging time"),
)
# fmt: on
