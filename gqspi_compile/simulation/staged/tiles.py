"""What a matrix held in `Lanes` needs beyond arithmetic: moves between lanes, and real factors."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..pure.lanes import LanesType, width_of

WIDTH = width_of(np.float32)

_LANES = LanesType(types.float32)
_INDEX = ir.IntType(32)


def _vectors(context: Any, builder: Any, array: Any, value: Any) -> Any:
    data = context.make_array(array)(context, builder, value).data
    return builder.bitcast(data, _LANES.vector.as_pointer())


def _picked(builder: Any, first: Any, second: Any, places: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INDEX, WIDTH), places))


@intrinsic
def scaled(typing: Any, lanes: Any, table: Any, element: Any) -> Any:
    """Each lane times its own real number, from that element of a table of reals."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.gep(_vectors(context, builder, table, values[1]), [values[2]])
        result, factors = values[0], builder.load(address, align=4)
        for part in range(2):
            product = builder.fmul(builder.extract_value(result, part), factors, flags=["contract"])
            result = builder.insert_value(result, product, part)
        return result

    return lanes(lanes, table, types.intp), emit


def _window(start: int) -> Any:
    """An operation that lays two lanes end to end, and takes one's worth from `start`."""

    def typed(typing: Any, first: Any, second: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            result = values[0]
            for part in range(2):
                pair = (builder.extract_value(value, part) for value in values)
                taken = _picked(builder, *pair, list(range(start, start + WIDTH)))  # type: ignore[call-arg]
                result = builder.insert_value(result, taken, part)
            return result

        return first(first, second), emit

    return intrinsic(typed)


one_up = _window(1)
"""From lanes and those that follow them: each lane's next neighbour."""
one_down = _window(WIDTH - 1)
"""From lanes and those that follow them: the previous neighbour of each of the latter."""


@intrinsic
def dagger_tile(typing: Any, memory: Any, source: Any, target: Any) -> Any:
    """Write the conjugate transpose of the `WIDTH` elements at `source`, a square, to `target`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vectors, half = _vectors(context, builder, memory, values[0]), WIDTH // 2
        read, write = (builder.gep(vectors, [builder.add(at, at)]) for at in values[1:])
        zipped = [lane // 2 + WIDTH * (lane % 2) for lane in range(WIDTH)]
        for part in range(2):
            places = [[_INDEX(2 * row + part)] for row in range(WIDTH)]
            rows = [builder.load(builder.gep(read, place), align=4) for place in places]
            # Each perfect shuffle rotates the bits of (row, lane) by one place.
            for _ in range(WIDTH.bit_length() - 1):
                rows = [
                    _picked(builder, rows[i], rows[i + half], [lane + shift for lane in zipped])
                    for i in range(half)
                    for shift in (0, half)
                ]
            for row, place in zip(rows, places, strict=True):
                builder.store(
                    builder.fneg(row) if part else row, builder.gep(write, place), align=4
                )
        return context.get_dummy_value()

    return types.none(memory, types.intp, types.intp), emit
