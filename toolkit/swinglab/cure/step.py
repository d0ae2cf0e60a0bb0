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
@dataclass(frozen=True, eq=False)
class Traces:
    """ω_i(t) in rad/s, shaped (time, node), for the controlled, the stray and one typical node."""

    times: Floats
    nodes: Indices
    frequency: NDArray[np.float32]


@storable
@dataclass(frozen=True, eq=False)
class Step:
    """The outcome of controlling some nodes, measured after the control is off.

    Attributes:
        controlled: the ids of the controlled nodes, in the order they were chosen.
        protocol: the settings used.
        profile: mean frequencies, Δω and clusters.
        state: the state at the end of the averaging window.
        traces: ω_i(t) through the control window.
        peak_power_mw: the largest sum over the nodes of the control power's magnitude.
        energy_mwh: the time integral of that sum.
        engine: the engine that ran the window.
        spectrum: Lyapunov exponents, verdict and ξ; None until they are measured.
        lock_time: from switching on to the last slip of any line, in s. NaN for a grid that ends
            out of step or had no control, and in results of format version 1.
        chosen_by: the strategy that chose the last of the nodes, or "hand". Empty where there
            is no node, or a stored result does not say.
        tied_with: the nodes that this strategy ranked as high, within the errors of ξ.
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

    @property
    def outcome(self) -> str:
        """One of "cured", "locked_late" and "out_of_step"; "in_step" without a `lock_time`."""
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
