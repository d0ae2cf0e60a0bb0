"""The generated right-hand sides, for a trajectory (field 0) and its tangent vectors (the others).

Every coupling term is a product of a node's phasor z = x + iy = E exp(iθ) with the sum X + iY of
its neighbours' phasors, so one gather serves every model and its linearisation. A first pass over
the nodes stores the phasors, and a second gathers them and plays the model's program.
"""

import sys
from collections.abc import Iterator
from functools import lru_cache

from llvmlite import ir
from numba.core import cgutils

from swinglab.engines.batch.generating import Call, Function, aligned_zeros, kept_partials
from swinglab.engines.batch.network import Layout, Weighting
from swinglab.engines.batch.vectors import DOUBLE, INDEX, LANES, WORD, Value
from swinglab.equations.document import AMPLITUDE, FREQUENCY, PHASE
from swinglab.equations.program import Program
from swinglab.support.arrays import Floats

# The rows of the scratch array; the kept derivatives follow them.
COSINE, SINE, SIZE, KEPT = range(4)


def model_call(
    program: Program,
    constants: Floats,
    layout: Layout,
    lines: Weighting,
    rows: int,
    *,
    with_phase: bool,
) -> Call:
    """Reads states shaped (field, `rows`, node), and writes their rates likewise."""
    phasors = aligned_zeros(2 * layout.size + LANES)
    scratch = aligned_zeros(KEPT + len(kept_partials(program)), layout.size)
    rotated = lines.rotation is not None
    address = _model_function(program, lines.weights.shape[1], rotated, with_phase)
    rotation = 0 if lines.rotation is None else lines.rotation
    network = (layout.block_ends, layout.neighbours, rotation, lines.weights)
    return Call(address, constants, layout.size, rows * layout.size, *network, phasors, scratch)


def ensemble_call(
    program: Program, constants: Floats, layout: Layout, lines: Weighting, *, with_phase: bool
) -> Call:
    """The same for one trajectory in each lane: states are shaped (row, node, lane)."""
    size = LANES * len(layout.position)
    ends, slots = layout.by_node()
    rotated = lines.rotation is not None
    address = _ensemble_function(program, lines.weights.shape[1], rotated, with_phase)
    rotation = 0 if lines.rotation is None else lines.rotation
    network = (ends, LANES * layout.neighbours[slots], rotation, lines.weights[slots])
    scratch = aligned_zeros(2 * size), aligned_zeros(KEPT, size)
    return Call(address, constants, size, 0, *network, *scratch)


def controller_call(program: Program, constants: Floats) -> Call:
    """Reads signals shaped (field, input, node), and writes (field, output, node)."""
    scratch = aligned_zeros(len(kept_partials(program)), constants.shape[1])
    return Call(_controller_function(program), constants, constants.shape[1], scratch)


@lru_cache(maxsize=256)
def _model_function(program: Program, per_slot: int, rotated: bool, with_phase: bool) -> int:
    function = _Forces(program, per_slot, rotated, with_phase)
    function.trajectory()
    with function.tangents() as field:
        function.tangent(function.builder.mul(field, function.field_length))
    return function.finish()


@lru_cache(maxsize=256)
def _ensemble_function(program: Program, per_slot: int, rotated: bool, with_phase: bool) -> int:
    function = _EnsembleForces(program, per_slot, rotated, with_phase)
    function.fields = WORD(1)
    function.trajectory()
    return function.finish()


@lru_cache(maxsize=256)
def _controller_function(program: Program) -> int:
    f = Function(program)
    size, scratch = f.word(), f.array()
    inputs, outputs = range(len(program.inputs)), range(len(program.outputs))
    with f.blocks(size) as i:
        signals = [f.load(f.source, f.offset(row, size, i)) for row in inputs]
        for row, value in enumerate(f.play(program.outputs, signals, i)):
            f.store(f.target, f.offset(row, size, i), value)
        with f.if_tangents():
            for row, value in enumerate(f.play(f.kept, signals, i)):
                f.store(scratch, f.offset(row, size, i), value)
    with f.tangents() as field, f.blocks(size) as i:
        read, write = (f.builder.mul(field, WORD(len(rows))) for rows in (inputs, outputs))
        read, write = f.offset(read, size, i), f.offset(write, size, i)
        changes = [f.load(f.source, f.offset(row, size, read)) for row in inputs]
        for row in outputs:
            change = f.change(row, changes, lambda k: f.load(scratch, f.offset(k, size, i)), i)
            f.store(f.target, f.offset(row, size, write), change)
    return f.finish()


class _Forces(Function):
    def __init__(self, program: Program, per_slot: int, rotated: bool, with_phase: bool) -> None:
        super().__init__(program)
        self.size, self.field_length = self.word(), self.word()
        self._block_ends, self._neighbours = self.array(INDEX), self.array(INDEX)
        rotation = self.array()
        self._rotation = [
            self.builder.load(self.builder.gep(rotation, [WORD(k)])) for k in (0, 1) if rotated
        ]
        self._weights, self._phasors, self._scratch = self.array(), self.array(), self.array()
        self._per_slot, self._rows = per_slot, len(program.outputs)
        self._first_rate = PHASE if with_phase else FREQUENCY
        self._is_unit = program.outputs[AMPLITUDE] == 1
        self._slot = cgutils.alloca_once(self.builder, WORD)

    def _variables(self, i: Value) -> list[Value]:
        return [self.load(self.source, self.offset(row, self.size, i)) for row in range(self._rows)]

    def _keep(self, row: int, i: Value, value: Value) -> None:
        self.store(self._scratch, self.offset(row, self.size, i), value)

    def _kept(self, row: int, i: Value) -> Value:
        return self.load(self._scratch, self.offset(row, self.size, i))

    def _kept_partial_at(self, i: Value) -> Value:
        return lambda index: self._kept(KEPT + index, i)

    def trajectory(self) -> None:
        with self.blocks(self.size) as i:
            variables = self._variables(i)
            c, s = self.cosine_and_sine(variables[PHASE])
            if self._is_unit:
                self._store_phasors(i, c, s)
            else:
                (size,) = self.play([self.program.outputs[AMPLITUDE]], [*variables, 0.0, 0.0], i)
                self._store_phasors(i, self.multiply(size, c), self.multiply(size, s))
                self._keep(COSINE, i, c)
                self._keep(SINE, i, s)
        self.builder.store(WORD(0), self._slot)
        with self.blocks(self.size) as i:
            sums = self._neighbour_sums(i)
            c, s = self._load_phasors(i) if self._is_unit else self._direction(i)
            inputs = [*self._variables(i), *self._turned(c, s, *sums)]
            size, *rates = self.play(self.program.outputs, inputs, i)
            self._store_rates(i, [inputs[FREQUENCY], *rates])
            with self.if_tangents():
                own = {COSINE: c, SINE: s} if self._is_unit else {SIZE: size}
                for row, value in (*own.items(), *enumerate(self.play(self.kept, inputs, i), KEPT)):
                    self._keep(row, i, value)

    def tangent(self, start: Value) -> None:
        with self.blocks(self.size) as i:
            changes, (c, s) = self._variables(self.builder.add(start, i)), self._direction(i)
            # The gather then gives the change of X + iY divided by i, which spares a negation.
            if self._is_unit:
                x, y = self.multiply(c, changes[PHASE]), self.multiply(s, changes[PHASE])
            else:
                turn = self.multiply(self._kept(SIZE, i), changes[PHASE])
                rise = self.change(AMPLITUDE, changes, self._kept_partial_at(i), i)
                x = self.fma(s, rise, self.multiply(c, turn))
                y = self.subtract(self.multiply(s, turn), self.multiply(c, rise))
            self._store_phasors(i, x, y)
        self.builder.store(WORD(0), self._slot)
        with self.blocks(self.size) as i:
            sums, at = self._neighbour_sums(i), self.builder.add(start, i)
            across, minus_along = self._turned(*self._direction(i), *sums)
            changes = [*self._variables(at), self.builder.fneg(minus_along), across]
            kept, rows = self._kept_partial_at(i), range(FREQUENCY, self._rows)
            rates = [self.change(row, changes, kept, i) for row in rows]
            self._store_rates(at, [changes[FREQUENCY], *rates])

    def _store_rates(self, at: Value, rates: list[Value]) -> None:
        for row in range(self._first_rate, self._rows):
            self.store(self.target, self.offset(row, self.size, at), rates[row])

    def _direction(self, i: Value) -> tuple[Value, Value]:
        return self._kept(COSINE, i), self._kept(SINE, i)

    def _turned(self, c: Value, s: Value, x: Value, y: Value) -> tuple[Value, Value]:
        """The parts of x + iy along and across the direction c + is."""
        along = self.fma(c, x, self.multiply(s, y))
        return along, self.subtract(self.multiply(c, y), self.multiply(s, x))

    def _store_phasors(self, i: Value, x: Value, y: Value) -> None:
        for half in (0, LANES // 2):
            lanes = [lane + side for lane in range(half, half + LANES // 2) for side in (0, LANES)]
            at = self.offset(2, i, WORD(2 * half))
            self.store(self._phasors, at, self.shuffle(x, y, lanes))

    def _load_phasors(self, i: Value) -> tuple[Value, Value]:
        return self._apart(
            *(self.load(self._phasors, self.offset(2, i, WORD(k))) for k in (0, LANES))
        )

    def _apart(self, low: Value, high: Value) -> tuple[Value, Value]:
        """Eight pairs as their first and their second members."""
        first, second = (self.shuffle(low, high, range(k, 2 * LANES, 2)) for k in (0, 1))
        return first, second

    def _neighbour_sums(self, i: Value) -> tuple[Value, Value]:
        """X and Y for a block, as eight running sums of pairs: that beats a hardware gather."""
        builder, zero = self.builder, ir.Constant(ir.VectorType(DOUBLE, 2), [-0.0, -0.0])
        block = builder.udiv(i, WORD(LANES))
        end = builder.zext(builder.load(builder.gep(self._block_ends, [block])), WORD)
        sums = [cgutils.alloca_once_value(builder, zero) for _ in range(LANES)]
        with cgutils.for_range_slice(builder, builder.load(self._slot), end, WORD(LANES)) as (
            row,
            _,
        ):
            for lane, (total, neighbour) in enumerate(zip(sums, self._row(row), strict=True)):
                slot = builder.add(row, WORD(lane))
                pair = self._weighted(self.load(self._phasors, neighbour, 2), slot)
                builder.store(builder.fadd(builder.load(total), pair), total)
        builder.store(end, self._slot)
        parts = [builder.load(total) for total in sums]
        for width in (4, 8):
            halves = zip(parts[::2], parts[1::2], strict=True)
            parts = [self.shuffle(low, high, range(width)) for low, high in halves]
        return self._rotated(*self._apart(*parts))

    def _row(self, first: Value) -> Iterator[Value]:
        """Eight slots' neighbours. Loads limit the gather, so each load fetches two."""
        builder = self.builder
        words = builder.bitcast(builder.gep(self._neighbours, [first]), WORD.as_pointer())
        for index in range(LANES // 2):
            word = builder.load(builder.gep(words, [WORD(index)]), align=4)
            halves = builder.and_(word, WORD(2**32 - 1)), builder.lshr(word, WORD(32))
            yield from halves if sys.byteorder == "little" else halves[::-1]

    def _rotated(self, x: Value, y: Value) -> tuple[Value, Value]:
        if self._rotation:
            cosine, sine = self._rotation
            return self._turned(cosine, self.builder.fneg(sine), x, y)
        return x, y

    def _weighted(self, pair: Value, slot: Value) -> Value:
        def weight(start: int) -> Value:
            return self.load(self._weights, self.offset(self._per_slot, slot, WORD(start)), 2)

        if not self._per_slot:
            return pair
        product = self.builder.fmul(pair, weight(0))
        if self._per_slot == 2:
            return product
        swapped = self.shuffle(pair, pair, [1, 0])
        return self.builder.fadd(product, self.builder.fmul(swapped, weight(2)))


class _EnsembleForces(_Forces):
    """A block is one node in eight trajectories, so a neighbour comes as two whole vectors."""

    def _store_phasors(self, i: Value, x: Value, y: Value) -> None:
        self.store(self._phasors, self.offset(2, i, WORD(0)), x)
        self.store(self._phasors, self.offset(2, i, WORD(LANES)), y)

    def _load_phasors(self, i: Value) -> tuple[Value, Value]:
        return self._phasor_at(self.offset(2, i, WORD(0)))

    def _phasor_at(self, at: Value) -> tuple[Value, Value]:
        imaginary = self.builder.add(at, WORD(LANES))
        return self.load(self._phasors, at), self.load(self._phasors, imaginary)

    def _neighbour_sums(self, i: Value) -> tuple[Value, Value]:
        builder = self.builder
        node = builder.udiv(i, WORD(LANES))
        end = builder.zext(builder.load(builder.gep(self._block_ends, [node])), WORD)
        sums = [cgutils.alloca_once_value(builder, self.number(-0.0)) for _ in range(2)]
        with cgutils.for_range_slice(builder, builder.load(self._slot), end, WORD(1)) as (slot, _):
            neighbour = builder.zext(builder.load(builder.gep(self._neighbours, [slot])), WORD)
            x, y = self._phasor_at(neighbour)
            at = (self.offset(self._per_slot, slot, WORD(k)) for k in range(self._per_slot))
            weights = [builder.load(builder.gep(self._weights, [place])) for place in at]
            for part, (total, own, crossed) in enumerate(zip(sums, (x, y), (y, x), strict=True)):
                value = builder.load(total)
                value = self.fma(weights[0], own, value) if weights else self.add(value, own)
                if len(weights) > 2:
                    value = self.fma(weights[2 + part], crossed, value)
                builder.store(value, total)
        builder.store(end, self._slot)
        return self._rotated(*map(builder.load, sums))
