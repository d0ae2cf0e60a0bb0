"""The report: one HTML file that holds its own figures."""

import base64
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib import resources
from pathlib import Path
from string import Template

import xarray as xr

from swinglab.paper.archive import Archive
from swinglab.paper.figures.catalogue import PLATES, Plate
from swinglab.paper.figures.page import POWER_NAMES
from swinglab.paper.italy import ItalianState
from swinglab.paper.ledger import FEWEST_SEEDS, VERDICTS, Row
from swinglab.paper.measures import where
from swinglab.paper.own_data import advice_on
from swinglab.results.setting import system_from
from swinglab.studies.seeds.dataset import tallies
from swinglab.support.defaults import SEED
from swinglab.support.files import atomic_write

_NO_DATA = '<p class="note">There are no data for this on this grid.</p>'
_QUICK = (
    "This is a quick run, with coarse sweeps, short Lyapunov runs and few seeds. "
    "Run it without --quick before you quote it."
)
_DEFAULT_SEED = (
    "The default seed was chosen because it gives germany a chaotic operating point with Gaussian "
    "power. The ensemble starts from it, and shows how typical it is."
)
_NO_SEARCH = (
    "The Italian state is the one of this seed's upsweep that is nearest in its number of unlocked "
    "nodes. It does not come from the search over seeds for a state like the paper's."
)


def write_report(
    path: Path,
    archive: Archive,
    rows: Sequence[Row],
    pictures: Mapping[str, Path],
    italian: ItalianState | None,
    *,
    quick: bool,
) -> None:
    home, italy = archive.results["germany-map"], archive.results["italy-map"]
    notes = [
        _QUICK if quick else "",
        advice_on(system_from(home).grid),
        _DEFAULT_SEED if home.attrs["seed"] == SEED else "",
        italian.describe() if italian else _NO_SEARCH,
    ]
    if "stands_in_for" in italy.attrs:
        notes.append(f"The Italian grid could not be had. {italy.attrs['grid']} stands in for it.")
    ensembles = [result for result in archive.results.values() if result.attrs["kind"] == "seeds"]
    counts = Counter(row.verdict for row in rows)
    template = (resources.files("swinglab_resources") / "report.html").read_text("utf-8")
    page = Template(template).substitute(
        grid=escape(home.attrs["grid"]),
        setting=escape(_setting(home)),
        notes="".join(f'<p class="note">{_text(note)}</p>' for note in notes if note),
        tally="".join(_filter(verdict, counts[verdict]) for verdict in VERDICTS),
        fewest=FEWEST_SEEDS,
        claims=_claims(rows),
        ensemble="".join(map(_ensemble, ensembles)) or _NO_DATA,
        figures="\n".join(_figure(plate, pictures.get(plate.name)) for plate in PLATES),
        studies=_studies(archive),
        credits="".join(f"<li>{escape(_credit(result))}</li>" for result in (home, italy)),
    )
    with atomic_write(path, overwrite=True) as scratch:
        scratch.write_text(page, encoding="utf-8", errors="xmlcharrefreplace")


def _text(words: str) -> str:
    """Escaped, with the subscripts of K_c and N_c lowered."""
    return re.sub(r"\b([KN])_c\b", r"\1<sub>c</sub>", escape(words))


def _cells(*texts: str) -> str:
    return "".join(f"<td>{_text(text)}</td>" for text in texts)


def _class(verdict: str) -> str:
    return verdict.replace(" ", "-")


def _setting(result: xr.Dataset) -> str:
    words = "Seed {seed}, {engine} engine, tolerance {tolerance:g}, swinglab {swinglab_version}."
    return words.format(**result.attrs)


def _credit(result: xr.Dataset) -> str:
    grid = system_from(result).grid
    return f"{grid.name}: {grid.size} nodes, {len(grid.lines)} lines. {grid.credit}"


def _filter(verdict: str, count: int) -> str:
    box = f'<input type="checkbox" id="show-{_class(verdict)}" checked>'
    return f'<label class="{_class(verdict)}">{box} <b>{count}</b> {verdict}</label>'


def _claims(rows: Iterable[Row]) -> str:
    lines = []
    for section, members in itertools.groupby(rows, lambda row: row.section):
        lines.append(f'<tr class="section"><th colspan="5">{_text(section)}</th></tr>')
        lines += [
            f'<tr class="{_class(row.verdict)}">{_cells(row.statement, row.paper, row.ours)}'
            f'<td><span class="verdict">{row.verdict}</span></td>{_cells(row.reason)}</tr>'
            for row in members
        ]
    return "\n".join(lines)


def _ensemble(result: xr.Dataset) -> str:
    seeds, power = result["seed"].values, POWER_NAMES[result.attrs["power"]]
    title = f"Seeds {seeds[0]} to {seeds[-1]} with {power}, {where(result)}"
    head = "<tr><th>Claim</th><th>Holds for</th><th>95% interval</th><th>Rule</th></tr>"
    body = "".join(f"<tr>{_cells(*tally)}</tr>" for tally in tallies(result))
    table = f'<table class="seeds"><thead>{head}</thead><tbody>{body}</tbody></table>'
    return f'<h3>{title}</h3><div class="wide">{table}</div>'


def _figure(plate: Plate, picture: Path | None) -> str:
    number = int(plate.name.partition("-")[0])
    image = _NO_DATA
    if picture:
        content = base64.b64encode(picture.read_bytes()).decode()
        image = f'<img alt="Figure {number}" src="data:image/png;base64,{content}">'
    sources = ", ".join(f"<code>{name}</code>" for name in plate.scenarios)
    caption = f"<b>Figure {number}.</b> {_text(plate.caption)} Data: {sources}."
    return f'<figure id="figure-{number}">{image}<figcaption>{caption}</figcaption></figure>'


def _studies(archive: Archive) -> str:
    receipts = archive.receipts.values()
    lines = [(name, r.wall, r.cpu, r.obstacle) for name, r in archive.receipts.items()]
    lines.append(("all", sum(r.wall for r in receipts), sum(r.cpu for r in receipts), ""))
    return "\n".join(
        f"<tr>{_cells(name, f'{wall:.0f}', f'{cpu:.0f}', obstacle)}</tr>"
        for name, wall, cpu, obstacle in lines
    )
