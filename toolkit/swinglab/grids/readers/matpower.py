"""MATPOWER cases. They are MATLAB programs, which are parsed and never run."""

import re

from swinglab.grids.draft import Draft
from swinglab.grids.readers.power_flow import draft_from_case, parse_case
from swinglab.support.errors import InputError

# powerio applies the stock conversions from kW and Ω, but none at all if it meets a statement it
# does not know. These change only what swinglab never reads, so they can go.
_IRRELEVANT = re.compile(
    r"^[ \t]*mpc\.(gencost\([^=\n]*|(bus|gen)\(\s*[\w:]+\s*,\s*(QD|QG|[PQV]M(IN|AX))\s*\)\s*)"
    r"=[^;\n]*;[ \t]*(%.*)?$",
    re.MULTILINE,
)
# Some cases list apparent power and end by multiplying it with a power factor.
_POWER_FACTOR = re.compile(
    r"^pf = (?P<factor>0?\.\d+);\s*mpc\.bus\(:, PD\) = mpc\.bus\(:, PD\) \* pf;\s*\Z", re.MULTILINE
)
# powerio passes over a call such as `mpc = scale_load(2, mpc)` without a word.
_REBUILT = re.compile(r"^[ \t]*mpc[ \t]*=(?![ \t]*struct\b)", re.MULTILINE)


def read_matpower(text: str, source: str) -> Draft:
    text = _IRRELEVANT.sub("", text)
    power_factor = _POWER_FACTOR.search(text)
    case = parse_case(_POWER_FACTOR.sub("", text), source, "matpower", "a MATPOWER case")
    if _REBUILT.search(text) or any("ASSIGNMENT" in item.code for item in case.diagnostics):
        raise InputError(
            f"{source} changes its tables with MATLAB statements, which swinglab does not run, "
            "so its numbers could be in the wrong unit. In MATPOWER, write the plain tables with "
            "savecase('plain.m', loadcase(...)) and load that."
        )
    if re.search(r"^[ \t]*mpc\.(bus|branch|gen)\(", text, re.MULTILINE):
        case.notes.append("Applied the unit conversions at the end of the case file.")
    if power_factor:
        for load in case.loads:
            load["p"] *= float(power_factor["factor"])
    return draft_from_case(case)
