"""The operating point: the uncontrolled state that every control step restarts from."""

import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from swinglab.analysis.lyapunov import LyapunovSettings, measure_spectrum
from swinglab.analysis.sweep import (
    MOST_OPEN_STEPS,
    SweepPoint,
    SweepSettings,
    carry_through,
    multiple,
    natural_step,
    settle,
)
from swinglab.analysis.synchronous import critical_coupling
from swinglab.analysis.transient.settling import mention_short_wait
from swinglab.engines.jobs import job_pool
from swinglab.engines.solver import Solver
from swinglab.models.state import State, random_state
from swinglab.models.system import System
from swinglab.models.units import power_text
from swinglab.support.checkpoint import NO_CHECKPOINT, Checkpoint
from swinglab.support.defaults import UNLOCKED_TARGET
from swinglab.support.errors import ImpossibleError
from swinglab.support.progress import notice, task

# Right at K_c the synchronous state has next to no basin.
CRITICAL_MARGIN = 1.03
# Candidates have from half to one and a half times the wanted number of unlocked nodes, and on
# a large grid no more than this share of all.
BAND, LARGE_GRID, LARGEST_SHARE = 0.5, 200, 0.05
MOST_CANDIDATES = 24
# Chaos must outlast this long a transient, in s, or it may be gone when the steps begin.
CHAOS_TEST = LyapunovSettings(transient=1000.0, time_cap=2000.0)


@dataclass(frozen=True, eq=False, repr=False)
class OperatingPoint:
    """The uncontrolled state that is to be cured, with its system and its coupling.

    `operating_point` returns one. Give it to a `ControlSession`, whose steps all restart from it,
    or to `tune`.

    Attributes:
        system: The `System`.
        coupling: The coupling K, in MW.
        state: The `State`, with each node's `phase` in rad and `frequency` in rad/s.
        engine: The engine whose sweep led to the state. It is empty for a state that you gave.

    Examples:
        >>> import swinglab
        >>> star = [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
        >>> system = swinglab.build_system(star, power=[-50, -50, 100], damping=1)
        >>> start = {"phase": 0, "frequency": [-4, -4, 8]}
        >>> point = swinglab.operating_point(system, coupling=200, initial=start)
        >>> point.coupling, point.state.frequency.tolist()
        (200.0, [-4.0, -4.0, 8.0])
    """

    system: System
    coupling: float
    state: State
    engine: str = ""

    def __repr__(self) -> str:
        return f"OperatingPoint({self.system!r}, K = {power_text(self.system, self.coupling)})"


def _band(system: System, target: int) -> tuple[float, float]:
    most = (1 + BAND) * target
    if system.grid.size >= LARGE_GRID:
        most = min(most, max(LARGEST_SHARE * system.grid.size, target))
    return (1 - BAND) * target, most


def find_on_upsweep(
    system: System,
    solver: Solver,
    target: int = UNLOCKED_TARGET,
    checkpoint: Checkpoint = NO_CHECKPOINT,
    on_point: Callable[[SweepPoint], None] | None = None,
) -> OperatingPoint:
    """Sweep up until too few nodes are unlocked, then choose among the states passed.

    The first state that meets the target has no rival, so the sweep ends there if it is chaotic.
    """
    settings, (fewest, _) = SweepSettings(), _band(system, target)
    mention_short_wait(system, settings.transient, "sweep with a --transient")
    lowest = CRITICAL_MARGIN * critical_coupling(system).coupling_mw
    couplings, points = settings.couplings(system), []
    upsweep = carry_through(
        system, couplings, random_state(system), settings, solver, checkpoint.part("up")
    )
    with task("Sweeping up") as progress:
        for point in upsweep:
            count = point.profile.unlocked_count
            progress.update(point.coupling, point.brief(system))
            if on_point:
                on_point(point)
            if point.coupling < lowest:
                continue
            points.append(point)
            exact = [passed for passed in points if passed.profile.unlocked_count == target]
            is_best = count > 0 and exact == [point]
            if is_best and _first_chaotic(system, exact, solver, checkpoint.part("chaos")):
                engine = solver.for_volume().engine
                return OperatingPoint(system, point.coupling, point.state, engine)
            if count < fewest:
                break
    return choose_point(system, points, solver, target, checkpoint)


def choose_point(
    system: System,
    upsweep: Iterable[SweepPoint],
    solver: Solver,
    target: int = UNLOCKED_TARGET,
    checkpoint: Checkpoint = NO_CHECKPOINT,
) -> OperatingPoint:
    """The state above K_c with nearest `target` unlocked nodes, chaotic if there is one."""
    critical, engine = critical_coupling(system).coupling_mw, solver.for_volume().engine
    above = [point for point in upsweep if point.coupling >= CRITICAL_MARGIN * critical]
    if not above:
        raise ImpossibleError(
            "The sweep has no point safely above the critical coupling "
            f"K_c = {power_text(system, critical)}, where control could work. "
            "Sweep again with a larger --max."
        )
    broken = [point for point in above if not point.profile.synchronized]
    if not broken:
        notice("Above K_c the sweep is synchronised by itself, so there is nothing to cure.")
        return OperatingPoint(system, above[0].coupling, above[0].state, engine)

    broken.sort(key=lambda point: abs(point.profile.unlocked_count - target))
    fewest, most = _band(system, target)
    in_band = [point for point in broken if fewest <= point.profile.unlocked_count <= most]
    candidates = in_band[:MOST_CANDIDATES] or broken[:1]
    chosen = _first_chaotic(system, candidates, solver, checkpoint.part("chaos"))
    if chosen is None:
        notice("No state with few unlocked nodes was found chaotic; going on with one that is not.")
        chosen = candidates[0]
    return OperatingPoint(system, chosen.coupling, chosen.state, engine)


def _first_chaotic(
    system: System, candidates: list[SweepPoint], solver: Solver, checkpoint: Checkpoint
) -> SweepPoint | None:
    """Tests run side by side, and stop once no better candidate can still turn out chaotic."""
    ruled_out: dict[int, bool] = {}
    with (
        task("Looking for chaos", len(candidates)) as progress,
        job_pool(solver, checkpoint) as pool,
    ):
        for index, point in enumerate(candidates):
            job = (system, point.coupling, point.state, CHAOS_TEST, solver.for_job())
            pool.submit(str(index), measure_spectrum, *job)
        for key, spectrum in pool.finished():
            ruled_out[int(key)] = spectrum.verdict != "chaotic"
            progress.update(len(ruled_out))
            best = next(index for index in itertools.count() if not ruled_out.get(index))
            if best in ruled_out:
                return candidates[best]
    return None


def reach_coupling(
    system: System,
    coupling: float,
    solver: Solver,
    known: Iterable[SweepPoint] = (),
    checkpoint: Checkpoint = NO_CHECKPOINT,
) -> OperatingPoint:
    """Sweep up to exactly this coupling, from the last of any `known` upsweep points below it."""
    mention_short_wait(system, SweepSettings().transient, "sweep with a --transient")
    below = [point for point in known if point.coupling <= coupling]
    start, state = (below[-1].coupling, below[-1].state) if below else (0.0, random_state(system))
    if below:
        notice(f"Going on from {below[-1].describe(system, 'up')}.")
    # The default sweep's own couplings, so that naming the K that "auto" chose repeats its state.
    step = natural_step(system)
    step *= max(math.ceil(coupling / step / MOST_OPEN_STEPS), 1)
    on_the_way = [multiple(index, step) for index in range(math.ceil(coupling / step - 1e-6))]
    couplings = [value for value in (*on_the_way, coupling) if not below or value > start]
    with task("Sweeping up", len(couplings)) as progress:
        upsweep = carry_through(
            system, couplings, state, SweepSettings(), solver, checkpoint.part("approach")
        )
        for done, point in enumerate(upsweep, start=1):
            state = point.state
            progress.update(done, point.brief(system))
    return OperatingPoint(system, float(coupling), state, solver.for_volume().engine)


def descend_to(
    system: System,
    coupling: float,
    solver: Solver,
    downsweep: list[SweepPoint],
    checkpoint: Checkpoint = NO_CHECKPOINT,
) -> OperatingPoint:
    """Settle at exactly this coupling, from the last point that a downsweep had before it."""
    point = next((point for point in downsweep if point.coupling >= coupling), downsweep[-1])
    notice(f"Going on from {point.describe(system, 'down')}.")
    if point.coupling != coupling:
        job = (system, coupling, point.state, SweepSettings(), solver.for_job())
        point = checkpoint.remember("descent", settle, *job)
    return OperatingPoint(system, float(coupling), point.state, solver.for_volume().engine)
