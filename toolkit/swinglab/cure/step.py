"""One control step: restart from the operating state and control a set of nodes together."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from swinglab.analysis.lyapunov import measure_spectrum
from swinglab.analysis.profile import Profile, measure_profile
from swinglab.analysis.sampling import Thinner, fine_interval, stream_samples
from swinglab.analysis.spectrum import Spectrum
from swinglab.analysis.transient.observers import LastSlip
from swinglab.cure.effort import Effort
from swinglab.cure.operating import OperatingPoint
from swinglab.cure.protocol import Protocol
from swinglab.engines.solver import Solver
from swinglab.grids.wording import counted, examples
from swinglab.models.state import State
from swinglab.support.arrays import Floats, Indices
from swinglab.support.checkpoint import storable

# Traces last this long beyond the control, in s. Where they would have more samples than this,
# they hold means.
TRACE_TAIL = 20.0
MOST_TRACE_SAMPLES = 2000
# Slips after the traces have ended are timed to this, in s.
LATE_SLIP_INTERVAL = 1.0
# Beside the controlled nodes, traces are kept for this many that start out of step: further than
# so many rad/s from the median, on average over the first seconds.
MOST_STRAYS, STRAY_FREQUENCY, STRAY_WINDOW = 24, 1.0, 4.0


@storable
@dataclass(frozen=True, eq=False, repr=False)
class Traces:
    """The frequencies of some nodes through a control step, as a step's `traces` holds them.

    They run from the start of the step until 20 s after the control goes off, or to the end of the
    settling time if that is sooner. Where this would take more than 2000 samples, each value is the
    mean of several.

    Attributes:
        times: The times in s since the start of the step. The control goes on after one delay.
        nodes: The positions in the grid's `ids` of the nodes that were kept. These are the
            controlled ones, up to 24 that start out of step, and a typical one.
        frequency: Their frequencies in rad/s, in the shape (time, node).

    Examples:
        >>> import swinglab
        >>> star = [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
        >>> system = swinglab.build_system(star, power=[-50, -50, 100], damping=1)
        >>> start = {"phase": 0, "frequency": [-4, -4, 8]}
        >>> point = swinglab.operating_point(system, coupling=200, initial=start)
        >>> session = swinglab.ControlSession(point, solver="batch")
        >>> traces = session.step("2").traces
        >>> column = traces.nodes.tolist().index(system.grid.index("2"))
        >>> float(traces.frequency[0, column]), bool(abs(traces.frequency[-1, column]) < 0.01)
        (8.0, True)
    """

    times: Floats
    nodes: Indices
    frequency: NDArray[np.float32]

    def __repr__(self) -> str:
        nodes = counted(len(self.nodes), "node")
        return f"Traces({nodes}, {len(self.times)} times up to {self.times.max(initial=0):g} s)"


@storable
@dataclass(frozen=True, eq=False, repr=False)
class Step:
    """The outcome of controlling some nodes, measured after the control is off again.

    A `ControlSession` returns steps, and keeps them in its list `steps`.

    Attributes:
        controlled: The ids of the controlled nodes, in the order in which they were chosen.
        protocol: The `Protocol` that was used, with its gain filled in.
        profile: The averages over the last window, as a `Profile`. It has each node's
            `mean_frequency` in rad/s, their spread `deviation_hz`, the mask `unlocked`, the
            `unlocked_count`, and whether the grid is `synchronized`.
        state: The `State` at the end of that window.
        traces: The `Traces`, with the `frequency` of some `nodes` at the `times` of the control.
        peak_power_mw: The peak of the control power in MW, with its magnitude summed over the
            nodes.
        energy_mwh: The time integral of that sum, in MWh.
        engine: The engine that integrated the control and the averaging.
        spectrum: The `Spectrum`, with the Lyapunov `exponents` in 1/s, the `verdict` on chaos and
            the Lyapunov `vector` ξ. It is None until these have been measured.
        lock_time: The time from switching on to the last phase slip of any line, in s. It is NaN if
            the grid ends out of step or needed no control, and in results of format version 1.
        chosen_by: The name of the strategy that chose the last node, or "hand" if you named it. It
            is empty if there is no node, or if a stored result does not say.
        tied_with: The ids of the nodes whose ξ was as large as the chosen node's, within the
            errors.

    Examples:
        >>> import swinglab
        >>> star = [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
        >>> system = swinglab.build_system(star, power=[-50, -50, 100], damping=1)
        >>> start = {"phase": 0, "frequency": [-4, -4, 8]}
        >>> point = swinglab.operating_point(system, coupling=200, initial=start)
        >>> session = swinglab.ControlSession(point, solver="batch")
        >>> step = session.step()
        >>> step.controlled, step.chosen_by, step.outcome
        (('2',), 'lyapunov', 'cured')
        >>> step.lock_time < step.protocol.duration
        True
    """

    controlled: tuple[str, ...]
    protocol: Protocol
    profile: Profile
    state: State
    traces: Traces
    peak_power_mw: float
    energy_mwh: float
    engine: str
    spectrum: Spectrum | None = None
    lock_time: float = math.nan
    chosen_by: str = ""
    tied_with: tuple[str, ...] = ()

    def __repr__(self) -> str:
        control = f"controlling {examples(self.controlled)}" if self.controlled else "no control"
        facts = [self.outcome.replace("_", " ")]
        if not self.profile.synchronized:
            facts.append(f"{counted(self.profile.unlocked_count, 'node')} unlocked")
        if not math.isnan(self.lock_time):
            facts.append(f"last slip after {self.lock_time:.1f} s")
        if self.spectrum:
            facts.append(self.spectrum.verdict)
        return f"Step({control}: {', '.join(facts)})"

    @property
    def outcome(self) -> str:
        """What the control achieved, as one of four words.

        - "cured" means that the grid locked while the control was on, and stayed synchronous.
        - "locked_late" means that it locked only after the control was off, which may be luck.
        - "out_of_step" means that some nodes are unlocked in the averaging window.
        - "in_step" means that it ends synchronous and has no `lock_time`, as without control.
        """
        return outcome_of(self.profile, self.lock_time, self.protocol)


def outcome_of(profile: Profile, lock_time: float, protocol: Protocol) -> str:
    """A grid that locks only once the control is off has mostly fallen into step by luck."""
    if not profile.synchronized:
        return "out_of_step"
    if math.isnan(lock_time):
        return "in_step"
    return "locked_late" if lock_time > protocol.duration else "cured"


def run_window(
    operating: OperatingPoint, controlled: Sequence[str], protocol: Protocol, solver: Solver
) -> Step:
    """The quick half of a step: everything but the spectrum."""
    system, solver = operating.system, solver.for_single_run(operating.system)
    feedback, first = protocol.feedback(system, system.grid.indices(controlled)), operating.state
    run = solver.start(system, operating.coupling, first, feedback)
    effort, slips = Effort(run), LastSlip(system, first)

    traced = protocol.off + min(TRACE_TAIL, protocol.settle)
    count = math.ceil(traced / fine_interval(run) - 1e-9)
    stride = math.ceil(count / MOST_TRACE_SAMPLES)
    frequencies = Thinner(first.frequency.astype(np.float32), stride, averaging=True)
    count = stride * math.ceil(count / stride)
    for samples in stream_samples(run, traced, count=count):
        effort.see(samples)
        slips.see(samples)
        frequencies.add(samples.states[:, 1])
    for samples in stream_samples(run, protocol.off + protocol.settle, LATE_SLIP_INTERVAL):
        slips.see(samples)
    profile = measure_profile(run, protocol.average)

    times, frequency = np.linspace(0, traced, count // stride + 1), frequencies.values
    watched = _watched(feedback.nodes, frequency[times <= STRAY_WINDOW].mean(axis=0))
    locked = profile.synchronized and len(controlled) > 0
    return Step(
        tuple(controlled),
        protocol.for_system(system),
        profile,
        run.state.wrapped(),
        Traces(times, watched, frequency[:, watched].astype(np.float32)),
        effort.peak_power_mw,
        effort.energy_mwh,
        solver.engine,
        lock_time=max(slips.time - feedback.on, 0) if locked else math.nan,
    )


def with_spectrum(
    operating: OperatingPoint,
    step: Step,
    solver: Solver,
    on_estimate: Callable[[Spectrum], None] | None = None,
) -> Step:
    """The slow half of a step.

    λ₁, the verdict and ξ come from a run of their own, so that the choice of the next node does
    not depend on how many further exponents are shown.
    """
    start, settings = (operating.system, operating.coupling, step.state), step.protocol.lyapunov()
    leading = measure_spectrum(
        *start, replace(settings, exponents=1), solver, on_estimate=on_estimate
    )
    if settings.exponents == 1:
        return replace(step, spectrum=leading)

    def joined(further: Spectrum) -> Spectrum:
        exponents = np.append(leading.exponents, further.exponents[1:])
        errors, order = np.append(leading.errors, further.errors[1:]), np.argsort(-exponents)
        return replace(leading, exponents=exponents[order], errors=errors[order])

    report = on_estimate and (lambda estimate: on_estimate(joined(estimate)))
    further = measure_spectrum(*start, settings, solver, on_estimate=report)
    return replace(step, spectrum=joined(further))


def control_step(
    operating: OperatingPoint, controlled: Sequence[str], protocol: Protocol, solver: Solver
) -> Step:
    return with_spectrum(operating, run_window(operating, controlled, protocol, solver), solver)


def _watched(controlled: Indices, early_frequency: Floats) -> Indices:
    distance = np.abs(early_frequency - np.median(early_frequency))
    furthest = np.argsort(-distance, kind="stable")[:MOST_STRAYS]
    strays = furthest[distance[furthest] > STRAY_FREQUENCY]
    return np.unique(np.concatenate([controlled, strays, [distance.argmin()]]))
