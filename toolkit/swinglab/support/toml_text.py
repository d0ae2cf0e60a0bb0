"""Parsing users' TOML, with a cure for the usual slips."""

import re
import tomllib
from typing import Any

from swinglab.support.errors import InputError

_LINE_OF_ERROR = re.compile(r"at line (\d+)")


def parse_toml(text: str, file: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        found = _LINE_OF_ERROR.search(str(error))
        line = text.split("\n")[int(found[1]) - 1] if found else ""
        cure = 'Write key = value, with text in "straight quotes" and a point in decimals.'
        if "\\" in line:
            cure = "Write paths with / or in 'single quotes'."
        elif "\N{NO-BREAK SPACE}" in line:
            cure = "That line has a no-break space, as copied text can. Type its spaces again."
        raise InputError(f"{file} is not valid TOML: {error}. {cure}") from None
