"""A trajectory with some of its tangent vectors: the unit of work of one thread."""

from typing import NamedTuple

import numpy as np

from swinglab.engines.batch.control import NO_CONTROL, Control, Wiring
from swinglab.engines.batch.forces import model_call
from swinglab.engines.batch.generating import Generated, aligned_zeros
from swinglab.engines.batch.history import STORED, History, with_room
from swinglab.engines.batch.march import march
from swinglab.engines.batch.network import Layout, Weighting, layout_of, weighting_of
from swinglab.engines.batch.schemes import (
    DENSE_STAGES,
    DRIFTS,
    NO_TABLEAU,
    RUNGE_KUTTA_STAGES,
    drift_factors,
    runge_kutta_tableau,
)
from swinglab.engines.batch.steps import Workspace
from swinglab.engines.batch.vectors import LANES
from swinglab.equations.document import PHASE
from swinglab.equations.program import Program
from swinglab.models.control_loop import ControlLoop
from swinglab.models.lines import dynamics_in
from swinglab.models.parameters import model_constants
from swinglab.models.system import System
from swinglab.support.arrays import Floats

# A check costs two steps. At this spacing it adds 6 % and falls every second or two. A kink may
# lie in any step, so equations that have one are checked at each.
STEPS_PER_CHECK = 32


class Problem(NamedTuple):
    """What all bundles of a run share, with nodes in the kernels' order."""

    layout: Layout
    lines: Weighting
    loop: ControlLoop | None
    program: Program
    constants: Floats
    splits: bool
    friction: Floats

    @classmethod
    def of(cls, system: System, coupling: float, loop: ControlLoop | None) -> "Problem":
        layout, model = layout_of(system.grid), dynamics_in(system)
        program, friction = model.program, np.zeros(LANES)
        splits = model.undamped is not None and (loop is None or loop.law.is_of_phases)
        if model.undamped and splits:
            program = model.undamped
            linear = model_constants(system, coupling, model.friction)
            own = model.friction.evaluate([], linear)[0] + np.zeros(system.grid.size)
            friction = layout.arranged(own) if np.ptp(own) else np.full(LANES, own[0])
        constants = layout.arranged(model_constants(system, coupling, program))
        return cls(layout, weighting_of(system), loop, program, constants, splits, friction)


def workspace(
    model: Generated, control: Control, past: History, splits: bool, friction: Floats, state: Floats
) -> Workspace:
    dense = bool((past.rows != PHASE).any())
    stages = 1 if splits else DENSE_STAGES if dense else RUNGE_KUTTA_STAGES
    return Workspace(
        model=model,
        control=control,
        past=past,
        splits=splits,
        friction=friction,
        friction_stride=int(len(friction) == state.shape[-1]),
        drift=aligned_zeros(2, len(DRIFTS), 2, len(friction)),
        tableau=NO_TABLEAU if splits else runge_kutta_tableau(),
        rates=aligned_zeros(stages, *state.shape),
        spare=aligned_zeros(0 if splits else 1 + dense, *state.shape),
        trial=aligned_zeros(3, *state.shape[1:]),
    )


class Bundle:
    """Every bundle of a run repeats the same trajectory, so bundles need not talk to each other."""

    def __init__(self, problem: Problem, fields: Floats, past: History) -> None:
        self._problem, layout, loop = problem, problem.layout, problem.loop
        self.state = layout.arranged(fields)
        self.state[1:, :, len(layout.position) :] = 0
        shape = (layout, problem.lines, fields.shape[1])
        self._model = model_call(
            problem.program, problem.constants, *shape, with_phase=not problem.splits
        )
        self._wiring = loop and Wiring(loop, layout, len(fields))
        control = self._wiring.control if self._wiring else NO_CONTROL
        self._work = workspace(
            self._model.generated, control, past, problem.splits, problem.friction, self.state
        )
        self._step, self._controlled = 0.0, False
        self._before = (self.state.copy(), 0)

    def renewed(self, problem: Problem) -> "Bundle":
        past, stored = self.past, int(self.past.cursors[STORED])
        own = past._replace(
            times=past.times[: stored + 1].copy(),
            records=past.records[:stored].copy(),
            cursors=past.cursors.copy(),
        )
        return Bundle(problem, self.fields, own)

    @property
    def past(self) -> History:
        return self._work.past

    @property
    def fields(self) -> Floats:
        """A copy of the trajectory and the tangent vectors, in the grid's node order."""
        return self.state.take(self._problem.layout.position, axis=-1)

    def march(
        self, controlled: bool, recording: bool, start: float, step: float, steps: int, out: Floats
    ) -> float:
        problem, loop = self._problem, self._problem.loop
        if step != self._step and problem.splits:
            drift_factors(problem.friction, step, self._work.drift[0])
            drift_factors(problem.friction, step / 2, self._work.drift[1])
            self._step = step
        if loop and recording:
            self._work = self._work._replace(
                past=with_room(self.past, start - loop.longest_lag, steps)
            )
        if self._controlled and not controlled:
            self._work.rates[:] = 0  # the controller's variables now stand still
        self._controlled = controlled
        smooth = problem.program.is_smooth and not (loop and controlled and not loop.is_smooth)
        self._before = (self.state.copy(), int(self.past.cursors[STORED]))
        plan = (controlled, recording, start, step, steps, STEPS_PER_CHECK if smooth else 1)
        return float(march(self._work, self.state, *plan, problem.layout.position, out))

    def undo(self) -> None:
        self.state[:], self.past.cursors[STORED] = self._before
