"""The Sphinx extension that fills in the derived parts, and keeps the site self-contained."""

import re
from pathlib import Path
from typing import Any

from docutils import nodes
from pygments.lexers.special import TextLexer
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util import logging

from sitegen import api, commands, equations
from sitegen.links import fetched_addresses, from_docs_folder

# A part replaces the line that ends with its comment, such as <!-- derived: commands -->. The rest
# of that line is for those who read the page in the repository.
PARTS = {
    "api": api.reference,
    "commands": commands.reference,
    "models": equations.models,
    "controllers": equations.controllers,
}


def fill_in_parts(app: Sphinx, page: str, source: list[str]) -> None:
    source[0] = re.sub(
        r"^.*<!-- derived: (.+) -->$", lambda part: PARTS[part[1]](), source[0], flags=re.MULTILINE
    )


def move_readme_links(app: Sphinx, included: Path, page: str, source: list[str]) -> None:
    if included.name == "README.md":
        source[0] = from_docs_folder(source[0])


def keep_docstring_plain(
    app: Sphinx, what: str, name: str, target: Any, options: Any, lines: list[str]
) -> None:
    lines[:] = api.without_accidental_markup(lines)


def link_classes_of_any_module(app: Sphinx, page: nodes.document) -> None:
    for link in page.findall(addnodes.pending_xref):
        if link["refdomain"] == "py" and re.match(r"[A-Z][a-z]", link["reftarget"]):
            link["refspecific"] = True


def dash_after_arguments(app: Sphinx, page: nodes.document) -> None:
    """Sphinx leaves this to its smart quotes, which would also spoil the hyphens of options."""
    for text in list(page.findall(nodes.Text)):
        if text == " -- ":
            text.parent.replace(text, nodes.Text(" – "))


def refuse_other_hosts(app: Sphinx, error: Exception | None) -> None:
    for file in Path(app.outdir).rglob("*"):
        if file.suffix in (".html", ".css"):
            for address in fetched_addresses(file.read_text("utf-8")):
                logging.getLogger(__name__).warning(
                    f"{file} loads {address}, but the site has to work without a network."
                )


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", fill_in_parts)
    app.connect("include-read", move_readme_links)
    app.connect("autodoc-process-docstring", keep_docstring_plain, priority=400)  # before napoleon
    app.connect("doctree-read", link_classes_of_any_module)
    app.connect("doctree-read", dash_after_arguments)
    app.connect("build-finished", refuse_other_hosts, priority=900)
