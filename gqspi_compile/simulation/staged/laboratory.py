"""Stages in the laboratory's Fock basis, by compiled kernels in single precision.

The state runs forward to the signal and the measurement runs back to it, each at its own cutoff,
so the cost hardly depends on the number of points. Probabilities are good to about 1e-5.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ...arrays import Complexes, Counts, Reals
from ...circuit import Measure, Probe
from ...errors import InputError
from .. import fock
from ..pure.lanes import aligned
from . import chain_kernel
from .basis_kernel import Basis
from .bloch import TO_BLOCKS
from .stages import Stages, StageSlopes
from .tiles import WIDTH

LEVEL_STEP = WIDTH
"""Cutoffs are multiples of this."""
MAX_TAPE_BYTES = 2**28
"""Of one side. Two sides in each of two threads then stay near a gigabyte at the very most."""

_PACKING = np.array([[1, 0, 0, 1j], [0, 2**0.5, 0, 0], [1, 0, 0, -1j], [0, 0, 2**0.5, 0]]) / 2**0.5
"""From the four blocks to (P, Q, P†, Q†). It is unitary."""
_PACKED_BLOCH = _PACKING @ TO_BLOCKS
# From a flattened Bloch map to the kernels' entry and exit, and back from the slopes in those.
_ENTRY_OF_BLOCH = np.kron(TO_BLOCKS, _PACKED_BLOCH.conj()).T
_EXIT_OF_BLOCH = np.kron(_PACKED_BLOCH, TO_BLOCKS.conj()).T
_BLOCH_OF_ENTRY = np.kron(TO_BLOCKS.conj(), _PACKED_BLOCH[:2])
_BLOCH_OF_EXIT = np.kron(_PACKED_BLOCH[:2].conj(), TO_BLOCKS)
_SERIES_ERROR = 3e-5
"""Of loss and heating at the cutoff, where there is next to no weight."""
_SERIES_REACH = np.array([(_SERIES_ERROR * math.factorial(k)) ** (1 / k) for k in range(2, 10)])
"""The exponents up to which 1, 2, … terms are enough."""
_Z = np.array([[1.0], [-1.0]])


@lru_cache(maxsize=32)
def _tables(levels: int, loss: float, heating: float) -> tuple[Basis, Reals]:
    """The kernels' tables, and the eigenvalues of x."""
    lowering = fock.lowering(levels)
    even, sizes, odd = np.linalg.svd((lowering + lowering.T)[::2, 1::2] / math.sqrt(2))
    numbers, x = np.arange(levels), np.append(sizes, -sizes)
    above, down = np.append(numbers[1:], 0), loss + heating
    tables = (
        np.array([[even.T, odd], [even, odd.T]]) / math.sqrt(2),
        [_in_strips(np.subtract.outer(values, values) ** 2).ravel() for values in (numbers, x)],
        np.sqrt([numbers, above]),
        (down * numbers + heating * above) / 2,
    )
    halves, gaps, roots, outflow = (np.ascontiguousarray(table, np.float32) for table in tables)
    return Basis(levels, halves, gaps, roots, outflow, float(down), float(heating)), x


def _in_strips(matrices: np.ndarray) -> np.ndarray:
    """A view as [..., strip, row, lane]."""
    return matrices.reshape(*matrices.shape[:-1], -1, WIDTH).swapaxes(-2, -3)


def _packed(qubit: Reals, oscillator: Complexes) -> Complexes:
    """P and Q of a product, whose qubit part has this diagonal."""
    return np.array([complex(*qubit) / math.sqrt(2) * oscillator, 0 * oscillator], np.complex64)


def tape_bytes(levels: int, steps: int) -> int:
    """The memory of a side with so many pauses and kicks together."""
    return (
        2 * levels**2 * np.dtype(np.complex64).itemsize * (steps + chain_kernel.WORKING_OPERATORS)
    )


class Side:
    """The stages on one side of the signal, at one cutoff. It keeps the tape of its last run.

    Args:
        end: The probe, to run forward from, or the measurement, to run back from.
        levels: A multiple of `LEVEL_STEP`.
    """

    def __init__(self, end: Probe | Measure, levels: int) -> None:
        self.levels, self._is_effect = levels, isinstance(end, Measure)
        if isinstance(end, Measure):
            # P and Q hold half of a trace, and their daggers the rest.
            reads_zero = 2 * np.array([1 - end.zero_as_one, end.one_as_zero])
            self._start = _packed(reads_zero, np.eye(levels))
        else:
            columns = fock.probe_columns(end, levels)
            self._start = _packed(np.array([1.0, 0.0]), columns @ columns.conj().T)
        self._steps = 0

    def _allocate(self, steps: int) -> None:
        levels, strips = self.levels, self.levels // WIDTH
        operators = steps + chain_kernel.WORKING_OPERATORS
        if tape_bytes(levels, steps) > MAX_TAPE_BYTES:
            raise InputError(
                f"optimising this circuit at {levels} Fock levels under noise would pass the "
                "limit on memory; narrow the range, or lower the kicks or the degree"
            )
        self._memory = aligned(2 * levels * strips * operators, np.float32)
        self._operator = self._memory[: 4 * levels**2].reshape(2, strips, levels, 2, WIDTH)
        self._table, self._steps = aligned(levels * strips // 2, np.float32), steps
        self._sums = aligned(steps * (chain_kernel.BY_WAVES + 2 * strips), np.float32)

    def _load(self, operator: Complexes) -> None:
        strips = _in_strips(operator)
        self._operator[..., 0, :], self._operator[..., 1, :] = strips.real, strips.imag

    def _unload(self) -> Complexes:
        operator = np.empty_like(self._start)
        strips = _in_strips(operator)
        strips.real, strips.imag = self._operator[..., 0, :], self._operator[..., 1, :]
        return operator

    def __call__(self, stages: Stages) -> tuple[Complexes, Callable[[Complexes], StageSlopes]]:
        """P and Q at the signal, and a map from a slope in them to those in this side's stages."""
        basis, x = _tables(self.levels, stages.rates.loss, stages.rates.heating)
        side, numbers = stages.side(after=self._is_effect), np.arange(self.levels)
        sense = -1 if self._is_effect else 1
        if self._is_effect:
            side = _against_time(side)
        leaving, sizes = np.flatnonzero(side.kicked), math.sqrt(2) * np.abs(side.alphas)
        pauses = np.arange(len(side.kicked)) + np.cumsum(side.kicked) - side.kicked
        kicks = pauses[leaving] + 1
        if len(pauses) + len(kicks) != self._steps:
            self._allocate(len(pauses) + len(kicks))

        # A kick is one along x, between turns to its heading and back.
        headings, turns = np.angle(side.alphas) - np.pi / 2, np.zeros(len(pauses))
        turns[leaving] -= headings
        turns[leaving + 1] += headings
        kerr_rates = sense * side.kerr * numbers * (numbers - 1)
        phases = np.empty((self._steps, 2, self.levels))
        common = np.outer(turns, numbers) + np.outer(side.seconds, kerr_rates)
        about_z = np.outer(side.shifts, numbers) + side.bends[:, : self.levels]
        phases[pauses] = common[:, None] - sense / 2 * about_z[:, None] * _Z
        phases[kicks] = sense * sizes[:, None, None] * (_Z * x)
        chain = _chain(side, pauses, kicks, phases, basis, self._is_effect)
        self._load(self._start)
        chain_kernel.run_forward(self._memory, self._table, basis, chain)

        def pullback(slope: Complexes) -> StageSlopes:
            self._load(slope)
            chain_kernel.run_backward(self._memory, self._table, self._sums, basis, chain)
            by_entries, by_exits, by_seconds, by_fadings, by_phases = self._slopes(pauses)
            by_common, by_opposite = (
                by_phases[:, 0] + by_phases[:, 1],
                by_phases[:, 0] - by_phases[:, 1],
            )
            by_turns = by_common[pauses] @ numbers
            across = np.divide(np.diff(by_turns)[leaving], sizes, out=0 * sizes, where=sizes > 0)
            along = sense * by_opposite[kicks] @ x
            if self._is_effect:
                by_entries, by_exits = by_exits.mT, by_entries.mT
            slopes = (
                by_entries, by_exits, -sense / 2 * by_opposite[pauses] @ numbers,
                by_seconds + by_common[pauses] @ kerr_rates, by_fadings[pauses],
                math.sqrt(2) * np.exp(1j * headings) * (1j * along - across), by_fadings[kicks],
            )  # fmt: skip
            return StageSlopes(*(slope[::sense] for slope in slopes))

        return self._unload(), pullback

    def _slopes(self, pauses: Counts) -> tuple[Reals, Reals, Reals, Reals, Reals]:
        """In each pause's two maps and its time, and in each step's fading and phases."""
        sums = self._sums.reshape(self._steps, -1, 2, WIDTH)
        lanes = self._sums.reshape(-1, WIDTH) @ np.ones(WIDTH, np.float32)
        totals = lanes.astype(float).view(complex).reshape(self._steps, -1)
        by_entries = totals[pauses, chain_kernel.BY_ENTRY : chain_kernel.BY_EXIT]
        by_exits = totals[pauses, chain_kernel.BY_EXIT : chain_kernel.BY_FADING]
        return (
            (by_entries @ _BLOCH_OF_ENTRY).real.reshape(-1, 4, 4),
            (by_exits @ _BLOCH_OF_EXIT).real.reshape(-1, 4, 4),
            totals[pauses, chain_kernel.BY_SECONDS].real,
            totals[:, chain_kernel.BY_FADING].real / 2,
            sums[:, chain_kernel.BY_WAVES :, 1].astype(float).reshape(self._steps, 2, -1),
        )


def joined(before: StageSlopes, after: StageSlopes) -> StageSlopes:
    return StageSlopes._make(np.concatenate(pair) for pair in zip(before, after, strict=True))


def _against_time(side: Stages) -> Stages:
    """The order reversed and the maps transposed. An adjoint also negates every phase."""
    return side._replace(
        entries=side.exits[::-1].mT, exits=side.entries[::-1].mT, shifts=side.shifts[::-1],
        seconds=side.seconds[::-1], dephasings=side.dephasings[::-1], alphas=side.alphas[::-1],
        spreads=side.spreads[::-1], bends=side.bends[::-1],
        kicked=np.append(side.kicked[-2::-1], False),
    )  # fmt: skip


def _chain(
    side: Stages, pauses: Counts, kicks: Counts, phases: Reals, basis: Basis, is_adjoint: bool
) -> chain_kernel.Chain:
    """The kernels' arrays, with the pauses and the kicks at the given steps."""
    steps = len(phases)
    into, out = np.empty((2, steps, 4, 4), np.complex64)
    into[kicks], out[kicks] = _PACKING.conj().T, _PACKING
    into[pauses] = (side.entries.reshape(-1, 16) @ _ENTRY_OF_BLOCH).reshape(-1, 4, 4)
    out[pauses] = (side.exits.reshape(-1, 16) @ _EXIT_OF_BLOCH).reshape(-1, 4, 4)
    reduced = (phases - math.tau * np.rint(phases / math.tau)).astype(np.float32)
    waves, lanes = np.empty(phases.shape, np.complex64), np.empty(2 * phases.size, np.float32)
    waves.real, waves.imag = cos, sin = np.cos(reduced), np.sin(reduced)
    parts = lanes.reshape(-1, 2, WIDTH)
    parts[:, 0], parts[:, 1] = cos.reshape(-1, WIDTH), sin.reshape(-1, WIDTH)
    in_x, (fadings, times) = np.zeros(steps, np.int64), np.zeros((2, steps), np.float32)
    in_x[kicks], times[pauses] = 1, side.seconds
    fadings[pauses], fadings[kicks] = side.dephasings, side.spreads
    series = _series(times * (basis.down + basis.up) * basis.levels)
    return chain_kernel.Chain(in_x, into, out, waves, lanes, fadings, times, series, is_adjoint)


def _series(exponents: Reals) -> Counts:
    """Slices and terms. An exponent above one is sliced, as its terms would cancel."""
    series = np.empty((len(exponents), 2), np.int64)
    series[:, 0] = np.ceil(exponents)
    series[:, 1] = 1 + np.searchsorted(_SERIES_REACH, exponents / np.maximum(series[:, 0], 1))
    return series
