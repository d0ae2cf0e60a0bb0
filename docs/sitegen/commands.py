"""The reference of every command's options, from the declarations that `--help` prints."""

import inspect
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

import click

from swinglab.cli.main import swinglab
from swinglab.studies.study import all_studies

SHARED_HEADING = "Options of all studies"


@dataclass(frozen=True)
class Option:
    flags: str
    text: str
    heading: str = field(compare=False)


class _Collector(click.HelpFormatter):
    """Keeps the options that a command's help would print."""

    def __init__(self) -> None:
        super().__init__()
        self.heading = ""
        self.options: list[Option] = []

    def write_heading(self, heading: str) -> None:
        self.heading = heading

    def write_dl(self, rows: Iterable[tuple[str, str]], *layout: Any, **more: Any) -> None:
        self.options += [Option(flags, text, self.heading) for flags, text in rows]


def reference() -> str:
    top = swinglab.make_context("swinglab", [])
    contexts = {
        name: click.Context(swinglab.commands[name], top, name)
        for name in swinglab.list_commands(top)
    }
    studies = [name for name in contexts if name in all_studies()]
    first, *others = (_options(contexts[name]) for name in studies)
    shared = [option for option in first if all(option in other for other in others)]

    parts = ["| Command | What it does |\n|---|---|\n" + "\n".join(map(_row, contexts.values()))]
    for name, context in contexts.items():
        parts.append(_command(context, shared if name in studies else []))
    names = ", ".join(f"`{name}`" for name in studies)
    parts += [f"## {SHARED_HEADING}", f"These commands take the options below: {names}."]
    return "\n\n".join([*parts, *_definitions(shared)])


def examples(command: click.Command) -> list[str]:
    return [f"swinglab {command.name} {line}".strip() for line in getattr(command, "examples", ())]


def _options(context: click.Context) -> list[Option]:
    collector = _Collector()
    context.command.format_options(context, collector)
    return [option for option in collector.options if "--help" not in option.flags]


def _row(context: click.Context) -> str:
    name = context.info_name
    return f"| [`{name}`](#swinglab-{name}) | {_markdown(context.command.short_help or '')} |"


def _command(context: click.Context, shared: list[Option]) -> str:
    command = context.command
    usage = " ".join([context.command_path, *command.collect_usage_pieces(context)])
    parts = [f"## {context.command_path}", f"```text\n{usage}\n```"]
    for text in filter(None, (command.help, command.epilog)):
        parts += map(_markdown, inspect.cleandoc(text).split("\n\n"))
    if lines := examples(command):
        parts += ["For example:", "\n".join(["```sh", *lines, "```"])]
    if shared:
        anchor = SHARED_HEADING.lower().replace(" ", "-")
        parts.append(f"It takes the [{SHARED_HEADING.lower()}](#{anchor}).")
    parts += _definitions([option for option in _options(context) if option not in shared])
    return "\n\n".join(parts)


def _definitions(options: list[Option]) -> list[str]:
    """Definition lists, which unlike tables fit a narrow screen."""
    parts = []
    for heading, group in groupby(options, lambda option: option.heading):
        parts.append(f"```{{rubric}} {heading}\n```")
        parts += [f"`{option.flags}`\n: {_markdown(option.text)}" for option in group]
    return parts


def _markdown(text: str) -> str:
    """Plain text on one line, with flags as code and nothing else taken for markup."""
    pieces = re.split(r"(`[^`]+`|(?<![\w-])--[a-z][a-z-]*)", " ".join(text.split()))
    pieces[::2] = [re.sub(r"[\\*_|<>$\[\]]", r"\\\g<0>", plain) for plain in pieces[::2]]
    pieces[1::2] = [f"`{code.strip('`')}`" for code in pieces[1::2]]
    return "".join(pieces)
