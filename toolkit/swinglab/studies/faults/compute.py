"""The work of `screen(faults=True)`."""

from collections.abc import Iterable
from typing import Any

import xarray as xr

from swinglab.analysis.transient.clearing import SlipWindow, critical_clearing_time
from swinglab.analysis.transient.disturbances import BusFault, faultable_buses
from swinglab.analysis.transient.settling import waiting_times
from swinglab.cure.at_rest import standing_control
from swinglab.cure.protocol import Protocol
from swinglab.engines.jobs import job_pool
from swinglab.engines.solver import Solver, as_solver
from swinglab.studies.declared import declared
from swinglab.studies.destination import Destination, setting_request
from swinglab.studies.faults.dataset import faults_dataset
from swinglab.studies.faults.settings import STUDY
from swinglab.studies.gathering import OnPartial, gather
from swinglab.studies.inputs import Source
from swinglab.studies.operating import at_rest
from swinglab.support.files import PathLike

# In s. The search tries every duration, whichever a fault has of its own.
ANY_DURATION = 0.1


@declared(STUDY)
def faults(
    source: Any,
    *,
    coupling: float | None = None,
    control: Iterable[str] = (),
    watch: float | None = None,
    protocol: Protocol | None = None,
    on_partial: OnPartial = None,
    solver: Solver | str = "auto",
    output: PathLike | None = None,
    overwrite: bool = False,
    resume: bool = False,
) -> xr.Dataset:
    """Find each bus's critical clearing time, for a fault that leaves all lines closed."""
    origin, chosen = Source.of(source), as_solver(solver)
    system = origin.system
    window = SlipWindow(sum(waiting_times(system))) if watch is None else SlipWindow(watch, True)
    intact, used = at_rest(origin, coupling), origin.protocol(protocol)
    standing = standing_control(intact, used, control)
    buses = faultable_buses(system)
    request = setting_request(system, chosen) | standing.facts() | {"coupling": intact.coupling}
    destination = Destination(STUDY, locals(), request)

    def build(times: dict[int, float]) -> xr.Dataset:
        return faults_dataset(intact, buses, times, standing, chosen)

    start, rest = (system, intact.coupling, intact.state), (window, chosen.for_job(), standing)
    jobs = [(*start, BusFault(bus, ANY_DURATION), *rest) for bus in buses]
    label = "Shorting buses"
    with job_pool(chosen, destination.checkpoint.part("job")) as pool:
        return gather(label, critical_clearing_time, jobs, build, pool, destination, on_partial)
