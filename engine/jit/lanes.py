"""Sixteen float32 values as one number, for compiled code.

The search's inner loops are one or two vectors long, too short for the compiler to vectorise by itself.
LLVM splits these vectors to suit the processor, so nothing here is tied to one. Loads and stores
take a flat index into a contiguous array and are not bounds-checked.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

LANES = 16
Singles = NDArray[np.float32]
Lanes = Any  # exists in compiled code only

_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_INDEX = ir.IntType(32)
# Its stubs describe the definition of an intrinsic, not a call to one.
intrinsic: Any = extending.intrinsic


def aligned_zeros(*shape: int) -> Singles:
    """An array that starts on a cache line, so that no vector straddles two."""
    size = int(np.prod(shape))
    spare = np.zeros(size + LANES, np.float32)
    skip = -spare.ctypes.data // spare.itemsize % LANES
    return spare[skip : skip + size].reshape(shape)


def padded(count: int) -> int:
    return -(-count // LANES) * LANES


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes_type: Any) -> None:
        super().__init__(manager, lanes_type, _VECTOR)


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, LANES), order))


def _vectors(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """The arguments, with each plain number repeated in every lane."""

    def widened(value: Any, value_type: Any) -> Any:
        if value_type == _lanes:
            return value
        single = context.cast(builder, value, value_type, types.float32)
        return _shuffled(builder, builder.insert_element(_VECTOR(None), single, _INDEX(0)), [0] * LANES)

    return [widened(value, value_type) for value, value_type in zip(arguments, signature.args, strict=True)]


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *vectors: Any) -> Any:
        shape = ir.FunctionType(_VECTOR, [_VECTOR] * len(vectors))
        function = cgutils.get_or_insert_function(builder.module, shape, f"llvm.{name}.v{LANES}f32")
        return builder.call(function, vectors)

    return emit


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return emit(builder, *_vectors(context, builder, signature, arguments))

    return lower


def _define_operator(operation: Any, instruction: str) -> None:
    @type_callable(operation)
    def result_type(context: Any) -> Callable[..., Any]:
        return lambda left, right: _lanes if _lanes in (left, right) else None

    lower = _lowering(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"]))
    for pair in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
        lower_builtin(operation, *pair)(lower)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


def _unary(emit: Callable[..., Any], result: Any = _lanes) -> Any:
    return intrinsic(lambda typing, a: (result(a), _lowering(emit)))


def _choice(comparison: str) -> Any:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        return builder.select(builder.fcmp_ordered(comparison, a, b), a, b)

    return intrinsic(lambda typing, a, b: (_lanes(a, b), _lowering(emit)))


def _sum(builder: Any, vector: Any) -> Any:
    for half in (8, 4, 2, 1):
        vector = builder.fadd(vector, _shuffled(builder, vector, [lane ^ half for lane in range(LANES)]))
    return builder.fpext(builder.extract_element(vector, _INDEX(0)), ir.DoubleType())


spread = _unary(lambda builder, vector: vector)
root = _unary(_llvm("sqrt"))
floor = _unary(_llvm("floor"))
magnitude = _unary(_llvm("fabs"))
total = _unary(_sum, types.float64)
smaller = _choice("<")
larger = _choice(">")


@intrinsic
def if_less(typing: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    def emit(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)

    return _lanes(a, b, then, otherwise), _lowering(emit)


def _address(context: Any, builder: Any, signature: Any, arguments: Any, vector_type: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), vector_type.as_pointer())


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, _VECTOR), align=4)

    return (_lanes(array, types.intp), lower) if (array.dtype, array.layout) == (types.float32, "C") else None


@intrinsic
def store(typing: Any, array: Any, index: Any, values: Any) -> Any:
    """Into a float32 array or, dropping any fraction, an int32 one."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = arguments[2]
        if array.dtype == types.int32:
            vector = builder.fptosi(vector, ir.VectorType(_INDEX, LANES))
        builder.store(vector, _address(context, builder, signature, arguments, vector.type), align=4)

    fits = array.dtype in (types.float32, types.int32) and array.layout == "C"
    return (types.void(array, types.intp, _lanes), lower) if fits else None
