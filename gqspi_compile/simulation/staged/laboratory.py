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

_PACKING = np.array([[1, 0, 0, 1j], [0, 2**0.5, 0, 0], [1, 0, 0, -1j], [0, 0, 2**0.5, 0]]) / 2**0.5
"""From the four blocks to (P, Q, P†, Q†). It is unitary."""
_PACKED_BLOCH = _PACKING @ TO_BLOCKS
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
    gaps = [_in_strips(np.subtract.outer(values, values) ** 2).ravel() for values in (numbers, x)]
    above, down = np.append(numbers[1:], 0), loss + heating
    tables = (
        np.array([[even.T, odd], [even, odd.T]]) / math.sqrt(2),
        gaps,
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


class Side:
    """The stages on one side of the signal, at one cutoff. It keeps the tape of its last run.

    Args:
        end: The probe, to run forward from, or the measurement, to run back from.
        levels: A multiple of `LEVEL_STEP`.
        share: Of `MAX_TAPE_BYTES`, when several sides are kept at once.
    """

    def __init__(self, end: Probe | Measure, levels: int, share: float = 1.0) -> None:
        self.levels, self._is_effect, self._share = levels, isinstance(end, Measure), share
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
        if operators * self._start.nbytes > self._share * MAX_TAPE_BYTES:
            raise InputError(
                f"optimising {steps // 2} kicks at {levels} Fock levels under noise would pass the "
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
        is_effect, split = self._is_effect, stages.split
        basis, x = _tables(self.levels, stages.rates.loss, stages.rates.heating)
        # Running against time reverses the order, transposes the maps and negates the phases.
        pauses = slice(None, split, -1) if is_effect else slice(split + 1)
        kicks = slice(None, split - 1 if split else None, -1) if is_effect else slice(split)
        sense, alphas, seconds = 1 - 2 * is_effect, stages.alphas[kicks], stages.seconds[pauses]
        entries, exits = stages.entries[pauses], stages.exits[pauses]
        if is_effect:
            entries, exits = exits.mT, entries.mT
        steps, numbers = 2 * len(alphas) + 1, np.arange(self.levels)
        if steps != self._steps:
            self._allocate(steps)

        # A kick is one along x, between turns to its heading and back.
        headings = np.concatenate([[0], np.angle(alphas) - np.pi / 2, [0]])
        turns = -np.diff(headings)[:, None, None] - sense / 2 * stages.twists[pauses, None, None] * _Z
        kerr_rates = sense * stages.kerr * numbers * (numbers - 1)
        phases = np.empty((steps, 2, self.levels))
        phases[::2] = turns * numbers + seconds[:, None, None] * kerr_rates
        phases[1::2] = (sense * math.sqrt(2) * np.abs(alphas))[:, None, None] * (_Z * x)
        chain = _chain(
            entries, exits, phases, stages.dephasings[pauses], stages.spreads[kicks], seconds,
            basis, is_effect,
        )  # fmt: skip
        self._load(self._start)
        chain_kernel.run_forward(self._memory, self._table, basis, chain)

        def pullback(slope: Complexes) -> StageSlopes:
            self._load(slope)
            chain_kernel.run_backward(self._memory, self._table, self._sums, basis, chain)
            by_entries, by_exits, by_fadings, by_seconds, by_phases = self._slopes()
            by_common = by_phases[::2].sum(1)
            by_sizes = sense * math.sqrt(2) * ((by_phases[1::2, 0] - by_phases[1::2, 1]) @ x)
            by_headings = np.diff(by_common @ numbers) / np.maximum(np.abs(alphas), 1e-30)
            if is_effect:
                by_entries, by_exits = by_exits.mT, by_entries.mT
            slopes = (
                by_entries, by_exits, by_seconds + by_common @ kerr_rates, by_fadings[::2],
                (by_sizes + 1j * by_headings * (alphas != 0)) * np.exp(1j * np.angle(alphas)),
                by_fadings[1::2],
            )  # fmt: skip
            return StageSlopes(*(slope[::sense] for slope in slopes))

        return self._unload(), pullback

    def _slopes(self) -> tuple[Reals, Reals, Reals, Reals, Reals]:
        """In each pause's two maps, each step's fading, each pause's time, and every phase."""
        sums = self._sums.reshape(self._steps, -1, 2, WIDTH)
        totals = (sums[:, : chain_kernel.BY_WAVES] @ np.ones(WIDTH)).view(complex)[..., 0]
        by_entries = totals[::2, chain_kernel.BY_ENTRY :][:, :8].reshape(-1, 4, 2)
        by_exits = totals[::2, chain_kernel.BY_EXIT :][:, :8].reshape(-1, 2, 4)
        return (
            (TO_BLOCKS.conj().T @ by_entries @ _PACKED_BLOCH[:2]).real,
            (_PACKED_BLOCH[:2].conj().T @ by_exits @ TO_BLOCKS).real,
            totals[:, chain_kernel.BY_FADING].real / 2,
            totals[::2, chain_kernel.BY_SECONDS].real,
            sums[:, chain_kernel.BY_WAVES :, 1].reshape(self._steps, 2, -1).astype(float),
        )


def joined(before: StageSlopes, after: StageSlopes) -> StageSlopes:
    return StageSlopes(*map(np.concatenate, zip(before, after, strict=True)))


_ENTRY_OF_BLOCH = np.kron(TO_BLOCKS, _PACKED_BLOCH.conj()).T
_EXIT_OF_BLOCH = np.kron(_PACKED_BLOCH, TO_BLOCKS.conj()).T


def _chain(
    entries: Reals, exits: Reals, phases: Reals, dephasings: Reals, spreads: Reals, seconds: Reals,
    basis: Basis, is_adjoint: bool,
) -> chain_kernel.Chain:  # fmt: skip
    """The kernels' arrays, with pauses at the even steps and kicks at the odd ones."""
    steps = len(phases)
    into, out = np.empty((2, steps, 4, 4), np.complex64)
    into[1::2], out[1::2] = _PACKING.conj().T, _PACKING
    into[::2] = (entries.reshape(-1, 16) @ _ENTRY_OF_BLOCH).reshape(-1, 4, 4)
    out[::2] = (exits.reshape(-1, 16) @ _EXIT_OF_BLOCH).reshape(-1, 4, 4)
    reduced = (phases - math.tau * np.rint(phases / math.tau)).astype(np.float32)
    waves, lanes = np.empty(phases.shape, np.complex64), np.empty(2 * phases.size, np.float32)
    waves.real, waves.imag = cos, sin = np.cos(reduced), np.sin(reduced)
    parts = lanes.reshape(-1, 2, WIDTH)
    parts[:, 0], parts[:, 1] = cos.reshape(-1, WIDTH), sin.reshape(-1, WIDTH)
    fadings, times = np.zeros((2, steps), np.float32)
    fadings[::2], fadings[1::2], times[::2] = dephasings, spreads, seconds
    series = _series(times * (basis.down + basis.up) * basis.levels)
    return chain_kernel.Chain(into, out, waves, lanes, fadings, times, series, is_adjoint)


def _series(exponents: Reals) -> Counts:
    """Slices and terms. An exponent above one is sliced, as its terms would cancel."""
    series = np.empty((len(exponents), 2), np.int64)
    series[:, 0] = np.ceil(exponents)
    series[:, 1] = 1 + np.searchsorted(_SERIES_REACH, exponents / np.maximum(series[:, 0], 1))
    return series
