"""The tables in pandapower's JSON, whichever release wrote it, in today's layout and units."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from swinglab.grids.readers.case import Record
from swinglab.grids.unread import Parts, Unread, power_under
from swinglab.grids.wording import counted

Frame = dict[int, Record]
"""A table's rows by their index."""

# Of a three-winding transformer.
SIDES = ("hv", "mv", "lv")
# Before release 2, power was in kW, and these tables counted what they consume.
_GENERATORS = ("gen", "sgen")
_RENAMED = {"imax_ka": "max_i_ka", "loss_kw": "loss_mw"}
_KILO = re.compile(r"(?<=_)k(w|va|var)$")


class Net:
    """Hands out tables cut down to the columns asked for, and remembers the rest."""

    def __init__(self, text: str) -> None:
        document = json.loads(text)
        content = document.get("_object", document)
        entries = json.loads(content) if isinstance(content, str) else content
        frames = {name: f for name, v in entries.items() if (f := _frame(v)) is not None}
        if "bus" not in frames:
            raise LookupError("bus")
        self._tables = Parts(frames, _describe_table)
        others = {name: value for name, value in entries.items() if name not in frames}
        self._settings = Parts(others, _describe_setting)
        self._asked: dict[str, set[str]] = {}

    def setting(self, name: str, default: float) -> float:
        value = self._settings.take(name) if name in self._settings else None
        value = value.get("_object") if isinstance(value, dict) else value  # a NumPy number
        return float(value or default)

    def table(self, name: str, columns: str) -> Frame:
        """A row lacks the columns in which it has no value."""
        if name not in self._tables:
            return {}
        wanted = self._asked.setdefault(name, set())
        wanted.update(columns.split())
        return {
            index: {key: value for key, value in row.items() if key in wanted and value is not None}
            for index, row in self._rows(name).items()
        }

    def has_column(self, name: str, column: str) -> bool:
        return name in self._tables and column in next(iter(self._tables.take(name).values()), {})

    def _rows(self, name: str) -> Frame:
        rows = self._tables.take(name)
        names = next(iter(rows.values()), {})
        if not any(key.endswith("_kva") or key in ("p_kw", "ps_kw") for key in names):
            return rows
        return {index: _in_megawatts(name, row) for index, row in rows.items()}

    def unread(self) -> Iterator[Unread]:
        yield from self._tables.unread()
        for name, asked in self._asked.items():
            rows = list(self._rows(name).values())
            for key in next(iter(rows), {}):
                if key not in asked and any(row[key] not in (None, "") for row in rows):
                    yield Unread("column", f"{name}.{key}", mw=_power(key, rows))
        yield from self._settings.unread()


def _frame(value: Any) -> Frame | None:
    """None for an entry that is no table."""
    if not isinstance(value, dict):
        return None
    if "DataFrame" in str(value.get("_class")):
        value = json.loads(value["_object"])
    elif "_class" in value:
        return None
    if {"columns", "index", "data"} <= value.keys():
        rows = zip(value["index"], value["data"], strict=True)
        names = list(map(str, value["columns"]))
        return {_index(index): dict(zip(names, row, strict=True)) for index, row in rows}
    if not all(isinstance(c, dict) and all(map(str.isdecimal, c)) for c in value.values()):
        return None
    indices = sorted(next(iter(value.values()), {}), key=int)
    return {int(index): {key: cells[index] for key, cells in value.items()} for index in indices}


def _index(index: Any) -> Any:
    return tuple(index) if isinstance(index, list) else index


def _in_megawatts(table: str, row: Record) -> Record:
    converted = {}
    for key, value in row.items():
        name = re.sub(r"^vsc", "vk", _RENAMED.get(key, key))
        if _KILO.search(key) and key != "pfe_kw":
            name = _KILO.sub(r"m\1", name)
            sign = -1 if table in _GENERATORS and key in ("p_kw", "q_kvar") else 1
            value = None if value is None else sign * value / 1000
        converted[name] = value
    return converted


def _power(key: str, rows: list[Record]) -> Any:
    numbers = [row[key] for row in rows if type(row[key]) in (int, float)]
    return power_under(key, np.array(numbers, dtype=float)) if "_per_" not in key else None


def _describe_table(name: str, frame: Frame) -> Unread | None:
    rows = list(frame.values())
    if not rows:
        return None
    keys = [key for key in rows[0] if re.fullmatch(r"p\w*_[mk]w", key) and "cost" not in name]
    is_result = name.lstrip("_").startswith(("res_", "empty_res_"))
    power = _power(keys[0], rows) if keys and not is_result else None
    return Unread("table", name, counted(len(rows), "row"), mw=power)


def _describe_setting(name: str, value: Any) -> Unread | None:
    return Unread("setting", name) if value else None
