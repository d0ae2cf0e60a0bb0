"""Command lines on the stored `town`, which the release ran too."""

import contextlib
import io
import json
import shutil
from pathlib import Path

from swinglab.cli.main import run

STORED = Path(__file__).with_name("version_1")

_BROKEN = "town --coupling 300 --initial kicked.csv"
_STEP = "--gain 3 --settle 20 --average 20 --time-cap 40"
_SWEEP = "--max 300 --step 100 --transient 5 --average 5 --lyapunov-duration 10"

# Each has an interrupted run, NAME.nc.partial, in the stored folder.
RESUMABLE = {
    "lyapunov": f"lyapunov {_BROKEN} --exponents 2 --transient 10 --duration 1200",
    "sweep": f"sweep town {_SWEEP}",
    "gaussian": f"sweep town --power gaussian {_SWEEP}",
    "control": f"control {_BROKEN} {_STEP}",
    "search": f"control {_BROKEN} {_STEP} --strategy search",
    "seeds": f"control town --power gaussian --damping 2 --coupling 400 {_STEP} --seeds 2",
    "comparison": "run comparison.toml",
    "extreme": "run extreme.toml",
    "screen": "screen town --coupling 300",
    "tune": f"tune {_BROKEN} --nodes a,b,c --gains 1,3 --delays 2,4",
    "basin": "basin town --coupling 300 --nodes a,1 --samples 4 --max-frequency 20 --control",
}
_SHORT = {
    "simulate": f"simulate {_BROKEN} --duration 4",
    "machine": "simulate town --model machine --coupling 900 --duration 4",
    "disturb": "disturb town --coupling 300 --trip 0,1 --clear-after 0.2 --settle 4 --average 2",
    "map": "run map.toml",
    "scenario-sweep": "run sweep.toml",
}
STUDIES = {
    name: f"{line} --engine batch --workers 1 -o {name}.nc"
    for name, line in (RESUMABLE | _SHORT).items()
}
# In this order, since some read what others wrote.
COMMANDS = STUDIES | {
    "info": "info town",
    "grids": "grids",
    "convert": "convert town",
    "plot": "plot lyapunov.nc",
    "export": "export lyapunov.nc",
    "reproduce": "reproduce --grid town --quick --resume",
}


def copy_inputs(folder):
    """The stored files, without the interrupted studies."""
    shutil.copytree(STORED, folder, ignore=shutil.ignore_patterns("*.partial"), dirs_exist_ok=True)


def answer(line, folder):
    """What a command prints with --json."""
    with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()) as printed:
        assert run([*line.split(), "--json"]) == 0
    return json.loads(printed.getvalue())
