"""Tr(M·S ρ S†) at many values of the signal S, from the state ρ and the effect M that meet at it.

In the eigenbasis of the signal's generator a real value only multiplies each element by a phase,
so all values share one change of basis. A complex value is D(x)·D(iy) up to a phase, so the values
of one imaginary part, a *row*, share one. Values that are scattered are taken one by one.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple, Protocol

import numpy as np

from ...arrays import Complexes, Counts, Reals, Response, Values
from ...signals import SignalKind
from .. import fock

_CHUNK_ELEMENTS = 2**20
"""Keeps the tables of one `SignalOverlap` to about 16 MB each."""
_VALUES_PER_ROW = 2
"""With fewer, a row takes longer than its values do by themselves."""
_SIZE_DIGITS = 13
"""The sizes of values on one ring differ by rounding, past this digit."""

Pullback = Callable[[Reals], tuple[Complexes, Complexes]]


class _Row(NamedTuple):
    places: Counts
    entry: Complexes
    """Takes a state from the Fock basis, through what the row shares, to the eigenbasis."""
    waves: Complexes
    """What each value of the row then multiplies each eigenvector by."""


def _split(kind: SignalKind, values: Values) -> tuple[Values, Reals]:
    """Each value as a part that its row shares, and a real part that follows."""
    if not kind.is_complex:
        return np.zeros(len(values)), values
    if kind.translates:
        return 1j * np.imag(values), np.real(values)
    return values, np.zeros(len(values))


class SignalOverlap(Protocol):
    def __call__(
        self, state: Complexes, effect: Complexes, *, keep: bool = True
    ) -> tuple[Reals, Pullback]:
        """The overlap at each value and, with `keep`, a map from weights on those to the slopes
        of their sum in the state and in the effect.

        Both are stacks [part, level, level], such as the qubit's four blocks, and the overlap is
        the real part of Σ Tr(effect†·S state S†) over the parts. The state may have fewer levels.
        """


def overlap_at(
    kind: SignalKind, values: Values, cutoff: int, precision: type = np.complex128
) -> SignalOverlap:
    """For these values, and an effect of this cutoff."""
    rows = len(np.unique(_split(kind, values)[0]))
    is_scattered = kind.is_complex and len(values) < _VALUES_PER_ROW * rows
    return (_OneByOne if is_scattered else _ByRows)(kind, values, cutoff, precision)


class _OneByOne:
    """A complex value acts as its size does, between two turns. So a ring shares one matrix."""

    def __init__(self, kind: SignalKind, values: Values, cutoff: int, precision: type) -> None:
        rates, vectors = fock.signal_basis(kind, cutoff)
        sizes, ring_of = np.unique(np.abs(values).round(_SIZE_DIGITS), return_inverse=True)
        waves = np.exp(1j * np.outer(sizes, rates))
        turns: Complexes = np.exp(1j * np.outer(np.arange(cutoff), np.angle(values)))
        turns = turns.astype(precision)

        @cache
        def columns(levels: int) -> Complexes:
            """The first so many of each value's matrix, as [row, value, column]."""
            on_rings = (vectors[:, None] * waves).reshape(-1, cutoff) @ vectors[:levels].conj().T
            signals: Complexes = on_rings.astype(precision).reshape(cutoff, -1, levels)
            signals = signals.take(ring_of, axis=1)
            return signals * turns[:, :, None] * turns[:levels].conj().T

        self._columns = columns

    def __call__(
        self, state: Complexes, effect: Complexes, *, keep: bool = True
    ) -> tuple[Reals, Pullback]:
        signals = self._columns(state.shape[-1])
        wide, tall = signals.reshape(len(signals), -1), signals.reshape(-1, state.shape[-1])
        seen, moved = (part.reshape(-1, *signals.shape) for part in (effect @ wide, tall @ state))
        real = seen.real.dtype
        result = np.einsum("imvk,imvk->v", seen.view(real), moved.view(real)).astype(float)

        def pullback(weights: Reals) -> tuple[Complexes, Complexes]:
            weighted = signals.conj() * weights[:, None].astype(real)
            by_state = weighted.reshape(tall.shape).T @ seen.reshape(-1, *tall.shape)
            return by_state, moved.reshape(-1, *wide.shape) @ weighted.reshape(wide.shape).T

        return result, pullback


class _ByRows:
    def __init__(self, kind: SignalKind, values: Values, cutoff: int, precision: type) -> None:
        rates, vectors = fock.signal_basis(kind, cutoff)
        shared, along = _split(kind, values)
        anchors, row_of = np.unique(shared, return_inverse=True)
        self._count = len(values)
        self._to_basis: Complexes = np.ascontiguousarray(vectors.conj().T, precision)
        self._rows = []
        for number, anchor in enumerate(anchors.tolist()):
            places, entry = np.flatnonzero(row_of == number), self._to_basis
            if anchor:
                entry = (vectors.conj().T @ fock.signal_matrix(kind, anchor, cutoff)).astype(
                    precision
                )
            waves = np.exp(1j * np.outer(along[places], rates)).astype(precision)
            self._rows.append(_Row(places, entry, waves))

    def __call__(
        self, state: Complexes, effect: Complexes, *, keep: bool = True
    ) -> tuple[Reals, Pullback]:
        levels, moved_states = state.shape[-1], []
        seen = _sandwich(self._to_basis, effect)
        conjugate, result = seen.conj(), np.empty(self._count)
        for places, entry, waves in self._rows:
            moved = _sandwich(entry[:, :levels], state)
            result[places] = np.vecdot(waves, waves @ (conjugate * moved).sum(0)).real
            moved_states += [moved] * keep

        def pullback(weights: Reals) -> tuple[Complexes, Complexes]:
            by_state, by_seen = np.zeros_like(state), np.zeros_like(seen)
            for (places, entry, waves), moved in zip(self._rows, moved_states, strict=True):
                kernel = (waves.T * weights[places].astype(waves.real.dtype)) @ waves.conj()
                by_seen = by_seen + kernel * moved
                by_state = by_state + _sandwich(entry[:, :levels].conj().T, kernel.conj() * seen)
            return by_state, _sandwich(self._to_basis.conj().T, by_seen)

        return result, pullback


def _sandwich(matrix: Complexes, stack: Complexes) -> Complexes:
    return matrix @ stack @ matrix.conj().T


def overlaps(kind: SignalKind, state: Complexes, effect: Complexes) -> Response:
    """Maps any number of values to the overlap, in bounded memory.

    The last two axes of `state` and `effect` are levels, and any before them are parts.
    """
    state, effect = (part.reshape(-1, *part.shape[-2:]) for part in (state, effect))
    cutoff = effect.shape[-1]

    def response(values: Values) -> Reals:
        row_of = np.unique(_split(kind, values)[0], return_inverse=True)[1]
        order, result = np.argsort(row_of, kind="stable"), np.empty(len(values))
        elements = cutoff * np.arange(len(values)) + cutoff**2 * row_of[order]
        for chunk in np.split(order, np.flatnonzero(np.diff(elements // _CHUNK_ELEMENTS)) + 1):
            result[chunk] = overlap_at(kind, values[chunk], cutoff)(state, effect, keep=False)[0]
        return result

    return response
