"""Standard output and error that can take any text, and whose loss does not end a run."""

import codecs
import errno
import io
import sys
import unicodedata
from typing import Any

_PLAIN = {"−": "-", "–": "-", "±": "+/-", "≥": ">=", "≤": "<=", "⟨": "<", "⟩": ">", "×": "x"}
_PLAIN |= {"’": "'", "°": " deg", "λ": "lambda", "Δ": "Delta ", "√": "sqrt "}
# The reader has gone, as `head` does. Windows reports that as an invalid argument.
_UNREAD = (errno.EPIPE, errno.EINVAL)

_failures: list[OSError] = []


def _plain_name(character: str) -> str:
    if character in _PLAIN:
        return _PLAIN[character]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK") and " LETTER " in name:
        letter = name.partition(" LETTER ")[2].split()[0]
        return letter.lower() if character.islower() else letter.title()
    # Without accents, and with subscripts on the line.
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return bare or "?"


def _spell_out(error: UnicodeError) -> tuple[bytes, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(map(_plain_name, lacking)).encode(error.encoding, "replace"), error.end


codecs.register_error("plain_names", _spell_out)


class _Forgiving(io.FileIO):
    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno not in _UNREAD and self.fileno() == 1:
                _failures.append(error)
            return len(data)


def _prepared(stream: Any) -> Any:
    if stream is None:  # a program without a console
        return None
    if stream.isatty():
        stream.reconfigure(errors="plain_names")
        return stream
    file = io.BufferedWriter(_Forgiving(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(file, "utf-8", errors="plain_names", line_buffering=True)


def prepare_streams() -> None:
    """Files and pipes get UTF-8. A console gets plain names for the letters that it lacks."""
    sys.stdout, sys.stderr = _prepared(sys.stdout), _prepared(sys.stderr)


def output_failure() -> str | None:
    """Why some of the standard output was lost, unless nobody was reading it."""
    return _failures[0].strerror if _failures else None
