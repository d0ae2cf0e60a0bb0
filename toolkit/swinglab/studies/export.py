"""From a result to a CSV file."""

from pathlib import Path

from swinglab.results.storage import Result, load
from swinglab.results.tables import with_whole_numbers
from swinglab.studies.cuts import explaining_cuts
from swinglab.studies.study import study_of
from swinglab.support.csv_text import write_csv
from swinglab.support.errors import InputError, require_choice
from swinglab.support.files import PathLike


def export(
    result: Result, output: PathLike, *, table: str | None = None, overwrite: bool = False
) -> None:
    """Write one table of a result as a CSV file.

    The file is in UTF-8, has one header row, and keeps every digit. Its columns have the units of
    the result's variables, and a missing value is an empty cell. Text that a spreadsheet would
    take for a formula starts with an apostrophe.

    Args:
        result: The result of a study, as a dataset or a .nc file.
        output: The path of the file to write, which must end in .csv.
        table: The name of the table. By default, it is the first one that this list gives for the
            result's attribute `kind`.

            - `simulate`: nodes, traces
            - `lyapunov`: exponents, nodes
            - `modes`: modes, nodes
            - `sweep`: points, nodes
            - `control`: steps, nodes, traces
            - `seeds`: claims, runs, verdicts
            - `tune`: settings, nodes
            - `disturb`: nodes, traces, trips
            - `screen`: lines
            - `faults`: buses
            - `basin`: nodes
            - `basins`: nodes, grids, lines
            - `extreme`: cases, nodes, traces
            - `map`: nodes
        overwrite: Whether to replace a file that exists. The default is False.

    Raises:
        InputError: If the result cannot be read, has no such table or was cut too short for it,
            or if the file cannot be written or exists while `overwrite` is not set.

    Examples:
        The table `traces` has a row for each time and node.

        >>> from pathlib import Path
        >>> import swinglab
        >>> run = swinglab.simulate("synthetic:10", coupling=500, duration=5, solver="batch")
        >>> swinglab.export(run, "traces.csv", table="traces")
        >>> Path("traces.csv").read_text("utf-8").splitlines()[0]
        'time,id,phase,frequency'
    """
    dataset = load(result)
    if Path(output).suffix.lower() != ".csv":
        raise InputError(f"Tables are written as CSV: give {output} the ending .csv.")
    tables = study_of(dataset).part("dataset").TABLES
    table = table or next(iter(tables))
    require_choice("table", table, tables)
    with explaining_cuts(dataset):
        columns = with_whole_numbers(tables[table](dataset))
        rows = zip(*columns.values(), strict=True)
    write_csv(output, list(columns), rows, overwrite=overwrite)
