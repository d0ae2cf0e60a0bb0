"""Turning a program into machine code for this processor, which takes about a tenth of a second.

A generated function finds its sizes and the addresses of its arrays in one array of arguments, so
that it serves every grid and every value of the parameters.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import llvmlite.binding as llvm
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.core.compiler_lock import global_compiler_lock
from numpy.typing import NDArray

from swinglab.engines.batch.simd import SIGNATURE
from swinglab.engines.batch.vectors import DOUBLE, LANES, WORD, Value, Vectors
from swinglab.equations.formula import Expression
from swinglab.equations.program import Program
from swinglab.support.arrays import Floats

CACHE_LINE_BYTES = 64


def aligned_zeros(*shape: int) -> Floats:
    """Zeros that start on a cache line, so that no vector straddles two."""
    count = math.prod(shape)
    block = np.zeros(count + LANES)
    start = -block.ctypes.data % CACHE_LINE_BYTES // block.itemsize
    return block[start : start + count].reshape(shape)


class Generated(NamedTuple):
    """A function's address and its arguments, as kernels call it."""

    address: int
    arguments: NDArray[np.int64]


class Call:
    """Collects the arguments of a generated function, and keeps the arrays among them alive.

    A constant that is the same everywhere is stored once and has stride 0, which keeps the
    working set of a national grid in the first-level cache.
    """

    def __init__(self, address: int, constants: Floats, *others: int | NDArray[Any]) -> None:
        self._kept: list[Any] = []
        strides = (constants != constants[:, :1]).any(axis=1).astype(int).tolist()
        for row, stride in zip(constants, strides, strict=True):
            stored = aligned_zeros(len(row) if stride else LANES)
            stored[:] = row[: len(stored)]
            self._kept += [stored, stride]
        self._kept += others
        words = [x.ctypes.data if isinstance(x, np.ndarray) else x for x in self._kept]
        self.generated = Generated(address, np.array(words, dtype=np.int64))


class Function(Vectors):
    """A function under construction. It reads its arguments in the order that `Call` gives them.

    Its `source` and `target` hold `fields` fields: a trajectory, and then any tangent vectors.
    """

    def __init__(self, program: Program) -> None:
        function = ir.Function(ir.Module(), SIGNATURE, "generated")
        function.attributes.add("nounwind")
        super().__init__(ir.IRBuilder(function.append_basic_block()))
        self._arguments, self.source, self.target, self.fields = function.args
        self.program, self._read = program, 0
        self._constants = [(self.array(), self.word()) for _ in program.constants]
        # The trajectory's pass leaves the derivatives that change with it for the tangents' passes.
        self.kept = kept_partials(program)

    def word(self) -> Value:
        self._read += 1
        return self.builder.load(self.builder.gep(self._arguments, [WORD(self._read - 1)]))

    def array(self, kind: ir.Type = DOUBLE) -> Value:
        return self.builder.inttoptr(self.word(), kind.as_pointer())

    def offset(self, row: Value, length: Value, start: Value) -> Value:
        row = WORD(row) if isinstance(row, int) else row
        return self.builder.add(self.builder.mul(row, length), start)

    @contextmanager
    def blocks(self, size: Value) -> Iterator[Value]:
        """Loop over the nodes, a vector at a time."""
        with cgutils.for_range_slice(self.builder, WORD(0), size, WORD(LANES)) as (start, _):
            yield start

    @contextmanager
    def tangents(self) -> Iterator[Value]:
        with cgutils.for_range_slice(self.builder, WORD(1), self.fields, WORD(1)) as (field, _):
            yield field

    @contextmanager
    def if_tangents(self) -> Iterator[None]:
        with self.builder.if_then(self.builder.icmp_signed(">", self.fields, WORD(1))):
            yield

    def play(
        self, expressions: Sequence[Expression], inputs: Sequence[Value], i: Value
    ) -> list[Value]:
        """The expressions' values at the block of nodes that starts at `i`."""
        constants = [self.load(a, self.builder.mul(i, stride)) for a, stride in self._constants]
        return self.program.tape(expressions).play([*inputs, *constants], self.operations)

    def change(
        self, output: int, changes: Sequence[Value], kept: Callable[[int], Value], i: Value
    ) -> Value:
        """An output's change for these changes of the inputs; `kept` loads a kept derivative."""
        total = None
        for (row, column), slope in self.program.partials.items():
            if row == output:
                unused = [0.0] * len(self.program.inputs)
                factor = (
                    kept(self.kept.index(slope))
                    if slope in self.kept
                    else self.play([slope], unused, i)[0]
                )
                pair = factor, changes[column]
                total = self.multiply(*pair) if total is None else self.fma(*pair, total)
        return 0.0 if total is None else total

    def finish(self) -> int:
        """Compile it, and return its address."""
        self.builder.ret_void()
        return _compile(str(self.builder.module))


def kept_partials(program: Program) -> list[Expression]:
    return list(dict.fromkeys(filter(program.varies, program.partials.values())))


# By their code, which is the same for a copy of a model. An engine owns the machine code.
engines: dict[str, llvm.ExecutionEngine] = {}


def _optimised(code: str) -> tuple[llvm.ModuleRef, llvm.TargetMachine]:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten(), opt=3, jit=True
    )
    module = llvm.parse_assembly(code)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    options = llvm.create_pipeline_tuning_options(speed_level=2)
    options.loop_unrolling = options.loop_vectorization = options.slp_vectorization = False
    passes = llvm.create_pass_builder(machine, options)
    passes.getModulePassManager().run(module, passes)
    return module, machine


def _compile(code: str) -> int:
    with global_compiler_lock:
        if code not in engines:
            engines[code] = llvm.create_mcjit_compiler(*_optimised(code))
            engines[code].finalize_object()
        return int(engines[code].get_function_address("generated"))


def assembly(code: str) -> str:
    module, machine = _optimised(code)
    return str(machine.emit_assembly(module))
