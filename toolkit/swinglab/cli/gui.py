"""`swinglab gui`"""

from importlib import import_module

import click


@click.command()
@click.argument("file", required=False)
def gui(file: str | None = None) -> int:
    """Open the desktop app.

    FILE is a workspace, a result, a scenario or a grid for the app to open at the start.
    """
    # By name, as the toolkit itself must never import Qt.
    return int(import_module("swinglab_gui.launch").launch(file))
