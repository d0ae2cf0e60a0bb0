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
from swinglab.studies.modes.dataset import CONTENTS, modes_dataset
from swinglab.studies.modes.report import doubt
from swinglab.studies.modes.settings import STUDY
from swinglab.support.defaults import DELAY_UNLESS_STORED, MODE_COUNT
from swinglab.support.files import PathLike
from swinglab.support.progress import notice, task


@declared(STUDY, {"contents": CONTENTS})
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
    """Find the least damped modes of the synchronous state, with or without control.

    {details}

    Returns:
        {dataset}

        {contents}

        The initial state is the synchronous one. The attribute `stable` is 1 if no mode grows.
        `certain` is 1 if no root with a larger real part than a listed one was missed. If it is 0,
        the list is only known to be complete for real parts above `complete_above`, in 1/s.
        `common_frequency` is the frequency in rad/s at which the synchronous state turns.

        {system}

    Raises:
        {bad_input}
        ImpossibleError: If there is no synchronous state at this coupling and under this control,
            or if the delay is so long that the roots are too many to count.

    References:
        {kundur}
        {pyragas}

    Examples:
        A generator and a load swing against each other at 0.83 Hz, and the swing decays at half
        the damping.

        >>> import networkx as nx
        >>> import swinglab
        >>> pair = swinglab.build_system(
        ...     nx.Graph([("g", "l")]), power={"g": 100, "l": -100}, damping=0.5
        ... )
        >>> result = swinglab.modes(pair, coupling=200, count=1)
        >>> print(f"{result['real'].item():.2f}/s, {result['mode_frequency_hz'].item():.2f} Hz")
        -0.25/s, 0.83 Hz

        Delayed feedback with a high gain makes the synchronous state unstable.

        >>> result = swinglab.modes(pair, coupling=200, control=["g", "l"], gain=10, delay=0.85)
        >>> result.attrs["stable"]
        0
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
