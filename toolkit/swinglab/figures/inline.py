"""Figures that a notebook shows by itself, without pyplot or a magic."""

import io
from typing import Any

from matplotlib.figure import Figure

from swinglab.support.kernel import kernel_shell

# Screen pixels to an inch of the figure. The picture has twice as many, for fine screens.
SCREEN_DPI = 90


class InlineFigure(Figure):
    """A figure that IPython can display."""

    was_shown = False

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        from swinglab.figures.style import house_style

        self.was_shown, picture = True, io.BytesIO()
        with house_style():
            self.savefig(picture, format="png", dpi=2 * SCREEN_DPI)
        size = {"width": round(SCREEN_DPI * self.get_figwidth())}
        return {"image/png": picture.getvalue()}, {"image/png": size}


def show_when_cell_ends(figure: InlineFigure) -> None:
    """As with pyplot, the rest of the cell may still change the figure, or show it itself."""
    if (shell := kernel_shell()) is None:
        return

    def show() -> None:
        from IPython.display import display

        shell.events.unregister("post_execute", show)
        if not figure.was_shown:
            display(figure)

    shell.events.register("post_execute", show)
