"""The named grids, with their sources and terms."""

from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import resources
from pathlib import Path

from swinglab.grids.catalogue import recipes
from swinglab.grids.catalogue.download import fetch, is_at_hand, sources
from swinglab.grids.draft import Draft
from swinglab.grids.readers.elmod_workbook import GERMAN_POWER_MW
from swinglab.grids.readers.table_files import read_table_folder


@dataclass(frozen=True)
class CatalogueEntry:
    """A grid that `load_grid` knows by name."""

    name: str
    nodes: int
    lines: int
    source: str
    terms: str
    difference: str
    """How it differs from the paper's grid."""
    _recipe: Callable[[Path], Draft] = field(repr=False)
    _folders: tuple[str, ...] = field(default=(), repr=False)
    """Where its downloads go; none for the bundled grid."""
    _total_power_mw: float | None = field(default=None, repr=False)

    @property
    def offline(self) -> bool:
        """Whether it loads without a download."""
        return is_at_hand(sources(*self._folders))

    def _read(self) -> Draft:
        if self._folders:
            draft = self._recipe(fetch(self.name, sources(*self._folders)))
        else:
            with resources.as_file(resources.files("swinglab_data")) as data:
                draft = self._recipe(data / self.name)
        draft.origin.clear()  # what a recipe leaves out is no news to the user
        draft.source = f"The grid {self.name}"
        draft.credit = f"{self.source}. {self.terms}."
        draft.total_power_mw = self._total_power_mw
        return draft


_PANTAGRUEL = "PanTaGruEl (Pagnier and Jacquod 2019; Tyloo, Pagnier and Jacquod 2019)"
_ENTRIES = (
    CatalogueEntry(
        "germany", 464, 644,
        "SimBench 1.6.3, extra-high voltage (University of Kassel, TU Dortmund, RWTH Aachen, "
        "Fraunhofer IEE)",
        "ODbL 1.0, contents DbCL 1.0",
        "Another model of the same grid. The paper's own is elmod2012.",
        read_table_folder, (), GERMAN_POWER_MW,
    ),
    CatalogueEntry(
        "elmod", 450, 683,
        "ELMOD-DE 2015 (Egerer 2016; Weibezahn and Kendziorski 2019), with demand and names from "
        "POMATO (Weinhold and Mieth)",
        "MIT; POMATO's licence does not name data",
        "The paper's source three years on, with demand from elsewhere.",
        recipes.elmod, ("elmod-2015", "pomato"), GERMAN_POWER_MW,
    ),
    CatalogueEntry(
        "italy", 152, 194,
        f"{_PANTAGRUEL}, Italy at 380 kV",
        "CC BY 4.0",
        "Another map of the same grid. The paper's has 127 nodes, 171 lines and no power data.",
        recipes.italy, ("pantagruel",),
    ),
    CatalogueEntry(
        "europe", 3809, 4944,
        _PANTAGRUEL,
        "CC BY 4.0",
        "Continental Europe. The paper has no grid of this size.",
        recipes.europe, ("pantagruel",),
    ),
    CatalogueEntry(
        "scigrid", 489, 695,
        "SciGRID as shipped with PyPSA, from OpenStreetMap contributors",
        "CC BY 4.0 and ODbL; PyPSA offers it as a demonstration, not for research",
        "Germany as mapped in OpenStreetMap in 2015, not the paper's ELMOD-DE.",
        recipes.scigrid, ("scigrid",), GERMAN_POWER_MW,
    ),
    CatalogueEntry(
        "elmod2012", 438, 662,
        "ELMOD-DE 2012 (Egerer 2016, DIW Data Documentation 83), as extracted for J.-P. Heckel's "
        "thesis",
        "BSD 3-Clause, as the thesis's repository states",
        "The paper's own German graph, without its power data.",
        recipes.elmod2012, ("elmod-2012",),
    ),
)  # fmt: skip


def catalogue() -> tuple[CatalogueEntry, ...]:
    """The grids that `load_grid` knows by name, the bundled one first."""
    return _ENTRIES


def read_entry(name: str) -> Draft:
    return next(entry for entry in _ENTRIES if entry.name == name)._read()
