"""Numbers with either decimal mark, with or without grouped thousands."""

import re
from collections.abc import Iterable


class StoredNumber(str):
    """A cell that its source holds as a number, so that its point is surely a decimal point."""

    __slots__ = ()


_TO_ASCII = str.maketrans("−–‒‐‑﹣－＋．，０１２３４５６７８９", "-------+.,0123456789")
# Accounting formats write -5 as (5) or 5-.
_ACCOUNTING_MINUS = re.compile(r"\(([\d., ]+)\)|([\d., ]+)-")
_SPACED_THOUSANDS = re.compile(r"[+-]?\d{1,3}([\s'’]\d{3})+([.,]\d*)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_OTHER_MARK = {".": ",", ",": "."}
_WRITTEN_WITH = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}(\{group}\d{{2,3}})*\{group}\d{{3}})(\{mark}\d*)?|\{mark}\d+)"
        r"([eE][+-]?\d+)?"
    )
    for mark, group in _OTHER_MARK.items()
}


def _tidy(cell: str) -> str:
    text = cell if cell.isascii() else cell.translate(_TO_ASCII)
    if text.endswith((")", "-")) and (negative := _ACCOUNTING_MINUS.fullmatch(text)):
        text = f"-{negative[1] or negative[2]}"
    return re.sub(r"[\s'’]", "", text) if _SPACED_THOUSANDS.fullmatch(text) else text


def is_ambiguous(cell: str) -> bool:
    """Whether the cell, like `1,234`, is a different number under each decimal mark."""
    return not isinstance(cell, StoredNumber) and bool(_EITHER_WAY.fullmatch(_tidy(cell)))


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    marks = set()
    for cell in set(cells):
        if not isinstance(cell, StoredNumber):
            text = _tidy(cell)
            fitting = [mark for mark, form in _WRITTEN_WITH.items() if form.fullmatch(text)]
            if len(fitting) == 1:
                marks.add(fitting[0])
    return marks


def parse_number(cell: str, decimal_mark: str = ".") -> float | None:
    """The cell's value, or None. `decimal_mark` matters only where the cell is ambiguous."""
    if isinstance(cell, StoredNumber):
        return float(cell)
    text = _tidy(cell)
    for mark in (decimal_mark, _OTHER_MARK[decimal_mark]):
        if _WRITTEN_WITH[mark].fullmatch(text):
            return float(text.replace(_OTHER_MARK[mark], "").replace(mark, "."))
    return None
