"""Choose the reader for a file or folder."""

from pathlib import Path

from swinglab.grids.draft import Draft
from swinglab.grids.readers.node_line_tables import LINE_ENDS, read_tables
from swinglab.grids.tables.fields import LINE_FIELDS, NODE_FIELDS
from swinglab.grids.tables.sheet import Sheet
from swinglab.grids.tables.table import require_table
from swinglab.support.text import read_text


def read_path(path: Path) -> Draft:
    folder = path if path.is_dir() else path.parent
    nodes, lines = (
        Sheet(str(f), read_text(f)) for f in (folder / "nodes.csv", folder / "lines.csv")
    )
    return read_tables(
        str(folder),
        require_table(nodes, NODE_FIELDS, ["id"]),
        require_table(lines, LINE_FIELDS, LINE_ENDS),
    )
