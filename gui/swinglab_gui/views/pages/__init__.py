"""The pages, each a view of one page model."""

from collections.abc import Callable

from swinglab_gui.model.workbench import Workbench
from swinglab_gui.views.pages.control import ControlPage
from swinglab_gui.views.pages.disturb import DisturbPage
from swinglab_gui.views.pages.modes import ModesPage
from swinglab_gui.views.pages.page import Page
from swinglab_gui.views.pages.setup import SetupPage
from swinglab_gui.views.pages.surveys import BasinPage, ScreenPage, TunePage
from swinglab_gui.views.pages.sweep import SweepPage

PAGES: dict[str, Callable[[Workbench], Page]] = {
    "setup": SetupPage,
    "sweep": SweepPage,
    "control": ControlPage,
    "tune": TunePage,
    "disturb": DisturbPage,
    "screen": ScreenPage,
    "basin": BasinPage,
    "modes": ModesPage,
}
