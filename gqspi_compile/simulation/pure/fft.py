"""Stockham's FFT on lanes. Library FFTs cannot be called between a kernel's other steps."""

import math
from functools import cache

import numpy as np

from ...arrays import Complexes, Counts, Reals
from ..compiled import subroutine
from .lanes import load, store, times_i

_SMALLEST = 16
_ODD_FACTORS = (1, 3, 5, 9, 15)
"""Times a power of two, these leave at most a quarter between neighbouring sizes."""
_SIN_THIRD = math.sin(2 * math.pi / 3)
_COS_FIFTH, _SIN_FIFTH = math.cos(2 * math.pi / 5), math.sin(2 * math.pi / 5)
_COS_TWO_FIFTHS, _SIN_TWO_FIFTHS = math.cos(4 * math.pi / 5), math.sin(4 * math.pi / 5)


def fast_size(wanted: float) -> int:
    """The least multiple of four, from `wanted` up, that `transform` takes."""
    wanted = max(wanted, _SMALLEST)
    return min(odd << max(2, math.ceil(math.log2(wanted / odd))) for odd in _ODD_FACTORS)


@cache
def plan(size: int, precision: np.dtype) -> tuple[Counts, Complexes]:
    """The radix of each pass, and the roots of unity."""
    radices, rest = [], size
    for radix in (4, 2, 3, 5):
        while rest % radix == 0:
            radices.append(radix)
            rest //= radix
    roots = np.exp(-2j * np.pi * np.arange(size) / size)
    return np.array(radices), roots.astype(np.result_type(precision, np.complex64))


@subroutine
def transform(
    memory: Reals, source: int, spare: int, target: int, radices: Counts, roots: Complexes
) -> None:
    """The unnormalised DFT of the elements at `source`, which it spoils, written at `target`."""
    stride = 1
    for number in range(len(radices)):
        radix = radices[number]
        into = target if number == len(radices) - 1 else spare
        gap = len(roots) // radix
        for first in range(0, gap, stride):
            read, write, power = source + first, into + radix * first, np.uint64(first)
            w1, w2 = roots[power], roots[power + power]
            if radix == 4:
                w3 = roots[power + power + power]
                for q in range(stride):
                    a, b = load(memory, read + q), load(memory, read + q + gap)
                    c, d = load(memory, read + q + 2 * gap), load(memory, read + q + 3 * gap)
                    even, odd, near, far = a + c, b + d, a - c, times_i(b - d)
                    store(memory, write + q, even + odd)
                    store(memory, write + q + stride, (near - far) * w1)
                    store(memory, write + q + 2 * stride, (even - odd) * w2)
                    store(memory, write + q + 3 * stride, (near + far) * w3)
            elif radix == 2:
                for q in range(stride):
                    a, b = load(memory, read + q), load(memory, read + q + gap)
                    store(memory, write + q, a + b)
                    store(memory, write + q + stride, (a - b) * w1)
            elif radix == 3:
                for q in range(stride):
                    a, b = load(memory, read + q), load(memory, read + q + gap)
                    c = load(memory, read + q + 2 * gap)
                    near, far = a - (b + c) * 0.5, times_i(b - c) * _SIN_THIRD
                    store(memory, write + q, a + (b + c))
                    store(memory, write + q + stride, (near - far) * w1)
                    store(memory, write + q + 2 * stride, (near + far) * w2)
            else:  # Five is always the last pass, whose roots are all one.
                for q in range(stride):
                    _five_point(memory, read + q, write + q, gap)
        source, spare, stride = spare, source, stride * radix


@subroutine
def _five_point(memory: Reals, read: int, write: int, gap: int) -> None:
    a, b, c = load(memory, read), load(memory, read + gap), load(memory, read + 2 * gap)
    d, e = load(memory, read + 3 * gap), load(memory, read + 4 * gap)
    outer, inner, outer_odd, inner_odd = b + e, c + d, times_i(b - e), times_i(c - d)
    near = a + outer * _COS_FIFTH + inner * _COS_TWO_FIFTHS
    far = a + outer * _COS_TWO_FIFTHS + inner * _COS_FIFTH
    near_odd = outer_odd * _SIN_FIFTH + inner_odd * _SIN_TWO_FIFTHS
    far_odd = outer_odd * _SIN_TWO_FIFTHS - inner_odd * _SIN_FIFTH
    store(memory, write, a + outer + inner)
    store(memory, write + gap, near - near_odd)
    store(memory, write + 2 * gap, far - far_odd)
    store(memory, write + 3 * gap, far + far_odd)
    store(memory, write + 4 * gap, near + near_odd)
