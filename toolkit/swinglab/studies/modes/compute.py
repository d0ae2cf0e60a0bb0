"""The function `modes`."""

from collections.abc import Iterable
from typing import Any

import xarray as xr

from swinglab.analysis.modes.modes import find_modes
from swinglab.analysis.synchronous import any_locked_state
from swinglab.cure.at_rest import mention_control_at_rest
from swinglab.equations.texts import Controller
from swinglab.studies.declared import declared
from swinglab.studies.destination import Destination
from swinglab.studies.inputs import Source
from swinglab.studies.modes.dataset import modes_dataset
from swinglab.studies.modes.report import doubt
from swinglab.studies.modes.settings import STUDY
from swinglab.support.defaults import DELAY_UNLESS_STORED, MODE_COUNT
from swinglab.support.files import PathLike
from swinglab.support.progress import notice, task


@declared(STUDY.keywords)
def modes(
    source: Any = "germany",
    *,
    coupling: float | None = None,
    count: int = MODE_COUNT,
    control: Iterable[str] = (),
    controller: Controller | PathLike | None = None,
    gain: float | None = None,
    delay: float = DELAY_UNLESS_STORED,
    cap_mw: float | str | None = None,
    output: PathLike | None = None,
    overwrite: bool = False,
) -> xr.Dataset:
    """Find the rightmost roots of the equations, linearised around the synchronous state.

    A small deviation is a sum of modes, each of which changes as exp(root × t). Under delayed
    control there are infinitely many. The root at 0 that shifts all phases is left out.

    Returns:
        Along `mode`, by falling real part: `real` in 1/s, `imag` in rad/s, `mode_frequency_hz` and
        `damping_ratio`, and for each node its `participation`, `shape_amplitude` and
        `shape_angle`. The attribute `stable` is 1 if no root grows, and `certain` is 1 if no root
        was missed to the right of any of these.

    Example:
        >>> swinglab.modes("synthetic:20", control=["1", "2"], count=3)["real"]
    """
    origin = Source.of(source)
    system, coupling = origin.system, origin.coupling(coupling)
    feedback = origin.feedback(control, gain, delay, controller=controller, cap_mw=cap_mw)
    destination = Destination(STUDY, locals())
    with task("Finding the modes"):
        rest = any_locked_state(system, coupling)
        mention_control_at_rest(system, coupling, feedback)
        result = modes_dataset(rest, feedback, find_modes(rest, feedback, count))
    if warning := doubt(result):
        notice(warning)
    return destination.deliver(result)
