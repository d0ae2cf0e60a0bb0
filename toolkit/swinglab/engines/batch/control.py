"""The controller in the kernel: gather its signals, play its program, and add what it gives."""

from typing import NamedTuple

import numpy as np

from swinglab.engines.batch.compiling import inlined, pasted
from swinglab.engines.batch.forces import controller_call
from swinglab.engines.batch.generating import Generated, aligned_zeros
from swinglab.engines.batch.history import History, find_record, recall
from swinglab.engines.batch.network import Layout, whole_blocks
from swinglab.engines.batch.simd import call
from swinglab.equations.document import CONTROL, FREQUENCY
from swinglab.models.control_loop import ControlLoop
from swinglab.support.arrays import Floats, Indices

# The columns of `Control.signals`. PLACE is the row's among those that are recorded.
ROW, PLACE, IS_DIFFERENCE = range(3)


class Control(NamedTuple):
    """A `ControlLoop` for the kernel, with nodes in its order."""

    law: Generated
    nodes: Indices
    neighbours: Indices
    signals: Indices
    lags: Floats
    limit: Floats
    inputs: Floats
    outputs: Floats


_NONE = np.empty((0, 0), dtype=np.intp)
NO_CONTROL = Control(
    Generated(0, np.empty(0, dtype=np.int64)),
    np.empty(0, dtype=np.intp),
    _NONE,
    _NONE,
    np.empty((0, 0)),
    np.empty(0),
    *np.empty((2, 0, 1, 0)),
)


class Wiring:
    """A `control` together with the arrays that its generated function reads."""

    def __init__(self, loop: ControlLoop, layout: Layout, fields: int) -> None:
        program, size = loop.law.program, whole_blocks(len(loop.nodes))
        padded = np.minimum(np.arange(size), len(loop.nodes) - 1)
        self._call = controller_call(program, loop.constants[:, padded])
        signals = [
            (signal.row, np.searchsorted(loop.remembered, signal.row), signal.is_difference)
            for signal in loop.law.signals
        ]
        places, others = loop.neighbours.T
        self.control = Control(
            self._call.generated,
            layout.position[loop.nodes],
            np.column_stack([places, layout.position[others]]),
            np.array(signals, dtype=np.intp).reshape(-1, 3),
            loop.lags,
            loop.limit,
            aligned_zeros(fields, len(program.inputs), size),
            aligned_zeros(fields, len(program.outputs), size),
        )


@pasted
def _gather(
    control: Control, past: History, state: Floats, fields: int, time: float, middle: float
) -> None:
    inputs, nodes = control.inputs, control.nodes
    for signal in range(len(control.signals)):
        row, place = control.signals[signal, ROW], control.signals[signal, PLACE]
        if control.signals[signal, IS_DIFFERENCE]:
            for field in range(fields):
                for k in range(len(nodes)):
                    inputs[field, signal, k] = 0
                for pair in range(len(control.neighbours)):
                    k, other = control.neighbours[pair, 0], control.neighbours[pair, 1]
                    inputs[field, signal, k] += (
                        state[field, row, other] - state[field, row, nodes[k]]
                    )
            continue
        lag, record, x = 0.0, 0, 0.0
        for k in range(len(nodes)):
            if control.lags[signal, k] == 0:
                for field in range(fields):
                    inputs[field, signal, k] = state[field, row, nodes[k]]
                continue
            if control.lags[signal, k] != lag:
                lag = control.lags[signal, k]
                record, x = find_record(past, signal, time - lag, time < middle)
            for field in range(fields):
                inputs[field, signal, k] = recall(past.records[record, field, place, k], x)


@inlined
def add_control(
    control: Control,
    past: History,
    state: Floats,
    fields: int,
    time: float,
    middle: float,
    rates: Floats,
) -> None:
    """Add the control at `time`, a moment of the step that is centred on `middle`."""
    _gather(control, past, state, fields, time, middle)
    outputs = control.outputs
    call(control.law.address, control.law.arguments, control.inputs, outputs, fields)
    before_own = state.shape[1] - outputs.shape[1]
    for k, node in enumerate(control.nodes):
        wanted, limit = outputs[0, CONTROL, k], control.limit[k]
        capped = abs(wanted) > limit
        rates[0, FREQUENCY, node] += np.copysign(limit, wanted) if capped else wanted
        for field in range(1, 0 if capped else fields):
            rates[field, FREQUENCY, node] += outputs[field, CONTROL, k]
        for field in range(fields):
            for output in range(1, outputs.shape[1]):
                rates[field, before_own + output, node] = outputs[field, output, k]
