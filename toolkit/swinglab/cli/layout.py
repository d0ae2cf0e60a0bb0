"""How a command's help is laid out: examples, and then the options under headings."""

from collections.abc import Sequence
from typing import Any

import click

# A longer option gets a line to itself, which leaves more room for the sentences.
OPTION_WIDTH = 22


class HeadedOption(click.Option):
    def __init__(self, *arguments: Any, heading: str, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.heading = heading


class HeadedCommand(click.Command):
    """An option without a heading stands under that of the option before it."""

    def __init__(self, *arguments: Any, examples: Sequence[str] = (), **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.examples = examples

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        if self.examples:
            with formatter.section("Examples" if len(self.examples) > 1 else "Example"):
                for example in self.examples:
                    formatter.write(f"  swinglab {self.name} {example}".rstrip() + "\n")
        sections: dict[str, list[tuple[str, str]]] = {}
        heading = "Options"
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
                heading = getattr(option, "heading", heading)
                sections.setdefault(heading, []).append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records, col_max=OPTION_WIDTH)
