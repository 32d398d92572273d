"""Lanes: a numba type that holds one number for each of several individuals, in a SIMD register.

Lanes take Python's arithmetic, comparisons, `min`, `max` and `math.sqrt`, and a plain number
beside them counts for every lane. So one function compiles both for numbers and for lanes.
It all lowers to plain LLVM vectors, which LLVM maps to AVX-512, AVX2 or NEON.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

Lanes: TypeAlias = Any  # in annotations; compiled code sees a LanesType

_, PROCESSOR, _features = cpu_target.target_context.codegen().magic_tuple()
FEATURES = {feature[1:] for feature in _features.split(",") if feature.startswith("+")}
VECTOR_BYTES = 64 if "avx512f" in FEATURES else 32


class LanesType(types.Type):
    def __init__(self, dtype: Any, count: int | None = None):
        self.dtype, self.count = dtype, count or 8 * VECTOR_BYTES // dtype.bitwidth
        super().__init__(f"Lanes({dtype} x {self.count})")


@register_model(LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: LanesType):
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.count))


def shuffle(builder: Any, first: Any, second: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(cgutils.int32_t, len(picks))(picks))


def broadcast(context: Any, builder: Any, value: Any, kind: Any, lanes: LanesType) -> Any:
    """The value as lanes, whether or not it already is."""
    if isinstance(kind, LanesType):
        return value
    empty = context.get_value_type(lanes)(None)
    number = context.cast(builder, value, kind, lanes.dtype)
    first = builder.insert_element(empty, number, cgutils.int32_t(0))
    return shuffle(builder, first, empty, [0] * lanes.count)


def _define(function: Any, arity: int, emit: Callable[..., Any], compares: bool = False) -> None:
    """Teach numba `function` on lanes. `emit` takes an IR builder and the operands."""

    def lanes_among(kinds: Any) -> Any:
        return next((kind for kind in kinds if isinstance(kind, LanesType)), None)

    @infer_global(function)
    class Typing(AbstractTemplate):
        def generic(self, kinds: Any, keywords: Any) -> Any:
            if len(kinds) == arity and (lanes := lanes_among(kinds)):
                return (LanesType(types.boolean, lanes.count) if compares else lanes)(*kinds)
            return None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes, operands = lanes_among(signature.args), zip(values, signature.args, strict=True)
        return emit(builder, *(broadcast(context, builder, v, kind, lanes) for v, kind in operands))

    lower_builtin(function, *[LanesType] * arity)(lower)
    if arity == 2:
        lower_builtin(function, LanesType, types.Number)(lower)
        lower_builtin(function, types.Number, LanesType)(lower)


def _arithmetic(instruction: str) -> Callable[..., Any]:
    return lambda builder, *operands: getattr(builder, instruction)(*operands, flags=["contract"])


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


def _extreme(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(symbol, a, b), a, b)


def _invert(builder: Any, mask: Any) -> Any:
    return builder.xor(mask, mask.type([1] * mask.type.count))


def _unary(builder: Any, function: str, value: Any) -> Any:
    name = f"llvm.{function}.v{value.type.count}{value.type.element.intrinsic_name}"
    prototype = ir.FunctionType(value.type, [value.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, prototype, name), [value])


_define(operator.add, 2, _arithmetic("fadd"))
_define(operator.iadd, 2, _arithmetic("fadd"))
_define(operator.sub, 2, _arithmetic("fsub"))
_define(operator.mul, 2, _arithmetic("fmul"))
_define(operator.truediv, 2, _arithmetic("fdiv"))
_define(operator.neg, 1, _arithmetic("fneg"))
_define(operator.lt, 2, _comparison("<"), compares=True)
_define(operator.gt, 2, _comparison(">"), compares=True)
_define(operator.eq, 2, _comparison("=="), compares=True)
_define(operator.and_, 2, ir.IRBuilder.and_)
_define(operator.or_, 2, ir.IRBuilder.or_)
_define(operator.invert, 1, _invert)
_define(min, 2, _extreme("<"))
_define(max, 2, _extreme(">"))
_define(math.sqrt, 1, lambda builder, value: _unary(builder, "sqrt", value))


@intrinsic
def where(_: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """Lane by lane, `chosen if mask else other`. `chosen` may be a plain number."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = broadcast(context, builder, values[1], chosen, other)
        return builder.select(values[0], lanes, values[2])

    return other(mask, chosen, other), emit


@intrinsic
def any_lane(_: Any, lanes: Any) -> Any:
    """Whether any lane of a mask or of integers is not 0."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = ir.IntType(lanes.count * values[0].type.element.width)
        return cgutils.is_not_null(builder, builder.bitcast(values[0], bits))

    return types.boolean(lanes), emit


@intrinsic
def any_lane_may(_: Any, condition: Any) -> Any:
    """A plain condition as it is. Always true of lanes, where a branch costs more than it saves."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.true_bit if isinstance(condition, LanesType) else values[0]

    return types.boolean(condition), emit


@intrinsic
def lane_count(_: Any, lanes: Any) -> Any:
    return types.intp(lanes), lambda *_: cgutils.intp_t(lanes.count)


@intrinsic
def opaque(_: Any, value: Any, like: Any) -> Any:
    """The value in the type of `like`. On x86, LLVM can no longer see how such lanes came about."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if not isinstance(like, LanesType):
            return context.cast(builder, values[0], value, like)
        lanes = broadcast(context, builder, values[0], value, like)
        return _unary(builder, "arithmetic.fence", lanes) if "avx" in FEATURES else lanes

    return like(value, like), emit
