"""Claims about the hysteresis loop, judged from a sweep result."""

import numpy as np
import xarray as xr

from swinglab.results.setting import system_from
from swinglab.studies.criterion import Finding, criterion
from swinglab.studies.seeds.state_claims import unlocked_share
from swinglab.studies.sweep.dataset import sweep_from

# One or two couplings could differ by a slow transient alone.
LOOP_POINTS = 3
# States count as having a few solitary nodes up to this share of the grid.
FEW_UNLOCKED = 0.1
# Sicily lies south-west of this longitude and latitude.
MESSINA = (15.63, 38.35)


def synchronous_from(sweep: xr.Dataset, direction: str = "up") -> float | None:
    """The coupling from which on a branch has no unlocked node."""
    couplings = sweep["coupling_mw"].values
    last = np.flatnonzero(sweep["unlocked_count"].sel(direction=direction)).max(initial=-1)
    return float(couplings[last + 1]) if last + 1 < len(couplings) else None


def last_broken(sweep: xr.Dataset) -> xr.Dataset:
    """The last point of the upsweep that has an unlocked node."""
    upsweep = sweep.sel(direction="up")
    return upsweep.isel(coupling_mw=np.flatnonzero(upsweep["unlocked_count"]).max(initial=0))


@criterion(
    "hysteresis",
    "The transition is hysteretic",
    f"at {LOOP_POINTS} or more couplings above K_c, the upsweep has more unlocked nodes",
)
def hysteresis(sweep: xr.Dataset) -> Finding:
    up, down = sweep["unlocked_count"].sel(direction=["up", "down"]).values
    above = sweep["coupling_mw"].values > sweep.attrs["critical_coupling_mw"]
    count = int(np.sum((up > down) & above))
    rising, falling = (synchronous_from(sweep, direction) for direction in ("up", "down"))
    ours = f"{count} couplings; "
    if rising is None or falling is None:
        ours += f"{up[-1]} unlocked at the top, {sweep['coupling_mw'].values[-1]:.0f} MW"
    else:
        ours += f"in step from {rising:.0f} MW up, and to {falling:.0f} MW down"
    return Finding(count >= LOOP_POINTS, ours)


@criterion(
    "weak_chaos",
    "Weak coupling is chaotic",
    "over half of the upsweep's states between 0 and K_c / 2 are",
)
def weak_chaos(sweep: xr.Dataset) -> Finding:
    ratio = sweep["coupling_mw"].values / sweep.attrs["critical_coupling_mw"]
    chaotic = (
        sweep["verdict"].sel(direction="up").values[(ratio > 0) & (ratio <= 1 / 2)] == "chaotic"
    )
    holds = bool(chaotic.mean() > 1 / 2) if len(chaotic) else None
    return Finding(holds, f"{chaotic.sum()} of {len(chaotic)} states")


@criterion(
    "vector_along",
    "ξ sits on the unlocked nodes along the sweep",
    f"they hold over half of Σξ² in most chaotic states with up to {FEW_UNLOCKED:.0%} unlocked",
)
def vector_along(sweep: xr.Dataset) -> Finding:
    localised = [
        unlocked_share(point.profile, point.spectrum) > 1 / 2
        for point in sweep_from(sweep)["up"]
        if point.spectrum
        and point.spectrum.verdict == "chaotic"
        and 0 < point.profile.unlocked.mean() <= FEW_UNLOCKED
    ]
    if not localised:
        return Finding(None, "no such state is chaotic")
    return Finding(bool(np.mean(localised) > 1 / 2), f"{sum(localised)} of {len(localised)} states")


def _if_loop_closes(sweep: xr.Dataset, holds: bool, ours: str) -> Finding:
    if synchronous_from(sweep) is None:
        return Finding(None, "the upsweep never synchronises")
    return Finding(holds, ours)


@criterion(
    "last_solitary",
    "Just before synchrony one solitary node is left, and no chaos",
    "the last broken state of the upsweep has one unlocked node and is regular",
)
def last_solitary(sweep: xr.Dataset) -> Finding:
    point = last_broken(sweep)
    count, verdict = int(point["unlocked_count"]), str(point["verdict"].item())
    return _if_loop_closes(
        sweep, count == 1 and verdict == "regular", f"{count} unlocked, {verdict}"
    )


@criterion(
    "last_in_sicily",
    "The last node to lock lies in Sicily",
    "the last broken state of the upsweep has an unlocked node there",
)
def last_in_sicily(sweep: xr.Dataset) -> Finding:
    grid, nodes = system_from(sweep).grid, np.flatnonzero(last_broken(sweep)["unlocked"])
    if grid.lon is None or grid.lat is None or grid.synthetic:
        return Finding(None, "the grid has no map")
    there = (grid.lon[nodes] < MESSINA[0]) & (grid.lat[nodes] < MESSINA[1])
    ours = f"{there.sum()} of the last {len(nodes)}; southernmost at {grid.lat[nodes].min():.1f}° N"
    return _if_loop_closes(sweep, bool(there.any()), ours)


def _chaotic_range(sweep: xr.Dataset) -> float:
    chaotic = sweep["verdict"].sel(direction="up").values == "chaotic"
    return float(np.gradient(sweep["coupling_mw"].values)[chaotic].sum())


@criterion(
    "wider_chaos",
    "Voltage dynamics widen the chaotic range",
    "the chaotic steps of the upsweep add up to more MW than without voltages",
)
def wider_chaos(sweeps: tuple[xr.Dataset, xr.Dataset]) -> Finding:
    machine, kuramoto = map(_chaotic_range, sweeps)
    return Finding(machine > kuramoto, f"{machine:.0f} MW against {kuramoto:.0f} MW")
