"""Matrix Market, parsed by SciPy."""

import io
import re
from itertools import islice

import numpy as np

from swinglab.grids.draft import Draft, require_size
from swinglab.grids.readers.graphs import unreadable
from swinglab.grids.readers.matrix import read_array
from swinglab.grids.wording import quoted

# Some collections write the banner with a single percent sign.
_BANNER = re.compile(r"\A\s*%+MatrixMarket", re.IGNORECASE)
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])[dD](?=[+-]?\d)")
_REAL = r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf\w*|nan)"
_VALUES = {"pattern": [], "integer": [r"[+-]?\d+"], "complex": [_REAL, _REAL]}


def read_matrix_market(text: str, source: str) -> Draft:
    from scipy.io import mminfo, mmread

    text = _FORTRAN_EXPONENT.sub("e", _BANNER.sub("%%MatrixMarket", text))
    data = (text.rstrip() + "\n").encode()
    try:
        rows, columns, entries, layout, kind, _ = mminfo(io.BytesIO(data))
        # SciPy sets aside room for whatever the header promises.
        if entries > len(data):
            raise ValueError(f"it promises {entries} entries and holds fewer")
        _check_entries(text, layout, kind)
        matrix = mmread(io.BytesIO(data))
    except (ValueError, OverflowError, RuntimeError) as error:
        raise unreadable(source, "Matrix Market", error) from error
    require_size(source, max(rows, columns))
    draft = read_array(matrix, source, first_id=1)
    if layout == "coordinate":
        places = matrix.row.astype(np.int64) * columns + matrix.col
        if len(np.unique(places)) < len(places):
            draft.notes.append("Added up the entries that are listed more than once.")
    return draft


def _check_entries(text: str, layout: str, kind: str) -> None:
    """SciPy takes what it can from the start of a row: 1 from `1,5`, or from an integer `1.5`."""
    cells = ([r"\d+"] * 2 if layout == "coordinate" else []) + _VALUES.get(kind, [_REAL])
    entry = re.compile(r"\s+".join(cells), re.IGNORECASE)
    rows = (row for row in map(str.strip, text.split("\n")) if row and not row.startswith("%"))
    for row in islice(rows, 1, None):  # the first gives the size
        if not entry.fullmatch(row):
            raise ValueError(
                f"{quoted(row)} is no entry of the kind '{kind}' that its banner names"
            )
