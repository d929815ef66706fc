"""Helstrom's least cost for the design's own probe: qubit and oscillator, measured in any way.

The probe is prepared by ideal gates in a Fock basis, and the signal acts through its generator.
"""

import math

import numpy as np

from ...arrays import Complexes, Reals, Values
from ...circuit import Circuit, Signal
from ...problem import Problem
from ...problem.line_rules import blurred, stacked
from ...problem.points import Points
from ...problem.quadrature import NOISE_SDS
from ...signals import SignalKind
from ...simulation.fock import ideal_states, signal_basis, weights_above
from ...simulation.grid import thermal_weights
from ..windows import Windows
from .weighing import OutOfReachError, Prices

_MAX_LEVELS = 640
"""The signal's generator then takes a third of a second to diagonalise."""
_MAX_WORK = 2e9
"""Complex multiplications: about a second."""
_MAX_WINDOWS = 100
_TAIL = 1e-8
"""The probe's weight that is dropped from its highest levels."""
_SPILL = 1e-5
"""The most weight that the signal may put in the top tenth of the basis."""
_FAINTEST = 1e-12
_MARGIN = 2.5
"""How far the probe's highest level reaches beyond its circle in phase space."""
_CHUNK = 1024

_TOO_LARGE = "the probe and the signal together fill too many Fock levels"


class OwnProbe:
    """The two truths' states after the signal, in each part of the question where they meet."""

    def __init__(self, circuit: Circuit, problem: Problem, photons: float) -> None:
        self._kind, self._probe = problem.signal_kind, _prepared(circuit, photons)
        self._radius = math.sqrt(2 * self._probe.shape[-1]) + _MARGIN
        self._work = 0.0
        parts = self._parts(problem)
        self._levels = _levels_for(self._kind, self._radius, [values for values, _ in parts])
        self._states = [self._received(*part) for part in parts]

    def least_cost(self, prices: Prices) -> float:
        """Of the best measurement."""
        cost = -prices.rebate
        for inside, outside in self._states:
            priced = prices.miss * inside, prices.false_alarm * outside
            trace_norm = np.abs(np.linalg.eigvalsh(priced[0] - priced[1])).sum()
            cost += float(np.trace(priced[0] + priced[1]).real - trace_norm) / 2
        return cost

    def _parts(self, problem: Problem) -> list[tuple[Values, Reals]]:
        """Values, and weights as [truth, value]. Real values are centred, which loses nothing."""
        kind, radius = self._kind, self._radius
        if kind.is_complex:
            _levels_for(kind, radius, [np.array([problem.support[1]], complex)])
            points = Points.of(problem, 2 * math.sqrt(2) * radius)
            return [(points.values, np.array([points.inside, points.outside]))]
        if not kind.translates:
            centre = sum(problem.support) / 2
            levels = _levels_for(kind, radius, [np.array(problem.support) - centre])
            rates, _ = self._in_signal_basis(levels)
            points = Points.of(problem, float(np.ptp(rates)))
            return [(points.values - centre, np.array([points.inside, points.outside]))]
        gain, noise = float(np.linalg.norm(kind.shifts(np.ones(1)))), problem.signal_noise
        windows = Windows.of(problem, 2 * radius / gain + NOISE_SDS * noise)
        if len(windows) > _MAX_WINDOWS:
            raise OutOfReachError("the answer changes in too many places")
        _levels_for(kind, radius, [(windows.highs - windows.lows) / 2])
        parts = []
        for index, centre in enumerate((windows.lows + windows.highs) / 2):
            rules = windows.rules(index, bandwidth := 2 * radius * gain)
            parts.append(stacked([blurred((x - centre, w), noise, bandwidth) for x, w in rules]))
        return [part for part in parts if len(part[0])]

    def _in_signal_basis(self, levels: int) -> tuple[Reals, Complexes]:
        """The generator's eigenvalues on which the probe has weight, and its amplitudes there."""
        rates, vectors = signal_basis(self._kind, levels)
        amplitudes = self._probe @ vectors[: self._probe.shape[-1]].conj()
        weights = (np.abs(amplitudes) ** 2).sum((0, 1))
        kept = weights > _TAIL / levels
        if len(self._probe) == 1:
            # A pure probe's overlaps with itself depend only on these weights.
            amplitudes = np.sqrt(weights)[None, None]
        return rates[kept], amplitudes[..., kept]

    def _signalled(self, values: Values) -> Complexes:
        """In the Fock basis, as [value, row, qubit, level]."""
        rates, vectors = signal_basis(self._kind, self._levels)
        held, is_complex = self._probe.shape[-1], self._kind.is_complex
        sizes, phases = (np.abs(values), np.angle(values)) if is_complex else (values, 0 * values)
        turns = np.exp(1j * np.outer(phases, np.arange(self._levels)))[:, None, None]
        turned = (self._probe * turns[..., :held].conj()).reshape(-1, held)
        moved = (turned @ vectors[:held].conj()).reshape(len(values), -1, self._levels)
        moved *= np.exp(1j * np.outer(sizes, rates))[:, None]
        states = moved.reshape(-1, self._levels) @ vectors.T
        return states.reshape(len(values), -1, 2, self._levels) * turns

    def _received(self, values: Values, weights: Reals) -> list[Complexes]:
        """Each truth's weighted state, in a basis of only the directions that either one fills."""
        rows, ends = len(self._probe), values[[np.argmin(values.real), np.argmax(np.abs(values))]]
        top = np.abs(self._signalled(np.append(ends, values.max()))[..., -self._levels // 10 :])
        if (top**2).sum((1, 2, 3)).max() > _SPILL:
            raise OutOfReachError(_TOO_LARGE)
        if self._kind.is_complex:
            size, signalled = 2 * self._levels, self._signalled
        else:
            rates, amplitudes = self._in_signal_basis(self._levels)
            size = amplitudes[0].size

            def signalled(values: Values) -> Complexes:
                return amplitudes * np.exp(1j * np.outer(values, rates))[:, None, None]

        count = rows * len(values)
        self._work += 2 * count * size * min(count, size) + 4 * min(count, size) ** 3
        if self._work > _MAX_WORK:
            raise OutOfReachError("the signals leave too many different states to add up")
        states = np.zeros((2, min(count, size), min(count, size)), complex)
        step = len(values) if count < size else max(1, _CHUNK // rows)
        for part in (slice(start, start + step) for start in range(0, len(values), step)):
            vectors = signalled(values[part]).reshape(-1, size)
            if count < size:
                vectors = np.linalg.qr(vectors.T).R.T
            for state, shares in zip(states, np.repeat(weights[:, part], rows, 1), strict=True):
                used = vectors[shares != 0]
                state += (used.T * shares[shares != 0]) @ used.conj()
        filled, basis = np.linalg.eigh(states.sum(0))
        basis = basis[:, filled > _FAINTEST * filled[-1]]
        return [basis.conj().T @ state @ basis for state in states]


def _levels_for(kind: SignalKind, radius: float, parts: list[Values]) -> int:
    """Enough for a disc of this radius in phase space, after any of these signals."""
    values = np.concatenate([np.zeros(1), *parts])
    stretch = 1.0 if kind.translates else np.linalg.norm(kind.matrices(values), 2, (1, 2))
    reach = float((radius * stretch + np.linalg.norm(kind.shifts(values), axis=1)).max())
    if not reach**2 / 2 <= _MAX_LEVELS:
        raise OutOfReachError(_TOO_LARGE)
    return math.ceil(reach**2 / 2 / 0.9)


def _prepared(circuit: Circuit, photons: float) -> Complexes:
    """The state as the signal arrives, as [row, qubit, level]. A mixed probe has several rows."""
    probe, steps = circuit.up_to_signal(), circuit.elementary.index(Signal(circuit.signal))
    # A basis that is far too small folds the state back, and can look converged.
    levels = math.ceil(2 * (math.sqrt(photons) + 4) ** 2)
    while levels <= _MAX_LEVELS:
        rows = min(len(thermal_weights(circuit.probe.thermal)), levels)
        if rows * steps * levels**2 > _MAX_WORK / 4:
            break
        spill = 0.0
        for state in ideal_states(probe, 0.0, "displaced", levels):  # That frame takes the signal.
            spill = max(spill, weights_above(state)[-levels // 6])
        if spill < _TAIL:
            return state[..., : int((weights_above(state) > _TAIL).sum())]
        levels = min(math.ceil(1.6 * levels), max(_MAX_LEVELS, levels + 1))
    raise OutOfReachError("the probe fills too many Fock levels")
