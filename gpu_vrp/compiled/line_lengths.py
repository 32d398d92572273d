"""StraightLines in compiled code: `roads[origin, target]` reads the same with or without a matrix.

It is a type of its own, so the code for a matrix is compiled as if there were no other.
"""

import math
import operator
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import (
    NativeValue,
    make_attribute_wrapper,
    models,
    overload,
    register_model,
    typeof_impl,
    unbox,
)

from gpu_vrp.model.straight_lines import EARTH_DIAMETER, StraightLines

_FIELDS = {
    "points": types.Array(types.float64, 2, "C", readonly=True),
    "geographic": types.boolean,
    "factor": types.float64,
    "shift": types.float64,
}


class LinesType(types.Type):
    def __init__(self) -> None:
        super().__init__("StraightLines")


@register_model(LinesType)
class _Model(models.StructModel):
    def __init__(self, manager: Any, kind: LinesType):
        super().__init__(manager, kind, list(_FIELDS.items()))


for _name in _FIELDS:
    make_attribute_wrapper(LinesType, _name, _name)

typeof_impl.register(StraightLines)(lambda *_: LinesType())


@unbox(LinesType)
def _from_python(kind: LinesType, lines: Any, call: Any) -> NativeValue:
    native = cgutils.create_struct_proxy(kind)(call.context, call.builder)
    for name, field in _FIELDS.items():
        value = call.pyapi.object_getattr_string(lines, name)
        setattr(native, name, call.unbox(field, value).value)
        call.pyapi.decref(value)
    return NativeValue(native._getvalue(), is_error=call.pyapi.c_api_error())


# A fused multiply-add would change a last digit, and with it now and then a rounded distance.
@overload(operator.getitem, jit_options={"fastmath": False, "forceinline": True})
def _look_up(lines: Any, road: Any) -> Any:
    def length(lines: Any, road: Any) -> float:
        origin, target, points = np.uintp(road[0]), np.uintp(road[1]), lines.points
        x, y = points[origin, 0] - points[target, 0], points[origin, 1] - points[target, 1]
        if lines.geographic:
            z = points[origin, 2] - points[target, 2]
            line = math.asin(min(math.sqrt(x * x + y * y + z * z), 1.0)) * EARTH_DIAMETER
        else:
            line = math.sqrt(x * x + y * y)
        if lines.factor:
            return abs(np.floor(line * lines.factor + lines.shift) / lines.factor)
        return line

    return length if isinstance(lines, LinesType) else None
