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
    """Write one table of a result as CSV: by default its main one, else the one named."""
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
