"""The API reference, with an entry for every name that `swinglab` exports."""

import inspect
import re
from typing import Any

import swinglab
from swinglab.analysis.profile import Profile
from swinglab.analysis.spectrum import Spectrum
from swinglab.cure.operating import OperatingPoint
from swinglab.cure.step import Step, Traces

RETURNED = (OperatingPoint, Step, Traces, Profile, Spectrum)

# A name goes under the heading that has the longest beginning of its module.
SECTIONS = {
    "Grids": ("grids",),
    "Systems and equations": ("models", "equations", "analysis.synchronous"),
    "Studies": ("studies", "scenarios", "paper"),
    "Settings of a study": ("engines", "cure.protocol"),
    "Disturbances": ("analysis.transient",),
    "Stepping through a cure": ("cure", "studies.operating", "studies.control.dataset"),
    "Saving and drawing results": ("results", "studies.plot", "studies.export"),
    "Errors": ("support.errors",),
}


def reference() -> str:
    sections: dict[str, dict[str, Any]] = {heading: {} for heading in SECTIONS}
    for name in sorted(swinglab.__all__, key=str.lower):
        target = getattr(swinglab, name)
        if callable(target):
            sections[_heading(target)][f"swinglab.{name}"] = target
    sections["Objects that you get back"] = {f"{c.__module__}.{c.__name__}": c for c in RETURNED}
    return "\n".join(_section(heading, entries) for heading, entries in sections.items())


def _heading(target: Any) -> str:
    fitting = [
        (len(package), heading)
        for heading, packages in SECTIONS.items()
        for package in packages
        if target.__module__.startswith(f"swinglab.{package}")
    ]
    if not fitting:
        raise LookupError(f"Add {target.__module__} to SECTIONS in {__file__}.")
    return max(fitting)[1]


def _section(heading: str, entries: dict[str, Any]) -> str:
    lines = [f"## {heading}", "", "```{eval-rst}", ".. autosummary::", "   :nosignatures:", ""]
    lines += [f"   ~{path}" for path in entries]
    for path, target in entries.items():
        lines += ["", *_entry(path, target)]
    return "\n".join([*lines, "```", ""])


def _entry(path: str, target: Any) -> list[str]:
    if not inspect.isclass(target):
        return [f".. autofunction:: {path}"]
    if issubclass(target, Exception):
        return [f".. autoexception:: {path}"]
    signature = "()" if target in RETURNED else ""  # users do not construct these
    return [f".. autoclass:: {path}{signature}", "   :members:", "   :inherited-members:"]


def without_accidental_markup(lines: list[str]) -> list[str]:
    """Escape the bars of an absolute value, which reStructuredText takes for a substitution."""
    escaped, in_example = [], False
    for line in lines:
        in_example = line.lstrip().startswith(">>>") or (in_example and bool(line.strip()))
        escaped.append(line if in_example else re.sub(r"(`+[^`]*`+)|\|", _escape_bar, line))
    return escaped


def _escape_bar(found: re.Match[str]) -> str:
    return found[1] or r"\|"
