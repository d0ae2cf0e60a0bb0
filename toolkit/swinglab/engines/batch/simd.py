"""What numba's kernels need beyond plain Python: vectors of eight doubles, and generated code.

Offsets index the flattened array.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from swinglab.engines.batch.vectors import DOUBLE, VECTOR, WORD, Value, Vectors

# Of every generated function: its arguments, what it reads, what it writes, and how many fields.
SIGNATURE = ir.FunctionType(ir.VoidType(), [WORD.as_pointer(), *[DOUBLE.as_pointer()] * 2, WORD])


class VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="swinglab_vector")


vector = VectorType()


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, VECTOR)


def _data(context: Any, builder: Any, kind: Any, array: Any) -> Any:
    return context.make_array(kind)(context, builder, array).data


@intrinsic
def load(typing: Any, array: Any, offset: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return Vectors(builder).load(_data(context, builder, array, values[0]), values[1])

    return vector(array, types.intp), generate


@intrinsic
def store(typing: Any, array: Any, offset: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        Vectors(builder).store(_data(context, builder, array, values[0]), *values[1:])

    return types.void(array, types.intp, vector), generate


@intrinsic
def splat(typing: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return Vectors(builder).number(values[0])

    return vector(types.float64), generate


def _binary(operation: Callable[[Vectors, Value, Value], Value]) -> Any:
    def typed(typing: Any, first: Any, second: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return operation(Vectors(builder), *values)

        return vector(first, second), generate

    return intrinsic(typed)


add, subtract = _binary(Vectors.add), _binary(Vectors.subtract)
multiply, divide = _binary(Vectors.multiply), _binary(Vectors.divide)
larger, smaller = _binary(Vectors.larger), _binary(Vectors.smaller)
widened = _binary(Vectors.widened)


@intrinsic
def largest(typing: Any, values: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return Vectors(builder).largest(values[0])

    return types.float64(vector), generate


@intrinsic
def fma(typing: Any, factor: Any, other: Any, summand: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return Vectors(builder).fma(*values)

    return vector(factor, other, summand), generate


@intrinsic
def call(typing: Any, address: Any, arguments: Any, source: Any, target: Any, fields: Any) -> Any:
    """Call the generated function at an address."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        arrays = zip(signature.args[1:4], values[1:4], strict=True)
        pointers = [_data(context, builder, kind, array) for kind, array in arrays]
        builder.call(builder.inttoptr(values[0], SIGNATURE.as_pointer()), [*pointers, values[4]])

    return types.void(types.int64, arguments, source, target, types.int64), generate


@intrinsic
def keep_apart(typing: Any) -> Any:
    """Keep the calling kernel from being copied into its callers, which is slow to compile."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.function.attributes.add("noinline")

    return types.void(), generate
