"""One control step: restart from the operating state and control a set of nodes together."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from swinglab.analysis.lyapunov import measure_spectrum
from swinglab.analysis.profile import Profile, measure_profile
from swinglab.analysis.sampling import stream_samples
from swinglab.analysis.spectrum import Spectrum
from swinglab.cure.operating import OperatingPoint
from swinglab.cure.protocol import Protocol
from swinglab.engines.run import Run
from swinglab.engines.solver import Solver
from swinglab.models.feedback import Feedback
from swinglab.models.state import State
from swinglab.support.arrays import Floats, Indices
from swinglab.support.checkpoint import storable

# Traces resolve a solitary node's swings and last this long beyond the control, in s.
TRACE_INTERVAL, TRACE_TAIL = 0.05, 20.0
MOST_TRACE_SAMPLES = 2000
# Beside the controlled nodes, traces are kept for this many that start out of step: further than
# so many rad/s from the median, on average over the first seconds.
MOST_STRAYS, STRAY_FREQUENCY, STRAY_WINDOW = 24, 1.0, 4.0
SECONDS_PER_HOUR = 3600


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


def run_window(
    operating: OperatingPoint, controlled: Sequence[str], protocol: Protocol, solver: Solver
) -> Step:
    """The quick half of a step: everything but the spectrum."""
    system, solver = operating.system, solver.for_single_run(operating.system)
    feedback = protocol.feedback(system, system.grid.indices(controlled))
    run = solver.start(system, operating.coupling, operating.state, feedback)
    times, phases, frequencies = _record(
        run, feedback.nodes, protocol.off + min(TRACE_TAIL, protocol.settle)
    )
    run.advance(protocol.off + protocol.settle)
    profile = measure_profile(run, protocol.average)
    watched = _watched(feedback.nodes, frequencies[times <= STRAY_WINDOW].mean(axis=0))
    return Step(
        tuple(controlled),
        protocol.for_system(system),
        profile,
        run.state.wrapped(),
        Traces(times, watched, frequencies[:, watched]),
        *control_effort(run, feedback, times, phases),
        solver.engine,
    )


def with_spectrum(
    operating: OperatingPoint,
    step: Step,
    solver: Solver,
    on_estimate: Callable[[Spectrum], None] | None = None,
) -> Step:
    """The slow half of a step."""
    job = (operating.system, operating.coupling, step.state, step.protocol.lyapunov(), solver)
    return replace(step, spectrum=measure_spectrum(*job, on_estimate=on_estimate))


def control_step(
    operating: OperatingPoint, controlled: Sequence[str], protocol: Protocol, solver: Solver
) -> Step:
    return with_spectrum(operating, run_window(operating, controlled, protocol, solver), solver)


def _record(run: Run, nodes: Indices, until: float) -> tuple[Floats, Floats, NDArray[np.float32]]:
    """Times, the phases of `nodes` and all frequencies, from the run's start."""
    first = run.state
    parts = [(np.zeros(1), first.phase[None, nodes], first.frequency[None].astype(np.float32))]
    for samples in stream_samples(run, until, max(TRACE_INTERVAL, until / MOST_TRACE_SAMPLES)):
        states = samples.states
        parts.append((samples.times, states[:, 0, nodes], states[:, 1].astype(np.float32)))
    times, phases, frequencies = map(np.concatenate, zip(*parts, strict=True))
    return times, phases, frequencies


def _watched(controlled: Indices, early_frequency: Floats) -> Indices:
    distance = np.abs(early_frequency - np.median(early_frequency))
    furthest = np.argsort(-distance, kind="stable")[:MOST_STRAYS]
    strays = furthest[distance[furthest] > STRAY_FREQUENCY]
    return np.unique(np.concatenate([controlled, strays, [distance.argmin()]]))


def control_effort(
    run: Run, feedback: Feedback, times: Floats, phases: Floats
) -> tuple[float, float]:
    """Peak power in MW and energy in MWh."""
    if not len(feedback.nodes):
        return 0.0, 0.0
    inside = times[(times > feedback.on) & (times < feedback.off)]
    window = np.concatenate([[feedback.on], inside, [feedback.off]])
    advance = [
        np.interp(window, times, phase) - np.interp(window - feedback.delay, times, phase)
        for phase in phases.T
    ]
    power = np.abs(feedback.power_mw(run.system, np.transpose(advance))).sum(axis=1)
    return float(power.max()), float(np.trapezoid(power, window) / SECONDS_PER_HOUR)
