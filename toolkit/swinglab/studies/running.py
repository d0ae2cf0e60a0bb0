"""Running any study from the settings that a command line or a scenario gives."""

from dataclasses import replace
from typing import Any

from swinglab.cure.protocol import Protocol
from swinglab.studies.parameters import Tables
from swinglab.studies.study import Study
from swinglab.support.errors import InputError


def run_study(
    study: Study, source: Any, tables: Tables, protocol: Protocol, **keywords: Any
) -> Any:
    """`protocol` holds what the tables leave out; `keywords` go to the study as they are."""
    given = {name: group.checked(tables.get(name, {})) for name, group in study.groups.items()}
    keywords |= given.get("operating_point", {}) | given.get(study.name, {})
    if study.protocol:
        keywords["protocol"] = replace(protocol, **given["protocol"])
    if study.protocol_needs and given["protocol"] and not keywords.get(study.protocol_needs):
        stray = study.groups["protocol"][next(iter(given["protocol"]))]
        switch = study.own[study.protocol_needs]
        raise InputError(f"{stray.flag} sets the feedback, which is off. Add {switch.flag}.")
    return getattr(study.part("compute"), study.entry or study.name)(source, **keywords)
