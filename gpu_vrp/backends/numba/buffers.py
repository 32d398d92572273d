"""Moves numbers from arrays into lanes. No index is checked.

Nothing here uses the processor's gather instruction: plain loads and shuffles take fewer cycles,
and far fewer under the microcode that mends the Downfall flaw.
"""

from collections import namedtuple
from functools import cache
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from gpu_vrp.compiled.lanes import LanesType, broadcast, shuffle

Buffer: TypeAlias = Any  # a C array of lanes, or of named tuples of lanes

CACHE_LINE = 64  # bytes


@intrinsic
def zeros(_: Any, records: Any) -> Any:
    """Lanes of 0, in the precision of these records."""
    lanes = LanesType(records.dtype.members[0][1])
    return lanes(records), lambda context, *_: context.get_value_type(lanes)(None)


@intrinsic(prefer_literal=True)
def stack_buffers(_: Any, like: Any, length: Any) -> Any:
    """A buffer for each field of a named tuple. They last until the calling function returns."""
    buffers = types.BaseTuple.from_types([types.CPointer(f) for f in like], like.instance_class)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        starts = []
        for field in like:
            with builder.goto_entry_block():
                room = builder.alloca(context.get_data_type(field), size=length.literal_value)
            room.align = CACHE_LINE
            starts.append(room)
        return context.make_tuple(builder, buffers, starts)

    return buffers(like, length), emit


@intrinsic
def own_registers(_: Any) -> Any:
    """Keeps the calling function from being inlined, so that its loop has all the registers."""

    def emit(context: Any, builder: Any, *_: Any) -> Any:
        builder.function.attributes.discard("alwaysinline")  # numba passes it on from the caller
        builder.function.attributes.add("noinline")
        return context.get_dummy_value()

    return types.none(), emit


@intrinsic
def as_buffer(_: Any, like: Any, array: Any) -> Any:
    """An array that starts on a cache line, as room for values like this one."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        room = context.make_array(array)(context, builder, values[1]).data
        return builder.bitcast(room, context.get_value_type(signature.return_type))

    return types.CPointer(like)(like, array), emit


@intrinsic
def column_of(_: Any, array: Any, first: Any, column: Any, like: Any) -> Any:
    """`array[first + lane, column]`. Lanes beyond the last row repeat it."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        table = context.make_array(array)(context, builder, values[0])
        last = builder.sub(builder.extract_value(table.shape, 0), cgutils.intp_t(1))
        rows = [builder.add(values[1], cgutils.intp_t(lane)) for lane in range(like.count)]
        rows = [builder.select(builder.icmp_signed("<", row, last), row, last) for row in rows]
        cells = [
            cgutils.get_item_pointer(context, builder, array, table, [row, values[2]])
            for row in rows
        ]
        return as_lanes(context, builder, map(builder.load, cells), array.dtype, like)

    return like(array, types.intp, types.intp, like), emit


@intrinsic
def offsets_like(_: Any, like: Any) -> Any:
    """An offset of 0 bytes in each lane."""
    lanes = LanesType(types.int64, like.count)
    return lanes(like), lambda context, *_: context.get_value_type(lanes)(None)


@intrinsic
def size_of(_: Any, array: Any) -> Any:
    """`array.itemsize`, as a constant."""

    def emit(context: Any, *_: Any) -> Any:
        return cgutils.intp_t(context.get_abi_sizeof(context.get_data_type(array.dtype)))

    return types.intp(array), emit


@intrinsic
def unpack(_: Any, records: Any) -> Any:
    """`records[0]` as a named tuple, whose fields need no reload after each store."""
    names, kinds = zip(*records.dtype.members, strict=True)
    result = types.BaseTuple.from_types(kinds, _named(names))

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        record = context.make_array(records)(context, builder, values[0]).data
        fields = [
            context.get_getattr(records.dtype, name)(context, builder, records.dtype, record, name)
            for name in names
        ]
        return context.make_tuple(builder, result, fields)

    return result(records), emit


@intrinsic
def below(_: Any, offsets: Any, limit: Any) -> Any:
    """`offsets < limit`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        limits = broadcast(context, builder, values[1], limit, offsets)
        return builder.icmp_signed("<", values[0], limits)

    return LanesType(types.boolean, offsets.count)(offsets, limit), emit


@intrinsic
def fetch_records(_: Any, records: Any, offsets: Any) -> Any:
    """One record in each lane, as a named tuple of lanes. LLVM drops the fields not used."""
    names, kinds = zip(*records.dtype.members, strict=True)
    result = types.NamedUniTuple(LanesType(kinds[0]), len(names), _named(names))
    # So many fields are loaded, and transposed, together. With four lanes, pairs need no shuffle
    # across the halves of a register, which is slow on AMD's older cores.
    at_once = min(4, result.dtype.count // 2)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        piece = ir.VectorType(context.get_value_type(kinds[0]), at_once)
        starts, fields = addresses(context, builder, records, values, piece), []
        for number in range(len(names) // at_once):
            pieces = [builder.load(cgutils.gep(builder, at, number), align=4) for at in starts]
            joined = [_join(builder, pieces[i::at_once]) for i in range(at_once)]
            fields += _transpose(builder, joined)
        return context.make_tuple(builder, result, fields)

    return result(records, offsets), emit


@cache
def _named(fields: tuple[str, ...]) -> type:
    return namedtuple("Fields", fields)


def addresses(context: Any, builder: Any, kind: Any, values: Any, target: Any) -> list[Any]:
    data, offsets = context.make_array(kind)(context, builder, values[0]).data, values[1]
    start = builder.bitcast(data, cgutils.voidptr_t)
    each = each_lane(builder, offsets)
    return [builder.bitcast(builder.gep(start, [offset]), target.as_pointer()) for offset in each]


def each_lane(builder: Any, vector: Any) -> list[Any]:
    return [builder.extract_element(vector, cgutils.int32_t(i)) for i in range(vector.type.count)]


def as_lanes(context: Any, builder: Any, numbers: Any, dtype: Any, lanes: LanesType) -> Any:
    vector = context.get_value_type(lanes)(None)
    for lane, number in enumerate(numbers):
        number = context.cast(builder, number, dtype, lanes.dtype)
        vector = builder.insert_element(vector, number, cgutils.int32_t(lane))
    return vector


def _join(builder: Any, vectors: list[Any]) -> Any:
    if len(vectors) == 1:
        return vectors[0]
    half = len(vectors) // 2
    low, high = _join(builder, vectors[:half]), _join(builder, vectors[half:])
    return shuffle(builder, low, high, list(range(2 * low.type.count)))


def _transpose(builder: Any, vectors: list[Any]) -> list[Any]:
    """Transpose each of the square blocks that lie side by side in these vectors."""
    count, step = vectors[0].type.count, 1
    while step < len(vectors):
        low = [lane - step + count if lane & step else lane for lane in range(count)]
        high = [pick + step for pick in low]
        vectors = [
            shuffle(builder, vectors[i & ~step], vectors[i | step], high if i & step else low)
            for i in range(len(vectors))
        ]
        step *= 2
    return vectors
