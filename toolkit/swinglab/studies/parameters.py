"""Sharing out the values of `--set` between the model and the controller."""

from collections.abc import Mapping
from typing import Any

from swinglab.equations.texts import Controller, Model
from swinglab.models.system import VOLTAGE_FIELDS
from swinglab.settings.setting import Setting
from swinglab.settings.shared import CONTROLLER, SYSTEM
from swinglab.studies.study import Study
from swinglab.support.errors import InputError, did_you_mean

Tables = dict[str, dict[str, Any]]
"""The settings that were given, by the name of their group."""


def share_parameters(
    study: Study, tables: Tables, model: Any = None, controller: Any = None
) -> Tables:
    """The tables with the model's parameters only, and with a controller that holds the others.

    `model` and `controller` are those of an earlier result, which apply unless the tables name one.
    """
    system = tables.get("system", {})
    if not (given := system.get("parameters")):
        return tables
    model = Model.load(system.get("model") or model or SYSTEM["model"].default)
    owners: dict[str, Model | Controller] = {"model": model}
    shared = {"system": system | {"parameters": _share_of(model, given)}}
    if table := study.controller_table:
        keys = tables.get(table, {})
        chosen = Controller.load(keys.get("controller") or controller or CONTROLLER.default)
        owners["controller"] = chosen
        own, switch = _share_of(chosen, given), missing_switch(study, tables)
        if switch and (strays := [name for name in own if name not in model.parameters]):
            raise InputError(
                f"--set {strays[0]} is for the controller, which is off. Add {switch.flag}."
            )
        if own and not switch:
            shared[table] = keys | {"controller": chosen.with_values(**own)}
    known = [name for owner in owners.values() for name in owner.parameters]
    for name in given:
        if name not in known:
            places = " or ".join(f"the {role} {owner.name}" for role, owner in owners.items())
            raise InputError(f"'{name}' is no parameter of {places}.{_hint(study, name, known)}")
    return tables | shared


def missing_switch(study: Study, tables: Tables) -> Setting | None:
    """The setting without which the study uses no controller, if it was left out."""
    name = "control" if study.controller_table == study.name else study.protocol_needs
    return study.own[name] if name and not tables.get(study.name, {}).get(name) else None


def _share_of(owner: Model | Controller, given: Mapping[str, float]) -> dict[str, float]:
    return {name: value for name, value in given.items() if name in owner.parameters}


def _hint(study: Study, name: str, known: list[str]) -> str:
    if name in VOLTAGE_FIELDS:
        return " Choose a --model that has it, such as machine."
    for group in study.groups.values():
        if name in group.names:
            return f" It is a setting of its own: give it as {group[name].flag}."
    if not known:
        return " There is none to set, so leave it out."
    return did_you_mean(name, known) or f" Choose from: {', '.join(known)}."
