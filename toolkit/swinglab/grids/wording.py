"""Phrases for import reports and messages."""

from collections.abc import Iterable

_LONGEST_QUOTE = 40
_MOST_EXAMPLES = 5


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number} {noun if number == 1 else plural or noun + 's'}"


def quoted(text: str) -> str:
    """Text from a file, cut short and on one line."""
    line = " ".join(text.split())
    return f"'{line if len(line) <= _LONGEST_QUOTE else line[:_LONGEST_QUOTE] + '…'}'"


def examples(texts: Iterable[str]) -> str:
    listed = list(texts)
    shown = ", ".join(map(quoted, listed[:_MOST_EXAMPLES]))
    rest = len(listed) - _MOST_EXAMPLES
    return f"{shown} and {rest} more" if rest > 0 else shown
