"""The reference of every command's options, from the declarations that `--help` prints."""

import inspect
import re

import click

from swinglab.cli.main import swinglab
from swinglab.studies.study import all_studies

Option = tuple[str, str]  # its flags and its help

SHARED_HEADING = "Options of all studies"


def reference() -> str:
    top = swinglab.make_context("swinglab", [])
    contexts = {
        name: click.Context(command, top, name)
        for name, command in sorted(swinglab.commands.items())
    }
    studies = [name for name in contexts if name in all_studies()]
    first, *others = (_options(contexts[name]) for name in studies)
    shared = [option for option in first if all(option in other for other in others)]

    parts = ["| Command | What it does |\n|---|---|\n" + "\n".join(map(_row, contexts.values()))]
    for name, context in contexts.items():
        parts.append(_command(context, shared if name in studies else []))
    names = ", ".join(f"`{name}`" for name in studies)
    parts += [f"## {SHARED_HEADING}", f"These commands take the options below: {names}."]
    return "\n\n".join([*parts, _definitions(shared)])


def _options(context: click.Context) -> list[Option]:
    options = (each for each in context.command.params if isinstance(each, click.Option))
    return [record for option in options if (record := option.get_help_record(context))]


def _row(context: click.Context) -> str:
    name = context.info_name
    return f"| [`{name}`](#swinglab-{name}) | {_markdown(context.command.short_help or '')} |"


def _command(context: click.Context, shared: list[Option]) -> str:
    command = context.command
    usage = " ".join([context.command_path, *command.collect_usage_pieces(context)])
    parts = [f"## {context.command_path}", f"```text\n{usage}\n```"]
    for text in (command.help, command.epilog):
        parts += map(_paragraph, inspect.cleandoc(text).split("\n\n") if text else [])
    parts.append(_definitions([option for option in _options(context) if option not in shared]))
    if shared:
        anchor = SHARED_HEADING.lower().replace(" ", "-")
        parts.append(f"It also takes the [{SHARED_HEADING.lower()}](#{anchor}).")
    return "\n\n".join(filter(None, parts))


def _paragraph(text: str) -> str:
    if text.startswith("\b"):  # click's mark for lines that it must not wrap
        return f"```text{text[1:]}\n```"
    return _markdown(text)


def _definitions(options: list[Option]) -> str:
    """A definition list, which unlike a table fits a narrow screen."""
    return "\n\n".join(f"`{flags}`\n: {_described(text)}" for flags, text in options)


def _described(help_text: str) -> str:
    text, found, default = help_text.partition("[default: ")
    ending = f" *Default:* {_markdown(default.removesuffix(']'))}." if found else ""
    return (_markdown(text) + ending).strip()


def _markdown(text: str) -> str:
    """Plain text on one line, with flags as code and nothing else taken for markup."""
    pieces = re.split(r"(`[^`]+`|(?<![\w-])--[a-z][a-z-]*)", " ".join(text.split()))
    pieces[::2] = [re.sub(r"[\\*_|<>$\[\]]", r"\\\g<0>", plain) for plain in pieces[::2]]
    pieces[1::2] = [f"`{code.strip('`')}`" for code in pieces[1::2]]
    return "".join(pieces)
