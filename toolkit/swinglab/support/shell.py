"""Commands for the user to paste into a shell."""

import re
import shlex
import subprocess
import sys
from collections.abc import Iterable


def command_line(words: Iterable[str]) -> str:
    """The words, quoted for a POSIX shell or for Windows' command prompt."""
    return " ".join(map(_for_windows if sys.platform == "win32" else shlex.quote, words))


def _for_windows(word: str) -> str:
    if re.fullmatch(r"[\w.:/\\+-]+", word):
        return word
    # list2cmdline quotes only for spaces, but the prompt also acts on & | < > ( ) and ^.
    return '"' + subprocess.list2cmdline([" " + word])[2:]
