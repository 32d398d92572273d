"""`exp` and `pow` as polynomials, for numbers and for lanes alike: a library call has no lanes.

In float64 both are right to 1e-13, relative.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.polynomial import Chebyshev, Polynomial

from gpu_vrp.compiled.jit import inlined
from gpu_vrp.compiled.lanes import LanesType, broadcast, opaque

LN2 = math.log(2)
TINY = 1e-30  # below this a base counts as nothing

# (2 ** x - 1) / x from -1/2 to 1/2. Chebyshev's economisation makes nine terms do for eleven.
_TAYLOR = Polynomial([LN2**k / math.factorial(k) for k in range(1, 15)])
_ECONOMISED = _TAYLOR.convert([-0.5, 0.5], Chebyshev).truncate(9).convert(kind=Polynomial)
_EXP2: list[float] = np.real(_ECONOMISED.coef).tolist()

# Highest term first, and split by parity so that two chains run side by side.
_EXP2_ODD, _EXP2_EVEN = tuple(_EXP2[::-2]), tuple(_EXP2[-2::-2])
_ATANH = tuple(2 / LN2 / k for k in (17, 15, 13, 11, 9, 7, 5, 3, 1))


class _Format:
    """The bit layout of a floating-point type, be it a number's or lanes'."""

    def __init__(self, context: Any, kind: Any):
        self.count = kind.count if isinstance(kind, LanesType) else None
        layout = np.finfo(str(kind.dtype if self.count else kind))
        self.mantissa, self.bias = int(layout.nmant), int(layout.maxexp) - 1
        self.sqrt_half = int(np.sqrt(layout.dtype.type(0.5)).view(f"i{layout.bits // 8}"))
        self.real, bits = context.get_value_type(kind), ir.IntType(layout.bits)
        self.bits = ir.VectorType(bits, self.count) if self.count else bits

    def constant(self, kind: Any, value: float) -> Any:
        return kind([value] * self.count if self.count else value)


@intrinsic
def _nearest_power(_: Any, x: Any) -> Any:
    """(x - k, 2 ** k) for the integer k nearest to x. x is clipped to the type's exponents."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        form, value = _Format(context, x), values[0]
        for symbol, limit in ((">", 2.0 - form.bias), ("<", form.bias - 1.0)):
            bound = form.constant(form.real, limit)
            value = builder.select(builder.fcmp_ordered(symbol, value, bound), value, bound)
        # Adding this rounds to an integer, and leaves k's biased exponent in the lowest bits.
        rounder = form.constant(form.real, 2.0**form.mantissa + form.bias)
        rounded = builder.fadd(value, rounder)
        shift = form.constant(form.bits, form.mantissa)
        power = builder.bitcast(builder.shl(builder.bitcast(rounded, form.bits), shift), form.real)
        rest = builder.fsub(value, builder.fsub(rounded, rounder))
        return context.make_tuple(builder, signature.return_type, [rest, power])

    return types.UniTuple(x, 2)(x), emit


@intrinsic
def _mantissa_and_exponent(_: Any, x: Any) -> Any:
    """(m, k) such that x = m * 2 ** k, with m from sqrt(1/2) to sqrt(2)."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        form = _Format(context, x)
        bits, shift = builder.bitcast(values[0], form.bits), form.constant(form.bits, form.mantissa)
        exponent = builder.ashr(builder.sub(bits, form.constant(form.bits, form.sqrt_half)), shift)
        mantissa = builder.bitcast(builder.sub(bits, builder.shl(exponent, shift)), form.real)
        parts = [mantissa, builder.sitofp(exponent, form.real)]
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(x, 2)(x), emit


@intrinsic
def _all_lanes_below(_: Any, x: Any, limit: Any) -> Any:
    """False for a plain number: alone, it gains less from a short cut than the branch costs."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if not isinstance(x, LanesType):
            return cgutils.false_bit
        mask = builder.fcmp_ordered(
            "<", values[0], broadcast(context, builder, values[1], limit, x)
        )
        bits = ir.IntType(x.count)
        return builder.icmp_signed("==", builder.bitcast(mask, bits), bits(-1))

    return types.boolean(x, limit), emit


@inlined
def _polynomial(x: float, coefficients: tuple[float, ...]) -> float:
    total = opaque(coefficients[0], x)  # else a busy loop broadcasts each one anew in every round
    for term in range(1, len(coefficients)):
        total = total * x + opaque(coefficients[term], x)
    return total


@inlined
def _growth(x: float) -> float:
    """2 ** x - 1, from -1/2 to 1/2."""
    square = x * x
    return x * (_polynomial(square, _EXP2_ODD) + x * _polynomial(square, _EXP2_EVEN))


@inlined
def _exp2(x: float) -> tuple[float, float]:
    """(scale, growth) such that 2 ** x = scale * (1 + growth)."""
    rest, scale = _nearest_power(x)
    return scale, _growth(rest)


@inlined
def _log2(x: float) -> float:
    mantissa, exponent = _mantissa_and_exponent(x)
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    return exponent + ratio * _polynomial(ratio * ratio, _ATANH)


@inlined
def decayed(x: float) -> float:
    """1 - exp(-x), without the cancellation near 0."""
    doublings = x * (-1 / LN2)
    if _all_lanes_below(doublings * doublings, 0.25):  # goods that are 71% fresh: the scale is 1
        return 0.0 - _growth(doublings)
    scale, growth = _exp2(doublings)
    return (1.0 - scale) - scale * growth


@inlined
def power(base: float, exponent: float) -> float:
    """base ** exponent, for a base that is not negative. All lanes share the exponent."""
    if exponent == 1.5:
        return base * math.sqrt(base)
    if exponent == 1.0:
        return base
    if exponent == 2.0:
        return base * base
    scale, growth = _exp2((exponent - 1.0) * _log2(max(base, TINY)))
    return base * (scale + scale * growth)  # with one factor apart, 0 gives exactly 0
