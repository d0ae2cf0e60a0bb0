"""Runs with a past, by jitcdde.

jitcdde's own `integrate` steps over its target, which would switch the control late, so the
steps are taken one by one here.
"""

import weakref
from typing import Any

import numpy as np
from jitcdde import UnsuccessfulIntegration, jitcdde

from swinglab.engines.jitc.modules import compiled_module
from swinglab.engines.jitc.table import TABLE_ADDRESS, Table
from swinglab.engines.run import SAME_TIME, Run
from swinglab.engines.tangents import random_past
from swinglab.equations.document import FREQUENCY, PHASE
from swinglab.models.control_loop import ControlLoop
from swinglab.support.arrays import Floats
from swinglab.support.errors import InputError

# A jump, in the state or in its derivative, is spread over this many seconds.
JUMP_WIDTH = 1e-8
# The third-order scheme damps a mode of rate Ω by h³Ω⁴/24 per second, which would lower the
# exponents. Steps are held short enough to keep that below this many 1/s.
SPURIOUS_DAMPING = 1e-3
# jitcdde takes some twenty steps for each of the other integrators', and their errors add up.
TOLERANCE_SHARE = 0.1
# The past holds every variable and its rate at each step, of which about this many fall on
# 1 / fastest_rate.
ANCHORS_PER_SWING, LARGEST_PAST_GB = 5, 2.0

Anchor = tuple[float, Floats, Floats]


def steady_past(now: float, loop: ControlLoop, fields: Floats) -> list[Anchor]:
    """Steady rotation, for what lies before the recording."""
    before = fields.copy()
    if now == 0:
        before[0] = loop.before(fields[0])
    rate = np.zeros_like(fields)
    rate[:, PHASE] = before[:, FREQUENCY]
    ages = [(2 * loop.longest_lag, before), (JUMP_WIDTH * 4, before)]
    ages += [(JUMP_WIDTH * 2, fields), (0.0, fields)]
    return [(now - age, (values - age * rate).ravel(), rate.ravel()) for age, values in ages]


class DelayedIntegrator:
    def __init__(self, run: Run, table: Table, loop: ControlLoop, anchors: list[Anchor]) -> None:
        self._run, self._table, self._loop, self._end = weakref.proxy(run), table, loop, run.time
        self._load(anchors, run.tangent_count)

    def anchors(self) -> list[Anchor]:
        """A copy of the past."""
        # jitcdde builds its core only when the first stretch begins.
        past = self._loaded or self._dde.DDE.get_full_state()
        return [(time, state.copy(), rate.copy()) for time, state, rate in past]

    def _load(self, anchors: list[Anchor], tangents: int) -> None:
        run, delay = self._run, self._loop.longest_lag
        self._tangents, self._loaded = tangents, anchors
        past_gb = 2 * anchors[0][1].nbytes * ANCHORS_PER_SWING * run.fastest_rate * delay / 1e9
        if past_gb > LARGEST_PAST_GB:
            raise InputError(
                f"With a delay of {delay:g} s the jitc engine would keep about {past_gb:.0f} GB "
                f"of the past, and its limit is {LARGEST_PAST_GB:g} GB. Use --engine batch."
            )
        self._dde: Any = jitcdde(
            n=len(anchors[0][1]),
            module_location=str(
                compiled_module(run.system, self._loop.law, delayed=True, tangents=tangents)
            ),
            control_pars=[TABLE_ADDRESS],
            delays=[delay],
            max_delay=delay + 1e-3,
            verbose=False,
        )
        # jitcdde refers to itself, so its past, hundreds of megabytes that the garbage collector
        # cannot see, would linger. The weak reference to the run serves the same end.
        weakref.finalize(self, self._dde.reset_integrator)
        longest = min(self._loop.shortest_lag / 2, 1 / run.fastest_rate)
        if tangents:
            longest = min(longest, (24 * SPURIOUS_DAMPING / run.fastest_rate**4) ** (1 / 3))
        self._dde.add_past_points(anchors)
        self._dde.set_integration_parameters(
            atol=run.tolerance * TOLERANCE_SHARE,
            rtol=1e-15,
            first_step=longest / 100,
            max_step=longest,
            min_step=1e-12,
        )
        self._on: bool | None = None

    def begin(self, *, on: bool, end: float) -> None:
        """Prepare for a stretch in which the control stays as it is, and no step passes `end`."""
        self._end = end
        if on != self._on:
            self._on, self._loaded = on, []
            self._table.switch(on)
            self._dde.set_parameters([self._table.address])
            # The last anchor's derivative is the next step's first stage: recompute it.
            self._dde.jump(0.0, self._dde.t, JUMP_WIDTH, forward=False)

    def integrate(self, until: float) -> Floats:
        dde, core = self._dde, self._dde.DDE
        try:
            while (now := core.get_t()) < until - SAME_TIME / 10:
                if dde.try_single_step(min(dde.dt, self._end - now)):
                    core.accept_step()
        except UnsuccessfulIntegration:
            raise self._run.too_fast() from None
        fields = core.get_recent_state(until)
        core.forget(dde.max_delay)
        return fields

    def add_tangents(self, vectors: Floats, random: np.random.Generator) -> None:
        loop, past = self._loop, self._dde.DDE.get_full_state()
        remembered = (slice(None), loop.remembered[:, None], loop.nodes)
        lags = past[-1][0] - np.array([time for time, _, _ in past])
        values, rates = random_past(vectors[remembered], lags, loop.longest_lag, random)
        earlier, rate, size = vectors.copy(), np.zeros_like(vectors), vectors[0].size
        anchors = []
        for index, (time, state, derivative) in enumerate(past):
            earlier[remembered], rate[remembered] = values[index], rates[index]
            anchors.append(
                (time, np.append(state[:size], earlier), np.append(derivative[:size], rate))
            )
        self._dde.reset_integrator()
        self._load(anchors, len(vectors))
        self.begin(on=self._run.time > loop.on, end=self._end)

    def orthonormalise(self) -> tuple[Floats, Floats]:
        """The lengths removed, and the new trajectory and vectors."""
        core, delay = self._dde.DDE, self._loop.longest_lag
        lengths = core.orthonormalise(self._tangents, delay)
        return lengths, core.get_current_state().copy()
