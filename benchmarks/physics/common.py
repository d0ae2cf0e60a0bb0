"""What the measurements of real physics share: the solver, a store, intervals and figures."""

import argparse
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from PIL import Image

import swinglab
from swinglab.analysis.transient.basin import wilson_interval

SOLVER = swinglab.Solver("batch", workers=1)
RESAMPLES = 10_000
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#222222")


def parser_for(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("build/physics"),
        help="the folder for results and figures; results found there are reused",
    )
    return parser


def stored(folder: Path, name: str, measure: Callable[..., Any], *arguments: Any) -> Any:
    """The result of `measure(*arguments)`, which is computed only if the folder lacks it."""
    path = folder / f"{name}.json"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(measure(*arguments)))
    return json.loads(path.read_text())


def wilson(successes: int, trials: int) -> tuple[float, float, float]:
    """A share and the ends of its 95 % interval."""
    share = successes / trials
    low, high = wilson_interval(np.array(share), trials)
    return share, float(low), float(high)


def bootstrap(values: ArrayLike) -> tuple[float, float, float]:
    """The mean and the ends of its 95 % percentile interval."""
    sample = np.asarray(values, dtype=float)
    means = np.random.default_rng(0).choice(sample, (RESAMPLES, len(sample))).mean(axis=1)
    low, high = np.percentile(means, [2.5, 97.5])
    return float(sample.mean()), float(low), float(high)


def with_interval(estimate: tuple[float, float, float], digits: int = 2) -> str:
    value, low, high = (f"{number:.{digits}f}".replace("-", "−") for number in estimate)
    return f"{value} ({low} to {high})"


def error_bars(estimates: ArrayLike) -> dict[str, Any]:
    """The arguments of `errorbar` for rows of a value and its interval."""
    value, low, high = np.asarray(estimates).T
    return {"y": value, "yerr": np.abs([value - low, high - value]), "capsize": 2, "markersize": 4}


def print_row(*cells: object) -> None:
    print("|", " | ".join(str(cell) for cell in cells), "|", flush=True)


def save_figure(figure: Figure, path: Path) -> None:
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110)
    Image.open(path).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(path)
