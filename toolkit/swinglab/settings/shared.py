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
            "Where the weight w of each line comes from. 'given' takes the file's weight column, "
            "or 1 as in the paper if there is none, and 'unit' sets every weight to 1. 'rating', "
            "'susceptance' and 'admittance' take that property of the line, scaled to a mean of 1. "
            "'admittance' also gives each line the loss angle arctan(r/x).", "given"),
    Setting("dynamics", "Machines", File(),
            "The machine data for a PSS/E, MATPOWER or pandapower case, as a .dyr file or as a "
            "table with the columns bus, H and xd_transient. The case is then reduced to its "
            "classical machines, which become the nodes.", empty="none"),
    Setting("seed", "Synthetic seed", Count(least=0),
            "The seed from which a synthetic grid is grown. Each seed gives another grid of the "
            "same size.", 0, option="--grid-seed", noun="grid seed"),
    Setting("encoding", "Encoding", Kind(),
            "The character encoding of the grid's text files, such as cp1250.",
            automatic="it is detected"),
    Setting("largest_island", "Keep the largest island", Switch(),
            "Keep only the largest connected part of a disconnected grid, instead of refusing "
            "the grid.", False),
    Setting("rebalance", "Rebalance the power", Switch(),
            "Scale the generation to match the demand if the power in a file does not sum to "
            "zero, instead of refusing the file.", False),
))

SYSTEM = Group("system", (
    Setting("power", "Power", Choice({"gaussian": "Gaussian", "real": "Real"}),
            "Where the net power P of each node comes from. 'gaussian' draws it at random, as in "
            "the paper, and 'real' takes it from the grid's data.",
            automatic="a grid of your own that has power data uses it, and all others get "
            "Gaussian power"),
    Setting("seed", "Seed", Count(least=0),
            "The seed of all random numbers, such as the Gaussian power, the initial state, the "
            "tangent vectors and the order of the random strategy.", defaults.SEED),
    Setting("model", "Model", Equations(),
            "The equations of each node. 'kuramoto' is the swing equation, 'machine' is a "
            "synchronous machine with voltage dynamics, and 'droop' is a grid-forming inverter. "
            "A TOML file can hold equations of your own.", defaults.MODELS[0]),
    Setting("parameters", "Parameters", Assignments(),
            "Set a parameter of the model or the controller at all nodes, such as latency=0.1. "
            "Repeat the option to set several.",
            automatic="a parameter comes from the grid's node column of the same name, or else "
            "from the file of the model or controller", option="--set"),
    Setting("damping", "Damping α", Positive(or_zero=True), "The damping α of all nodes.",
            unit="1/s", automatic="it comes from the grid's damping column, or is D/2H in a case "
            "with machine data. Otherwise it is 5/6 with Gaussian power and 2 with real power"),
    Setting("inertia", "Inertia I", Positive(), "The moment of inertia I of all nodes.",
            unit="kg m²", automatic="it comes from the grid's inertia column, or from H in a case "
            "with machine data. Otherwise it is 40000, or 1 in a per-unit system"),
    Setting("loss_angle", "Loss angle", Positive(or_zero=True),
            "The loss angle arctan(r/x) of all lines.", unit="rad",
            automatic="each line keeps the grid's own loss angle, and is lossless if it has none"),
    Setting("frequency_hz", "Frequency", Positive(), "The grid's nominal frequency.", unit="Hz",
            automatic=f"it is {defaults.FREQUENCY_HZ:g} Hz, unless a case with machine data "
            "gives another"),
    Setting("per_unit", "Per unit", Switch(),
            "Treat power, coupling and inertia as plain numbers without units, so that the swing "
            "equation reads θ″ = P − α θ′ + K Σ sin(θ_j − θ_i). Every value that is otherwise in "
            "MW is then per unit.", False),
    # The app has a field for every parameter of whichever model is chosen.
    Setting("voltage_time", "Voltage time", Positive(),
            "The time constant m_v with which the voltages of the machine and droop models relax.",
            1.0, unit="s", app=False),
    Setting("field_voltage", "Field voltage", Positive(),
            "The field voltage E_f of the machine and droop models. An unloaded node settles at "
            "this voltage.", 1.0, unit="pu", app=False),
    Setting("reactance", "Reactance X", Positive(),
            "The reactance X of the machine model. It sets how strongly a node's voltage responds "
            "to its neighbours.", 1.0, unit="pu", app=False),
))

SOLVER = Group("solver", (
    Setting("engine", "Engine", Choice.of(defaults.ENGINES),
            "The integrator. 'jitc' controls the error of every step, and needs a C compiler. "
            "'batch' is faster, and checks the error at intervals. 'auto' takes jitc for single "
            "runs, and batch for studies that need many.", "auto"),
    Setting("tolerance", "Tolerance", Between(*defaults.TOLERANCE_RANGE),
            "The absolute error allowed in one integration step.", defaults.TOLERANCE, unit="rad"),
    Setting("workers", "Cores", Count(most=defaults.MOST_WORKERS),
            "The number of processor cores to use. The results do not depend on it.",
            automatic="all cores are used", empty="all", noun="number of workers", scenario=False),
    Setting("scheduler", "Scheduler", Kind(),
            "The address of a dask scheduler, such as tcp://127.0.0.1:8786, whose cluster then "
            "runs the independent jobs.", automatic="everything runs on this computer",
            scenario=False, app=False),
))

# A study records the coupling and the state that these three lead to.
COUPLING = Setting("coupling", "Coupling K", Positive(or_zero=True),
                   "The coupling strength K. It is the most power that a line of weight 1 can "
                   "carry.", unit="MW",
                   automatic=f"it is {defaults.COUPLING_RATIO:g} times the critical coupling K_c, "
                   "or the base power of a case with machine data", inherited=True, recorded=False)
INITIAL = Setting("initial", "Initial state", File(),
                  "The state to start from, as a CSV state file or a result file.",
                  automatic="the study goes on from an earlier result's state. Without one, it "
                  "starts from a random state that the seed fixes", recorded=False, app=False)
# Of a run at one coupling.
FIRST_STATE = replace(INITIAL, automatic=f"{INITIAL.automatic}, or from the power flow of a case "
                      "with machine data")
DIRECTION = Setting("direction", "Direction", Choice.of(("up", "down")),
                    "The branch to take the state from, if the study starts from the result of a "
                    "sweep. 'up' is the branch of rising coupling, and 'down' that of falling "
                    "coupling.", automatic="the upsweep is taken", recorded=False, app=False)

OPERATING_POINT = Group("operating_point", (
    Setting("coupling", "Coupling K", OrWord(Positive(or_zero=True), "auto"),
            "The coupling strength K of the state to be cured. If no state is given, the study "
            "finds one by raising the coupling step by step from zero.", "auto", unit="MW",
            automatic="that sweep looks for a state above the critical coupling K_c that has a "
            "few unlocked nodes, and prefers a chaotic one. An earlier result at one coupling "
            "keeps that coupling, and so does a case with machine data", recorded=False),
    Setting("unlocked", "Unlocked", Count(),
            "Roughly how many unlocked nodes the state should have, if its coupling is chosen "
            "automatically. A node is unlocked if it is out of step with the main cluster.",
            defaults.UNLOCKED_TARGET, unit="nodes", noun="number of unlocked nodes",
            recorded=False),
    Setting("force", "Force", Switch(),
            "Run even below the critical coupling K_c, where the grid has no synchronous state "
            "and no control can work.", False, recorded=False, app=False),
    INITIAL,
    DIRECTION,
))

VERDICT = (
    Setting("resolution", "Resolution", Positive(),
            "The threshold on the largest Lyapunov exponent λ₁. The motion counts as chaotic if "
            "λ₁ is clearly above it, and as regular if λ₁ is clearly below.",
            defaults.RESOLUTION, unit="1/s"),
    Setting("time_cap", "Time cap", Time(),
            "The longest simulated time to spend on telling chaos from regular motion. After it, "
            "the verdict is 'undecided'.", defaults.LYAPUNOV_TIME_CAP, unit="s"),
)
CONTROLLER = Setting("controller", "Controller", Equations(),
                     "The feedback law at the controlled nodes. 'pyragas' is the paper's "
                     "time-delayed feedback, 'proportional' adds damping, and 'difference' reacts "
                     "to the frequency differences to a node's neighbours. A TOML file can hold a "
                     "law of your own.", defaults.CONTROLLER, inherited=True)
GAIN = Setting("gain", "Gain g", OrWord(Positive(or_zero=True), "auto", means_none=True),
               "The gain g of the feedback, which sets its strength.", inherited=True,
               automatic="it is 1, or 1.3 for the machine model, unless the grid has a gain column")
DELAY = Setting("delay", "Delay τ", Between(defaults.SHORTEST_DELAY, defaults.LONGEST_DELAY),
                "The delay τ of the feedback. Time-delayed feedback compares a node's phase with "
                "its phase this long ago.", defaults.DELAY, unit="s", inherited=True)
CAP = Setting("cap_mw", "Power cap", OrWord(Positive(), "none", means_none=True),
              "The most power that the control may feed in or draw at each node. It stands for "
              "the rating of a battery, for example.", unit="MW", automatic="there is no limit",
              empty="none", option="--cap", noun="cap on control power", inherited=True)
WINDOW = (
    Setting("duration", "Duration", Time(), "The time for which the control stays on.",
            defaults.CONTROL_DURATION, unit="s", noun="control duration", inherited=True),
    CAP,
)
AFTERWARDS = (
    Setting("settle", "Settle", Time(or_zero=True),
            "The time that the grid gets to settle after the control is switched off.",
            defaults.CONTROL_SETTLE, unit="s", noun="settling time", inherited=True),
    Setting("average", "Average", Time(),
            "The length of the averaging window that follows the settling time. A node counts as "
            "unlocked if it slips against the main cluster in this window.",
            defaults.CONTROL_AVERAGE, unit="s", noun="averaging time", inherited=True),
)
FEEDBACK = (CONTROLLER, GAIN, DELAY, *WINDOW)
MEASUREMENT = (
    *AFTERWARDS,
    Setting("exponents", "Exponents", Count(),
            "The number of Lyapunov exponents to measure after each control step. The paper "
            "shows 13.", 1, noun="number of exponents"),
    *VERDICT,
)
PROTOCOL = Group("protocol", (*FEEDBACK, *MEASUREMENT))

# Of one run. Its result records the feedback only if some node is under it.
CONTROL = Setting("control", "Control", Ids(), "The ids of the nodes to put under control.", (),
                  automatic="no node is controlled", empty="none")
CONTROLLED_RUN = (
    CONTROL,
    replace(CONTROLLER, default=None, automatic=f"it is {defaults.CONTROLLER!r}", recorded=False),
    replace(GAIN, kind=PerNode(or_zero=True), recorded=False),
    replace(DELAY, recorded=False),
    replace(CAP, kind=OrWord(Positive(), "none"), recorded=False),
)
OVERLOAD = Setting("overload", "Overload at", Positive(),
                   "The share of its capacity K w at which a line trips by overload, such as 0.7. "
                   "The line then stays open, which can start a cascade.",
                   automatic="no line trips by overload", empty="never",
                   noun="share at which lines open")
INTERVAL = Setting("interval", "Interval", Time(),
                   "The time between two samples of the stored time series.", unit="s",
                   automatic="it is short enough to resolve the grid's motion")
# Of the studies that strike the synchronous state.
WAIT = (
    Setting("settle", "Settle", Time(or_zero=True),
            "The time that the grid gets to resynchronise after the disturbance.", unit="s",
            automatic="it is 50/α for the smallest damping α, but at least 60 s",
            noun="settling time"),
    Setting("average", "Average", Time(),
            "The length of the averaging window that follows the settling time. The grid counts "
            "as synchronous if no line slips in this window.", unit="s",
            automatic="it is a third of the default settling time", noun="averaging time"),
)
# fmt: on
