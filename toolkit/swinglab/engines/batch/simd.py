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


@intrinsic
def gather_pairs(typing: Any, array: Any, offsets: Any, first: Any) -> Any:
    """The four pairs of numbers at `offsets[first:first + 4]`: faster than a hardware gather."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        table = _address(context, builder, offsets, values[1], values[2])
        pairs = []
        for index in range(LANES // 2):
            offset = builder.zext(builder.load(builder.gep(table, [_INDEX(index)])), ir.IntType(64))
            pairs.append(_read(builder, _address(context, builder, array, values[0], offset), 2))
        low, high = (_shuffle(builder, pairs[k], pairs[k + 1], range(4)) for k in (0, 2))
        return _shuffle(builder, low, high, range(LANES))

    return vector(array, offsets, types.intp), generate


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
