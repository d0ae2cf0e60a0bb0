"""Running any study from the settings that a command line or a scenario gives."""

from dataclasses import replace
from typing import Any

from swinglab.cure.protocol import Protocol
from swinglab.settings.shared import CONTROLLED_RUN
from swinglab.studies.parameters import Tables, missing_switch
from swinglab.studies.study import Study
from swinglab.support.errors import InputError
from swinglab.support.progress import notice


def run_study(
    study: Study, source: Any, tables: Tables, protocol: Protocol, **keywords: Any
) -> Any:
    """`protocol` holds what the tables leave out; `keywords` go to the study as they are."""
    given = {name: group.checked(tables.get(name, {})) for name, group in study.groups.items()}
    keywords |= given.get("operating_point", {}) | given.get(study.name, {})
    if study.protocol:
        keywords["protocol"] = replace(protocol, **given["protocol"])
    if switch := missing_switch(study, given):
        off = f"sets the feedback, which is off. Add {switch.flag}."
        for name in given.get("protocol", {}):
            raise InputError(f"{study.groups['protocol'][name].flag} {off}")
        # A single run goes ahead, as it is often the uncontrolled one of a pair.
        for setting in CONTROLLED_RUN:
            if setting.name != switch.name and setting.name in keywords:
                notice(f"{setting.flag} {off}")
    return getattr(study.part("compute"), study.entry or study.name)(source, **keywords)
