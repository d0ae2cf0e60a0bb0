"""The Sweep page."""

from swinglab.studies.sweep.settings import EXPONENT, STEPS
from swinglab_gui.model.workbench import Workbench
from swinglab_gui.views.forms import Section
from swinglab_gui.views.pages.page import Page
from swinglab_gui.views.panels import across, down


class SweepPage(Page):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, bench.sweep, charts=4)
        settings = [
            Section("Sweep", self.form(self.page_model.form, STEPS)),
            Section("Lyapunov exponent", self.form(self.page_model.form, EXPONENT)),
        ]
        deviation, exponent, profile, vector = self.charts
        state = across((profile, 1), (vector, 1))
        self.arrange(settings, down((deviation, 1), (exponent, 1), (state, 1)))
