"""CSV output in which text stays text, and the way back."""

import csv
import math
import re
from collections.abc import Iterable, Sequence
from numbers import Integral, Real

from swinglab.support.files import PathLike, atomic_write

# What a spreadsheet would run as a formula or a reader skip as a comment. Text that only looks
# protected already is protected again, so that undoing it is never ambiguous.
_NEEDS_APOSTROPHE = re.compile(r"'*\s*[=+\-@#%]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")


def protect(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would evaluate."""
    risky = _NEEDS_APOSTROPHE.match(text) and not _NEGATIVE_NUMBER.fullmatch(text)
    return f"'{text}" if risky else text


def unprotect(cell: str) -> str:
    """Undo `protect`."""
    return cell[1:] if cell.startswith("'") and _NEEDS_APOSTROPHE.match(cell) else cell


def write_csv(
    path: PathLike,
    header: Sequence[str],
    rows: Iterable[Iterable[object]],
    *,
    overwrite: bool = False,
) -> None:
    """Write UTF-8 CSV, whole or not at all. Floats keep every digit; NaN and None are empty."""
    with (
        atomic_write(path, overwrite=overwrite) as scratch,
        scratch.open("w", newline="", encoding="utf-8", errors="backslashreplace") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_cell, header))
        writer.writerows(map(_cell, row) for row in rows)


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, Real) and not isinstance(value, Integral):
        return "" if math.isnan(value) else repr(float(value))
    # Before Python 3.13 the csv module leaves a lone carriage return unquoted.
    return protect(re.sub(r"\r\n?", "\n", str(value)))
