"""Docstrings that take the text of a setting, or of a citation, from the one place that has it."""

import inspect
import re
import textwrap
from collections.abc import Callable
from typing import TypeVar

from swinglab.settings.setting import Setting

T = TypeVar("T")
WIDTH = 88

CITATIONS = {
    "taher": 'H. Taher, S. Olmi and E. Schöll, "Enhancing power grid synchronization and stability '
    'through time-delayed feedback control", Phys. Rev. E 100, 062306 (2019).',
    "pyragas": 'K. Pyragas, "Continuous control of chaos by self-controlling feedback", '
    "Phys. Lett. A 170, 421 (1992).",
    "filatrella": 'G. Filatrella, A. H. Nielsen and N. F. Pedersen, "Analysis of a power grid '
    'using a Kuramoto-like model", Eur. Phys. J. B 61, 485 (2008).',
    "benettin": 'G. Benettin, L. Galgani, A. Giorgilli and J.-M. Strelcyn, "Lyapunov '
    "characteristic exponents for smooth dynamical systems and for Hamiltonian systems; a method "
    'for computing all of them", Meccanica 15, 9 (1980).',
    "menck": 'P. J. Menck, J. Heitzig, J. Kurths and H. J. Schellnhuber, "How dead ends undermine '
    'power grid stability", Nat. Commun. 5, 3969 (2014).',
    "hellmann": 'F. Hellmann et al., "Survivability of deterministic dynamical systems", Sci. Rep. '
    "6, 29654 (2016).",
    "nauck": 'Nauck et al., "Predicting basin stability of power grids using graph neural '
    'networks", New J. Phys. 24, 043041 (2022).',
    "schaefer": 'B. Schäfer, D. Witthaut, M. Timme and V. Latora, "Dynamically induced cascading '
    'failures in power grids", Nat. Commun. 9, 1975 (2018).',
    "kundur": 'Kundur, "Power System Stability and Control" (1994).',
}

_PLACEHOLDER = re.compile(r"\{(\w+)\}")
# A line with a placeholder, and the lines that are indented under it.
_ENTRY = re.compile(r"^( *)\S*.*\{\w+\}.*(\n\1 +\S.*)*", re.MULTILINE)


def wrapped(text: str, first: str = "", further: str = "") -> str:
    """A paragraph of a docstring, with these indents for its first line and its further ones."""
    return textwrap.fill(
        text, WIDTH, initial_indent=first, subsequent_indent=further, break_on_hyphens=False
    )


def documented(*settings: Setting) -> Callable[[T], T]:
    """Replace each `{name}` above a docstring's examples with that setting's or citation's text."""
    texts = CITATIONS | {setting.name: setting.description for setting in settings}

    def filled(entry: re.Match[str]) -> str:
        text = _PLACEHOLDER.sub(lambda name: texts[name[1]], " ".join(entry[0].split()))
        hanging = entry[1] + ("" if _PLACEHOLDER.match(entry[0].lstrip()) else "    ")
        return wrapped(text, entry[1], hanging)

    def decorate(target: T) -> T:
        prose, heading, examples = inspect.cleandoc(target.__doc__ or "").partition("\nExamples:")
        target.__doc__ = _ENTRY.sub(filled, prose) + heading + examples
        return target

    return decorate
