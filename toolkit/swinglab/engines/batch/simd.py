"""A vector of eight doubles for numba, with the few operations that the kernels need.

Written as LLVM vectors, the hot loops are SIMD by construction on any processor, and nothing is
reordered, so results do not depend on the vectoriser. Offsets index the flattened array.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 8
_DOUBLE = ir.DoubleType()
_VECTOR = ir.VectorType(_DOUBLE, LANES)
_INDEX = ir.IntType(32)


class VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="swinglab_vector")


vector = VectorType()
_two_vectors = types.UniTuple(vector, 2)


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _shuffle(builder: Any, first: Any, second: Any, lanes: Any) -> Any:
    mask = ir.Constant(ir.VectorType(_INDEX, len(lanes)), list(lanes))
    return builder.shuffle_vector(first, second, mask)


def _as_vectors(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The arguments as vectors: a number stands for itself in every lane."""
    result = []
    for kind, value in zip(signature.args, values, strict=True):
        if kind != vector:
            number = context.cast(builder, value, kind, types.float64)
            single = builder.insert_element(ir.Constant(_VECTOR, None), number, _INDEX(0))
            value = _shuffle(builder, single, single, [0] * LANES)
        result.append(value)
    return result


def _address(context: Any, builder: Any, kind: Any, array: Any, offset: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [offset])


def _read(builder: Any, address: Any, count: int) -> Any:
    kind = ir.VectorType(_DOUBLE, count)
    return builder.load(builder.bitcast(address, kind.as_pointer()), align=8)


def _llvm(name: str) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(values))
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v8f64")
        return builder.call(function, _as_vectors(context, builder, signature, values))

    return generate


@intrinsic
def load(typing: Any, array: Any, offset: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _read(builder, _address(context, builder, array, *values), LANES)

    return vector(array, types.intp), generate


@intrinsic
def store(typing: Any, array: Any, offset: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _address(context, builder, array, *values[:2])
        builder.store(values[2], builder.bitcast(address, _VECTOR.as_pointer()), align=8)

    return types.void(array, types.intp, vector), generate


def _sum_of_pairs(weighted: bool) -> Any:
    """Eight running sums of pairs of numbers, which is faster than a hardware gather.

    The function adds the pairs of `array` at `offsets[first:end]` into lane `slot % 8`, and
    returns the sums of the first and of the second members. `weights` holds two per slot.
    """

    @intrinsic
    def add_up(typing: Any, array: Any, offsets: Any, weights: Any, first: Any, end: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            def at(argument: int, offset: Any) -> Any:
                kind = signature.args[argument]
                return _address(context, builder, kind, values[argument], offset)

            zero = ir.Constant(ir.VectorType(_DOUBLE, 2), [-0.0, -0.0])
            sums = [cgutils.alloca_once_value(builder, zero) for _ in range(LANES)]
            word = values[3].type
            with cgutils.for_range_slice(builder, values[3], values[4], word(LANES)) as (row, _):
                for lane, total in enumerate(sums):
                    slot = builder.add(row, word(lane))
                    offset = builder.zext(builder.load(at(1, slot)), word)
                    pair = _read(builder, at(0, offset), 2)
                    if weighted:
                        pair = builder.fmul(pair, _read(builder, at(2, builder.add(slot, slot)), 2))
                    builder.store(builder.fadd(builder.load(total), pair), total)
            parts = [builder.load(total) for total in sums]
            for width in (4, 8):
                halves = zip(parts[::2], parts[1::2], strict=True)
                parts = [_shuffle(builder, low, high, range(width)) for low, high in halves]
            return context.make_tuple(builder, _two_vectors, parts)

        return _two_vectors(array, offsets, weights, types.intp, types.intp), generate

    return add_up


sum_pairs, sum_weighted_pairs = _sum_of_pairs(weighted=False), _sum_of_pairs(weighted=True)


def _rearrangement(*masks: list[int]) -> Any:
    @intrinsic
    def rearrange(typing: Any, first: Any, second: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            parts = [_shuffle(builder, values[0], values[1], mask) for mask in masks]
            return context.make_tuple(builder, _two_vectors, parts)

        return _two_vectors(vector, vector), generate

    return rearrange


interleave = _rearrangement([0, 8, 1, 9, 2, 10, 3, 11], [4, 12, 5, 13, 6, 14, 7, 15])
deinterleave = _rearrangement(list(range(0, 16, 2)), list(range(1, 16, 2)))


@intrinsic
def splat(typing: Any, number: Any) -> Any:
    return vector(number), lambda *arguments: _as_vectors(*arguments)[0]


@intrinsic
def fma(typing: Any, factor: Any, other: Any, summand: Any) -> Any:
    return vector(factor, other, summand), _llvm("fmuladd")


def _define_operator(python_operator: Any, instruction: str) -> None:
    @intrinsic
    def apply(typing: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return getattr(builder, instruction)(*_as_vectors(context, builder, signature, values))

        return vector(left, right), generate

    # Numba compares the two signatures, annotations included, and a lambda can have none.
    overload(python_operator)(lambda a, b: (lambda a, b: apply(a, b)) if vector in (a, b) else None)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
