"""The list of the paper's figures: what each shows, and the scenarios that it is drawn from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import xarray as xr
from matplotlib.figure import Figure

from swinglab.figures.style import house_style
from swinglab.paper.figures import maps, ranges, spectra, strategies, sweeps, topology
from swinglab.studies.seeds.figure import draw as draw_seeds


@dataclass(frozen=True)
class Plate:
    """`function` takes one result for each of the `scenarios`, with None for a missing one."""

    name: str
    caption: str
    function: Callable[..., Figure | None]
    scenarios: tuple[str, ...]

    def draw(self, results: Mapping[str, xr.Dataset]) -> Figure | None:
        """The figure, or None if the data for it are missing."""
        if not results.keys() & set(self.scenarios):
            return None
        with house_style():
            return self.function(*map(results.get, self.scenarios))


def _loop(name: str, stem: str, subject: str) -> Plate:
    caption = (
        f"The sweep {subject}. (a) Δω and (b) λ₁ as the coupling goes up and down; no synchronous "
        "state exists left of K_c. (c–e) Mean frequencies and (f–h) the Lyapunov vector at the "
        "three ringed couplings, of which the second is the operating point. Unlocked nodes are "
        "red. In a regular state ξ is one of many."
    )
    return Plate(name, caption, sweeps.hysteresis, (f"{stem}-sweep", f"{stem}-strategies"))


def _cure(name: str, subject: str, *scenarios: str) -> Plate:
    caption = (
        f"{subject} Δω (blue dots) and λ₁ (red triangles) are measured after the control is off "
        "again. Each run stops once the grid is in step."
    )
    return Plate(name, caption, strategies.comparison, scenarios)


def _spectra(name: str, stem: str, power: str) -> Plate:
    caption = (
        f"The leading Lyapunov exponents with {power} power, as strategy (i) controls one more "
        "node in each panel. The titles count the exponents that are zero."
    )
    return Plate(name, caption, spectra.spectra, (f"{stem}-spectra",))


_BOTH = ("gaussian-strategies", "real-strategies")

# Numbered as in the paper, up to 16.
PLATES = (
    Plate(
        "01-grid",
        "The grid with its generators and consumers, and the histograms of net power.",
        maps.grid_and_both_powers,
        ("germany-map",),
    ),
    Plate(
        "02-demand", "Each node's demand, as the area of its circle.", maps.demand, ("germany-map",)
    ),
    Plate(
        "03-capacity",
        "Each node's generation capacity, as the area of its circle.",
        maps.capacity,
        ("germany-map",),
    ),
    _loop("04-gaussian-sweep", "gaussian", "with Gaussian power"),
    _loop("05-real-sweep", "real", "with real power"),
    Plate(
        "06-operating-points",
        "Top: Δω (blue dots) and λ₁ (red line) on the upsweep, with the operating point dashed. "
        "Bottom: mean frequencies (blue) and ξ (red) there. Large symbols are unlocked nodes.",
        sweeps.operating_points,
        ("gaussian-sweep", "gaussian-strategies", "real-sweep", "real-strategies"),
    ),
    _cure(
        "07-strategies",
        "The three strategies; random as the median and range of its draws.",
        *_BOTH,
    ),
    _spectra("08-gaussian-spectra", "gaussian", "Gaussian"),
    _spectra("09-real-spectra", "real", "real"),
    Plate(
        "10-topology",
        "Top: ξ of the solitary nodes against their neighbours' highest degree. Below: one locked "
        "node (green) gets four standard deviations more Gaussian power, and either the dead tree "
        "that it unlocks (red) or the node itself is controlled; the profile afterwards, and the "
        "frequencies meanwhile. Filled symbols lie in dead trees.",
        topology.origins,
        ("extreme-event", *_BOTH),
    ),
    _loop("11-machine-sweep", "machine", "of the machine model with real power"),
    _cure("12-machine-strategies", "Both rankings on the machine model.", "machine-strategies"),
    _cure(
        "13-second-points",
        "Both rankings at states above K_c with as near 19 unlocked nodes as there are, chaotic if "
        "possible. Where the sweep offers no other, this is the state of figure 7 again.",
        "gaussian-second",
        "real-second",
    ),
    Plate(
        "14-italy-grid",
        "The grid of the Italian studies, and its draw of Gaussian power.",
        maps.grid_and_power,
        ("italy-map",),
    ),
    _loop("15-italy-sweep", "italy", "of the Italian studies"),
    _cure("16-italy-strategies", "Both rankings in the Italian studies.", "italy-strategies"),
    Plate(
        "17-seeds",
        "Beyond the paper: the control study over many draws of the Gaussian power. Top: how "
        "often each claim holds among the seeds that can test it. Bottom: the controlled nodes "
        "that each seed needs.",
        draw_seeds,
        ("gaussian-seeds",),
    ),
    Plate(
        "18-ranges",
        "Beyond the paper: its two Gaussian operating points among ours. Seeds that share one of "
        "its couplings are spread a little. (c) leaves out states without chaos, and (d) those "
        "that never synchronise.",
        ranges.ranges,
        ("gaussian-seeds", "gaussian-819", "gaussian-565"),
    ),
)
