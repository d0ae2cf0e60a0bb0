"""Matrix Market, parsed by SciPy."""

import io
import re

from swinglab.grids.draft import Draft, require_size
from swinglab.grids.readers.graphs import unreadable
from swinglab.grids.readers.matrix import read_array

# Some collections write the banner with a single percent sign.
_BANNER = re.compile(r"\A\s*%+MatrixMarket", re.IGNORECASE)


def read_matrix_market(text: str, source: str) -> Draft:
    from scipy.io import mminfo, mmread

    data = (_BANNER.sub("%%MatrixMarket", text).rstrip() + "\n").encode()
    try:
        rows, columns, entries = mminfo(io.BytesIO(data))[:3]
        # SciPy sets aside room for whatever the header promises.
        if entries > len(data):
            raise ValueError(f"it promises {entries} entries and holds fewer")
        matrix = mmread(io.BytesIO(data))
    except (ValueError, OverflowError, RuntimeError) as error:
        raise unreadable(source, "Matrix Market", error) from error
    require_size(source, max(rows, columns))
    return read_array(matrix, source, first_id=1)
