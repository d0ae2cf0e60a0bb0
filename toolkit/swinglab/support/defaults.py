"""Defaults and choices. They import nothing, so that `--help` can show them at once."""


class Fallback(float):
    """A default that gives way to a value from elsewhere, such as an earlier result or a column."""


MODELS = ("kuramoto", "machine", "droop")
CONTROLLERS = ("pyragas", "proportional", "difference")
CONTROLLER = CONTROLLERS[0]
POWERS = ("gaussian", "real")
ENGINES = ("auto", "jitc", "batch")
STRATEGIES = ("lyapunov", "frequency", "random", "search")

# Chosen because it gives `germany` a chaotic operating point; not every seed does.
SEED = 4

# The paper's values.
FREQUENCY_HZ = 50.0
INERTIA = 40e3
DAMPING = {"gaussian": 5 / 6, "real": 2.0}
GAIN = {"kuramoto": 1.0, "machine": 1.3}
DELAY = 4.0
DELAY_UNLESS_STORED = Fallback(DELAY)
CONTROL_DURATION = 40.0
CONTROL_AVERAGE = 80.0
SWEEP_TRANSIENT = 400.0
SWEEP_AVERAGE = 100.0
SIMULATION_DURATION = SWEEP_TRANSIENT + SWEEP_AVERAGE
UNLOCKED_TARGET = 10

# Limits well above real use, beyond which a request would only fill the memory.
MOST_SEEDS = 10_000
MOST_SAMPLES, MOST_KICKS, MOST_GRIDS = 1_000_000, 20_000_000, 100_000
LONGEST_DELAY = 1000.0
MOST_WORKERS = 4096
# No step may be longer than a lag, so a shorter one would make every run crawl.
SHORTEST_DELAY = 1e-3
# Below this range rounding takes over; above it the steps no longer follow the swings.
TOLERANCE_RANGE = (1e-12, 1e-2)

# The default coupling, as a multiple of K_c: synchrony exists there, and so do broken states.
COUPLING_RATIO = 1.5
# Kicks per node: enough for 95 % intervals no wider than ±0.1.
BASIN_SAMPLES = 100
# First, last and count of `tune`'s geometric axes, which pass through the paper's g = 1, τ = 4 s.
TUNE_GAINS = (0.1, 100.0, 16)
TUNE_DELAYS = (0.25, 16.0, 16)

# Transients decay as exp(−αt/2): by eighteen orders of magnitude at the default damping.
CONTROL_SETTLE = 100.0
# Keeps the state error below 1e-3 after 20 s on `germany` with solitary nodes.
TOLERANCE = 1e-5
# Of the verdict on λ₁, in 1/s: half of the weakest chaos seen on the German grids.
RESOLUTION = 0.005
# A regular state needs about 10 / RESOLUTION seconds to be told from weak chaos.
LYAPUNOV_TIME_CAP = 5000.0

MODE_COUNT, MOST_MODES = 10, 10_000
