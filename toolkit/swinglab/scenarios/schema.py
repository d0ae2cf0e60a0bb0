"""The tables and keys of a scenario file, and the check of a file against them."""

import json
from typing import Any

from swinglab.settings.kinds import Choice, Count, File, Kind
from swinglab.studies.study import Study, all_studies
from swinglab.support.errors import InputError, did_you_mean

FORMAT_VERSION = 1


class GridName(File):
    """A grid's name in the catalogue, or its path."""

    def is_path(self, text: str) -> bool:
        from swinglab.grids.catalogue import catalogue

        name = text.strip().lower()
        return not name.startswith("synthetic:") and name not in [e.name for e in catalogue()]


def _tables_of(study: Study) -> dict[str, dict[str, Kind]]:
    tables = {
        name: {setting.name: setting.kind for setting in group if setting.scenario}
        for name, group in study.groups.items()
    }
    tables["grid"] |= {"name": GridName(), "fallback": GridName()}
    return tables


# For each study that has a result: the tables that it reads, with the kind of each key.
STUDIES = {name: _tables_of(study) for name, study in all_studies().items() if study.saves}
TABLES = {table for tables in STUDIES.values() for table in tables}
HEADER: dict[str, Kind] = {"format_version": Count(), "study": Choice.of(STUDIES)}
HEADER |= {"title": Kind(), "description": Kind()}


def check_document(document: dict[str, Any], file: str) -> None:
    """Refuse a parsed file with an unknown or misplaced key, or a value that does not suit it."""
    version = document.get("format_version")
    if type(version) is int and document["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{file} has format version {version}, and this swinglab reads up to "
            f"{FORMAT_VERSION}. Upgrade swinglab."
        )
    tables = STUDIES.get(str(document.get("study")), {})
    for key, value in document.items():
        if key not in TABLES:
            _check_key(file, None, key, value, tables)
        elif not isinstance(value, dict):
            raise InputError(f"{file}: {key} is a table. Write [{key}], and its keys below that.")
    if version != FORMAT_VERSION:
        raise InputError(f"{file} needs the first line: format_version = {FORMAT_VERSION}")
    if "study" not in document:
        raise InputError(f"{file} names no study. Set study to {HEADER['study'].words}.")
    study = document["study"]
    for table in (name for name in document if name in TABLES):
        if table not in tables:
            raise InputError(
                f"{file}: a {study} study does not read [{table}]. Remove that table, or change "
                f"the study. This one reads: {', '.join(tables)}."
            )
        for key, value in document[table].items():
            _check_key(file, table, key, value, tables)
    for key in ("maximum", "step"):
        if {key, f"{key}_kc"} <= document.get("sweep", {}).keys():
            raise InputError(f"{file}: [sweep] has both {key} and {key}_kc. Keep one.")


def _check_key(
    file: str, table: str | None, key: str, value: Any, tables: dict[str, dict[str, Kind]]
) -> None:
    kinds = HEADER if table is None else tables[table]
    place = "at the top" if table is None else f"in [{table}]"
    if key not in kinds:
        known = [*kinds, *(tables if table is None else ())]
        homes = [f" It belongs in [{name}]." for name in tables if key in tables[name]]
        if key in HEADER:
            homes.append(" It belongs at the top, before any table.")
        hint = homes[0] if homes else did_you_mean(key.lower(), known)
        choices = ", ".join(sorted(known))
        raise InputError(
            f"{file}: unknown key '{key}' {place}.{hint or f' Choose from: {choices}.'}"
        )
    if not kinds[key].fits(value):
        shown = json.dumps(value, default=str, ensure_ascii=False)
        raise InputError(f"{file}: {key} {place} is {shown}. Give {kinds[key].words}.")
    if table is not None:
        try:
            kinds[key].checked(key, value)
        except InputError as error:
            raise InputError(f"{file}, {place}: {error}") from None
