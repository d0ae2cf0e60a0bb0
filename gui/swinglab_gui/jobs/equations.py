"""Checking equations as they are typed, and finding the line that an error is about."""

import re
from dataclasses import dataclass

from swinglab.equations.texts import Controller, Model, control_law
from swinglab.support.errors import InputError
from swinglab_gui.work.messages import Send

_TABLE = re.compile(r"""\s*\[+\s*["']?([^]"']*?)["']?\s*]""")
_KEY = re.compile(r"""\s*["']?([^="'#]+?)["']?\s*=""")
# How the toolkit's messages name a key and its table, the first that fits. They follow the name of
# the file, which is taken off.
_PLACES = (
    r": \[(?P<table>rates)] has '(?P<key>.*?)'",
    r": \[rates] lacks the rate of (?P<key>\w+)",
    r": '?(?P<key>.+?)'? (?:stands |is )?in \[(?P<table>\w+)]",
    r": unknown key '(?P<key>.*?)'",
    r": (?:the )?(?P<key>\w+) ",
    r" has a (?P<key>control),",
    r" has \d+ (?P<key>parameters|variables),",
)


@dataclass(frozen=True)
class Verdict:
    """The equations that a text makes; or else why not, and at which line, counted from 1."""

    text: str
    equations: Model | Controller | None = None
    problem: str = ""
    line: int | None = None


def check_equations(send: Send, role: str, text: str, name: str, model: Model) -> Verdict:
    """A controller is checked against the `model`, whose variables it may name."""
    try:
        if role == "model":
            return Verdict(text, Model(text, name))
        control_law(controller := Controller(text, name), model)
        return Verdict(text, controller)
    except InputError as error:
        about = str(error).removeprefix(name)
        problem = about.removeprefix(": ") if about.startswith(":") else f"The text{about}"
        return Verdict(text, None, problem, _line_of(about, text.split("\n")))


def _entries(lines: list[str]) -> list[tuple[str, str, int]]:
    """The table, the key and the line of each entry. A table is an entry at the top."""
    entries, table, quoted = [], "", False
    for number, line in enumerate(lines, start=1):
        if not quoted and (found := _TABLE.match(line)):
            entries.append(("", table := found[1], number))
        elif not quoted and (found := _KEY.match(line)):
            entries.append((table, found[1], number))
        if not line.lstrip().startswith("#"):
            quoted ^= bool(len(re.findall("\"\"\"|'''", line)) % 2)
    return entries


def _line_of(about: str, lines: list[str]) -> int | None:
    if about.startswith(" is not valid TOML"):
        found = re.search(r"at line (\d+)", about)
        last = max((n for n, line in enumerate(lines, start=1) if line.strip()), default=1)
        return int(found[1]) if found else last
    if re.match(r" (has|needs the first line:) format[ _]version", about):
        about = ": format_version "
    if not (place := next(filter(None, (re.match(p, about) for p in _PLACES)), None)):
        return None
    key, table = place["key"], place.groupdict().get("table")
    entries = _entries(lines)
    starts = [line for t, k, line in entries if k == key and table in (None, t)]
    starts = starts or [line for _, k, line in entries if k == (table or "rates") and "[" in about]
    if not starts:
        return 1 if key == "format_version" else None
    # A formula may run over several lines.
    end = next((line for *_, line in entries if line > starts[0]), len(lines) + 1)
    culprit = re.search(r"(?:unknown \w+|contains) '(.+?)'", about)
    word = rf"(?<!\w){re.escape(culprit[1])}(?!\w)" if culprit else ""
    if culprit and not culprit[1].isidentifier():
        word = re.escape(culprit[1])
    holding = (n for n in range(starts[0], end) if re.search(word, lines[n - 1].partition("#")[0]))
    return next(holding, starts[0])
