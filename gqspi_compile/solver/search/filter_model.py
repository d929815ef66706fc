"""The cost of any filter behind one fixed probe, at a hundredth of the whole circuit's work.

A filter's kicks all commute with x. So at each x it only turns the qubit's Bloch vector, and the
sum over the signal can be done first: each x gets one vector, weighted by what the answers cost.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from ...arrays import Reals
from ...circuit import CD, Circuit
from ...problem.objective import Objective, moments
from ...simulation.compiled import compiled, subroutine
from ...simulation.engine import Layers
from ...simulation.grid import state_before_signal
from ...simulation.pure.lanes import width_of
from ..families.family import Candidate
from ..families.free import Free
from . import bfgs

_LANES = width_of(np.float32)
"""The positions come in whole registers of single precision."""
_PROBE_WIDTHS = 8
"""The room that is left for the probe beyond the signals, in its mean distance from zero."""
_REACH = 3.0
"""The positions span ±this, at which a rate moves the cost about as much as an angle does."""
_RATE_PER_KICK = -2 * math.sqrt(2)
"""A kick α turns the Bloch sphere about Z by this times Im α for each unit of x."""


class FilterModel(NamedTuple):
    """A filter is an array [(θ, φ, rate), gate]. Each gate turns the sphere by φ + rate·position
    about Z, and then by θ about Y. A position is (x − centre)/length.

    The cost, as a share of its range, is `constant` plus the Z parts of the turned `vectors`,
    which are [axis, position]. `parent` has the probe, and a filter of its own.
    """

    parent: Layers
    positions: Reals
    vectors: Reals
    constant: float
    centre: float
    length: float
    largest_rate: float

    @classmethod
    def behind(cls, candidate: Candidate) -> Self:
        """For a signal that shifts x. It resolves filters as fine as the candidate's own."""
        family, kind = candidate.family, candidate.family.problem.signal_kind
        assert isinstance(family, Free)
        layers = family.layers(candidate.params)
        per_value = abs(kind.shifts(np.ones(1))[0, 0])
        bandwidth = float(np.abs(_RATE_PER_KICK * layers.alphas[layers.split :]).sum())
        objective = Objective.of(family.problem, bandwidth * per_value).reading(family.inside)
        shifts, weights = kind.shifts(objective.nodes)[:, 0], objective.cost.weights
        grid, rows, frame = state_before_signal(
            _up_to_filter(family.circuit(candidate.params), layers)
        )
        x, up, down = frame.matrix[0, 0, 0] * grid, rows[0::2], rows[1::2]
        coherence = 2 * (up.conj() * down).sum(0)
        chances = [(np.abs(part) ** 2).sum(0) for part in (up, down)]
        bloch = coherence.real, coherence.imag, chances[0] - chances[1]

        # The convolution of the weights with the probe, as a Fourier series over all that it spans.
        span = np.ptp(shifts) + _PROBE_WIDTHS * sum(chances) @ np.abs(x)
        centre, rate = float(shifts.max() + shifts.min()) / 2, 2 * np.pi / span
        count = _LANES * (1 + int(bandwidth * span / np.pi / _LANES))
        highest = int(min(count / 2 - 1, np.pi / (x[1] - x[0]) / rate))
        of_signal = moments(rate * (centre - shifts), weights, highest)
        spectra = [of_signal * moments(-rate * x, part, highest) for part in bloch]
        length = float(span) / (2 * _REACH)
        return cls(
            layers,
            (2 * _REACH * np.fft.fftfreq(count)).astype(np.float32),
            (np.fft.irfft(spectra, count) / (2 * objective.scale)).astype(np.float32),
            objective.cost(np.full(len(weights), 0.5)) / objective.scale,
            centre,
            length,
            2 * family.largest_kick * length,
        )

    @property
    def own_rates(self) -> Reals:
        """Those of the parent's filter."""
        return _RATE_PER_KICK * self.length * self.parent.alphas[self.parent.split :].imag

    def layers(self, gates: Reals) -> Layers:
        """The whole circuit of the probe and this filter."""
        (thetas, phis, rates), (angles, alphas, split, _) = gates, self.parent
        # Up to a phase, Rotate(θ, 0, λ) turns the sphere by π − λ about Z, and then by 2θ about Y.
        lambdas = np.pi - phis + rates * self.centre / self.length
        rotations = np.column_stack([thetas / 2, np.zeros(len(thetas)), lambdas])
        kicks = 1j * rates / (_RATE_PER_KICK * self.length)
        kicks[0] += alphas[split].real
        return Layers(
            np.vstack([angles[: split + 1], rotations]), np.append(alphas[:split], kicks), split
        )

    def descend(self, start: Reals, bars: Reals) -> tuple[float, Reals]:
        """The cost and the filter. The descent ends with the first step that is over its bar."""
        high = np.full(start.shape, np.inf)
        high[2] = self.largest_rate
        state = bfgs.State.at(start.ravel(), (-high.ravel(), high.ravel()), len(bars), None)
        _run(state, self.positions, self.vectors, self.constant, bars)
        return state.value, state.result()[0].reshape(start.shape)


def _up_to_filter(circuit: Circuit, layers: Layers) -> Circuit:
    """The first kick after the signal is slanted, and so ends the squeezing. Its shift of x
    commutes with the signal, and counts as part of the probe.
    """
    *before, signal, measure = circuit.up_to_signal().ops
    return circuit.with_ops([*before, CD(layers.alphas[layers.split].real), signal, measure])


@compiled
def _run(state: bfgs.State, positions: Reals, vectors: Reals, constant: float, bars: Reals) -> None:
    size, count, single = len(positions), len(state.params) // 3, np.float32
    waves, turned = np.empty((2 * count, size), single), np.empty((3, size), single)
    x, y, z, step = turned[0], turned[1], turned[2], 0
    while bfgs.is_running(state):
        for i in range(size):
            x[i], y[i], z[i] = vectors[0, i], vectors[1, i], vectors[2, i]
        for gate in range(count):
            cos, sin = _cos_sin(single(state.params[gate]))
            phase, rate = single(state.params[count + gate]), single(state.params[2 * count + gate])
            real, imag = waves[2 * gate], waves[2 * gate + 1]
            for i in range(size):
                real[i], imag[i] = _cos_sin(phase + rate * positions[i])
            for i in range(size):
                across, y[i] = x[i] * real[i] - y[i] * imag[i], x[i] * imag[i] + y[i] * real[i]
                x[i], z[i] = cos * across + sin * z[i], cos * z[i] - sin * across
        value = constant
        for i in range(size):
            value += z[i]
        if not bfgs.accepted(state, value):
            continue
        # The slope of a turn about any axis is that part of vector × Z, which turns as vectors do.
        gradient = np.empty(3 * count)
        for i in range(size):
            x[i], y[i], z[i] = y[i], -x[i], 0
        for gate in range(count - 1, -1, -1):
            cos, sin = _cos_sin(single(state.params[gate]))
            real, imag = waves[2 * gate], waves[2 * gate + 1]
            by_theta = by_phi = by_rate = single(0)
            for i in range(size):
                across, z[i] = cos * x[i] - sin * z[i], sin * x[i] + cos * z[i]
                by_theta, by_phi = by_theta + y[i], by_phi + z[i]
                by_rate += z[i] * positions[i]
                x[i], y[i] = across * real[i] + y[i] * imag[i], y[i] * real[i] - across * imag[i]
            gradient[gate], gradient[count + gate] = by_theta, by_phi
            gradient[2 * count + gate] = by_rate
        bfgs.advance(state, value, gradient)
        if step == len(bars) or value > bars[step]:
            return
        step += 1


@subroutine
def _cos_sin(angle: np.float32) -> tuple[np.float32, np.float32]:
    """Taylor's series at half the angle, doubled. Unlike the pure kernel's, it stays in single
    precision, which is enough for a filter's small phases and fills twice the lanes.
    """
    single = np.float32
    half = (angle - single(2 * math.pi) * np.rint(angle * single(0.5 / math.pi))) * single(0.5)
    square, cos, sin = half * half, single(1), single(1)
    for order in range(12, 0, -2):
        cos = single(1) - square * cos * single(1 / (order * (order - 1)))
        sin = single(1) - square * sin * single(1 / (order * (order + 1)))
    sin *= half
    return cos * cos - sin * sin, single(2) * sin * cos
