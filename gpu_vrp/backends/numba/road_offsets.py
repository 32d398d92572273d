"""Lanes name a road by its offset in bytes in a matrix. StraightLines stand for a very wide one."""

import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from gpu_vrp.backends.numba.buffers import addresses, as_lanes, each_lane
from gpu_vrp.compiled.line_lengths import LinesType

ROAD_BYTES = 8
_ROW_OF_LINES = 2**32  # bytes


@intrinsic
def row_bytes(_: Any, roads: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if isinstance(roads, LinesType):
            return cgutils.intp_t(_ROW_OF_LINES)
        matrix = context.make_array(roads)(context, builder, values[0])
        return builder.extract_value(matrix.strides, 0)

    return types.intp(roads), emit


@intrinsic
def are_one(_: Any, distance: Any, travel: Any) -> Any:
    """`distance is travel`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if isinstance(distance, LinesType):
            return cgutils.true_bit
        kinds = zip(signature.args, values, strict=True)
        starts = [context.make_array(kind)(context, builder, value).data for kind, value in kinds]
        return builder.icmp_unsigned("==", *starts)

    return types.boolean(distance, travel), emit


@intrinsic
def fetch_roads(typing: Any, roads: Any, offsets: Any, like: Any) -> Any:
    """One road's length in each lane."""

    def load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        cells = addresses(context, builder, roads, values, context.get_data_type(roads.dtype))
        return as_lanes(context, builder, map(builder.load, cells), roads.dtype, like)

    def compute(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pair, getitem = types.UniTuple(types.intp, 2), typing.resolve_value_type(operator.getitem)
        look_up = context.get_function(getitem, getitem.get_call_type(typing, (roads, pair), {}))
        row, cell, lengths = cgutils.intp_t(_ROW_OF_LINES), cgutils.intp_t(ROAD_BYTES), []
        for offset in each_lane(builder, values[1]):
            ends = builder.udiv(offset, row), builder.udiv(builder.urem(offset, row), cell)
            lengths.append(look_up(builder, [values[0], context.make_tuple(builder, pair, ends)]))
        return as_lanes(context, builder, lengths, types.float64, like)

    return like(roads, offsets, like), compute if isinstance(roads, LinesType) else load
