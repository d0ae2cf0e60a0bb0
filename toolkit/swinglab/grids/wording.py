"""Phrases for import reports and messages."""

import re
from collections.abc import Iterable

from swinglab.support.arrays import Floats

_LONGEST_QUOTE = 40
_MOST_EXAMPLES = 5
MOST_LISTED = 12


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number} {noun if number == 1 else plural or noun + 's'}"


def quoted(text: str, longest: int = _LONGEST_QUOTE) -> str:
    """Text from a file, cut short and on one line."""
    line = " ".join(text.split())
    return f"'{line if len(line) <= longest else line[:longest] + '…'}'"


def first_few(texts: Iterable[str], most: int = MOST_LISTED) -> str:
    """Such as "a, b and 3 more", and empty without any."""
    items = list(texts)
    shown, rest = ", ".join(items[:most]), len(items) - most
    return f"{shown} and {rest} more" if rest > 0 else shown


def examples(texts: Iterable[str]) -> str:
    return first_few(map(quoted, texts), _MOST_EXAMPLES)


def megawatts(values: Floats | None) -> str:
    """Their total, and empty without any. The two signs are added apart, lest they cancel."""
    if values is None:
        return ""
    totals = [total for total in (values[values > 0].sum(), values[values < 0].sum()) if total]
    return " and ".join(f"{total:.6g} MW" for total in totals)


def words(name: str) -> list[str]:
    """The words of a heading or a file's name, in lower case: `maxLoad_2` has `max` and `load`."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).casefold())
