"""The Sphinx extension that fills in the derived parts, and keeps the site self-contained."""

import re
from pathlib import Path
from typing import Any

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx
from sphinx.util import logging

from sitegen import api, commands, equations
from sitegen.links import fetched_addresses, from_docs_folder

# A page asks for a part with a comment, such as <!-- derived: commands -->.
PARTS = {
    "api": api.reference,
    "commands": commands.reference,
    "models": equations.models,
    "controllers": equations.controllers,
}


def fill_in_parts(app: Sphinx, page: str, source: list[str]) -> None:
    source[0] = re.sub(
        r"^<!-- derived: (.+) -->$", lambda part: PARTS[part[1]](), source[0], flags=re.MULTILINE
    )


def move_readme_links(app: Sphinx, included: Path, page: str, source: list[str]) -> None:
    if included.name == "README.md":
        source[0] = from_docs_folder(source[0])


def keep_docstring_plain(
    app: Sphinx, what: str, name: str, target: Any, options: Any, lines: list[str]
) -> None:
    lines[:] = api.without_accidental_markup(lines)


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
    app.connect("build-finished", refuse_other_hosts, priority=900)
