"""The `swinglab` command."""

import gc
import sys

import click

from swinglab.cli import equations, files, grids, gui, reproduce
from swinglab.cli.interrupt import INTERRUPTED, leave_soon_after_interrupt
from swinglab.cli.run import run as run_scenario
from swinglab.cli.streams import output_failure, prepare_streams
from swinglab.cli.study import study_command
from swinglab.studies.study import all_studies
from swinglab.support.errors import InputError, SwinglabError
from swinglab.support.version import __version__


@click.group(
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__)
@click.pass_context
def swinglab(context: click.Context) -> None:
    """Find the nodes that keep a power grid from synchronising, and cure them.

    swinglab simulates the swing equation on a network. To cure a grid is to resynchronise it, by
    applying time-delayed feedback to a few nodes for a short time. "The paper" in these pages is
    Taher, Olmi and Schöll, Phys. Rev. E 100, 062306 (2019).

    Start with 'swinglab control', which cures the German grid that comes with the program. Each
    command explains itself with --help. Without a command, swinglab opens the desktop app.
    """
    if context.invoked_subcommand is None:
        context.invoke(gui.gui)


for command in (
    gui.gui,
    *(study_command(study) for study in all_studies().values() if study.command),
    run_scenario,
    reproduce.reproduce,
    files.plot,
    files.export,
    equations.equations,
    grids.grids,
    grids.convert,
):
    command.short_help = (command.help or "").partition("\n\n")[0]  # wrapped rather than cut off
    swinglab.add_command(command)


def run(arguments: list[str]) -> int:
    """Run a command line and return its exit code. Every foreseen failure is one message."""
    try:
        code = swinglab.main(arguments, "swinglab", standalone_mode=False) or 0
        if cause := output_failure():
            raise InputError(
                f"The command finished, but could not print its answer: {cause}. "
                "Send the output elsewhere."
            )
        return code
    except click.ClickException as error:
        context = getattr(error, "ctx", None)
        hint = f" See '{context.command_path} --help'." if context else ""
        message, code = f"Error: {error.format_message()}{hint}", 2
    except SwinglabError as error:
        message, code = f"Error: {error}", error.exit_code
    except MemoryError:
        message, code = "Error: Out of memory. Ask for fewer exponents, samples or steps.", 2
    except (click.Abort, KeyboardInterrupt):
        message, code = "Interrupted.", INTERRUPTED
    click.echo(message, err=True)
    return code


def main() -> None:
    prepare_streams()
    leave_soon_after_interrupt()
    # The libraries bring half a million lasting objects. Searching them for garbage, several
    # times while they load and again on leaving, would take most of a second.
    gc.set_threshold(*gc.get_threshold()[:2], 100)
    code = run(sys.argv[1:])
    gc.freeze()
    sys.exit(code)
