"""Between the page models and what a workspace file holds."""

import json
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from swinglab.equations.texts import Controller
from swinglab.settings.kinds import Equations
from swinglab.settings.setting import Setting
from swinglab.support.errors import InputError
from swinglab_gui.jobs.files import Builder, setup_result
from swinglab_gui.jobs.scene import Scene
from swinglab_gui.jobs.workspace import Contents
from swinglab_gui.model.context import Context
from swinglab_gui.model.document import Document
from swinglab_gui.model.form import Form
from swinglab_gui.model.page_model import PageModel
from swinglab_gui.model.setup import SetupPageModel

Pages = Mapping[str, PageModel]
SETUP_FILE = "setup.nc"
# Results of these kinds are at home on a page of another name.
PAGE_OF = {"faults": "screen"}


def forms_of(context: Context, pages: Pages) -> dict[str, Form]:
    """Without those of the grid and the system, whose values the set-up's own file holds."""
    named = {name: form for page in pages.values() for name, form in page.forms().items()}
    return {"solver": context.solver_form, **named}


def _is_storable(field: Setting, value: Any) -> bool:
    try:
        if not isinstance(value, Controller):
            _checked_value(field, json.loads(json.dumps(value, default=np.generic.item)))
    except (InputError, TypeError):
        return False
    return True


def _storable(form: Form, values: dict[str, Any]) -> dict[str, Any]:
    """A result made in Python may hold what no field takes, which stays in that result alone."""
    return {k: v for k, v in values.items() if k in form.fields and _is_storable(form.fields[k], v)}


def _unstorable(form: Form, values: dict[str, Any]) -> dict[str, Any]:
    return {k: values[k] for k in values.keys() - _storable(form, values)}


def gather(
    context: Context, pages: Pages, scene: Scene
) -> tuple[dict[str, Any], dict[str, Builder], dict[str, Document]]:
    """The manifest, what builds each member, and the document that each stands for."""
    builders: dict[str, Builder] = {SETUP_FILE: partial(setup_result, scene.system)}
    documents, results = {}, []
    for page in pages.values():
        for number, (document, builder) in enumerate(page.documents().items(), start=1):
            name = f"{page.name}-{number}.nc"
            builders[name], documents[name] = builder, document
            entry: dict[str, Any] = {"file": name, "page": page.name, "origin": document.origin}
            entry |= {"basis": document.basis, "recipe": document.recipe}
            entry["settings"] = _storable(page.form, document.values)
            entry["seconds"] = round(document.seconds, 1)
            if page.alters_grid:
                entry["setup"] = f"{page.name}-{number}-{SETUP_FILE}"
                builders[entry["setup"]] = partial(setup_result, document.scene.system)
            results.append(entry)
    manifest = {
        "page": context.page,
        "selected": context.selected,
        "setup": {"file": SETUP_FILE, "key": scene.key},
        "settings": {name: _storable(f, f.values) for name, f in forms_of(context, pages).items()},
        "views": {name: view for name, page in pages.items() if (view := page.view())},
        "copies": context.equation_files.copies,
        "drafts": context.equation_files.drafts,
        "results": results,
    }
    return manifest, builders, documents


def _checked_value(field: Setting, value: Any) -> Any:
    if isinstance(field.kind, Equations):
        if isinstance(value, Controller):
            return value
    elif value is None and field.default is None:
        return None
    elif field.kind.fits(value):
        try:
            return field.checked(value)
        except OverflowError:
            pass
    wanted = "a controller" if isinstance(field.kind, Equations) else field.kind.words
    raise InputError(f"Its setting '{field.name}' cannot be {repr(value)[:60]}. Give {wanted}.")


def _checked(form: Form, values: dict[str, Any]) -> dict[str, Any]:
    return {k: _checked_value(form.fields[k], v) for k, v in values.items() if k in form.fields}


def restore(context: Context, pages: Pages, setup: SetupPageModel, contents: Contents) -> None:
    """Replace all work, or raise an InputError and replace none."""
    forms, homes = forms_of(context, pages), pages.keys() - {setup.name}
    settings = {name: _checked(f, contents.settings.get(name, {})) for name, f in forms.items()}
    for entry in contents.results:
        kind = entry.opened.kind
        if entry.page not in homes or entry.page != PAGE_OF.get(kind, kind):
            raise InputError(f"The app has no page '{entry.page[:60]}' for its {kind} result.")
    values = [_checked(pages[entry.page].form, entry.settings) for entry in contents.results]

    context.page = setup.name  # where nothing starts by itself
    for page in pages.values():
        page.clear()
    context.system_form.refused.clear()
    setup.adopt(contents.setup.scene)
    for entry, own in zip(contents.results, values, strict=True):
        form, document = pages[entry.page].form, pages[entry.page].restore(entry.opened)
        left_out = _unstorable(form, document.values)
        settings[entry.page] = left_out | settings[entry.page]
        document.values = form.defaults | left_out | own
        document.basis, document.recipe = entry.basis, entry.recipe
        document.origin, document.seconds, document.revision = entry.origin, entry.seconds, 1
    settings["solver"]["workers"] = context.solver.workers  # which belongs to this machine
    for name, form in forms.items():
        form.reset(settings[name])
    for name, page in pages.items():
        page.resume(contents.views.get(name, {}))
    context.equation_files.copies, context.equation_files.drafts = contents.copies, contents.drafts
    if contents.page not in pages:
        context.tell(f"The app has no page '{contents.page[:60]}', so it shows {setup.title}.")
    context.show(contents.page if contents.page in pages else setup.name)
    context.select(contents.selected)
