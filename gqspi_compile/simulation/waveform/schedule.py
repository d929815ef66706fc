"""Cut waveforms into steps without noise, and doses of noise between them.

The drives are followed exactly. The noise is weak, so what it does over a stretch is an integral
over the time at which it strikes, and doses at that stretch's Gauss–Legendre nodes sum it to high
order (McLachlan's splitting for perturbed systems). A few doses serve hundreds of samples.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ...arrays import Complexes, Reals
from ...circuit import Decay, Turn
from ...pulses import Rates, Waveforms
from .branches import Frame
from .conditions import Conditions
from .dissipation import Dose

_REFINEMENT = 1.3
"""Each degree of fineness multiplies the nodes of a stretch by this, and adds one."""
_WEAK_DOSE = 1e-3
"""The noise of a stretch for which the counts of nodes were measured to give about 1e-5."""
_COMMUTING = 2e-6
"""Noise × (χt)² over a pulse. Lumping the noise at its middle errs by about a tenth of that."""
_LEAST_BEARING = 0.2
"""Below this share of its peak, a displacement is too small to have a direction of its own."""


class Drift(NamedTuple):
    """A span of samples in which only the oscillator is driven, from one frame to another."""

    span: tuple[float, float]
    frames: tuple[Frame, Frame]


class Spin(NamedTuple):
    """A span of samples in which only the qubit is driven."""

    span: tuple[float, float]


Step = Drift | Spin | Dose | Turn


class Schedule:
    """`before` and `after` are the steps on each side of the signal, in time order.

    `oscillator` is the drive together with the force by which loss pulls the frame's centre in.
    """

    def __init__(self, waveforms: Waveforms, conditions: Conditions, fineness: int) -> None:
        self._conditions, self._fineness, self.dt = conditions, fineness, waveforms.dt
        offsets = conditions.miscalibration
        self._centre = (1 + offsets.kick) * waveforms.centre
        pull = -0.25j * conditions.rates.loss * (self._centre[:-1] + self._centre[1:])
        self.oscillator: Complexes = (1 + offsets.kick) * waveforms.oscillator + pull
        self.qubit: Complexes = (1 + offsets.rotation) * waveforms.qubit
        is_spinning = waveforms.qubit != 0
        cuts = {0, waveforms.samples, waveforms.signal_sample}
        cuts.update((np.flatnonzero(np.diff(is_spinning)) + 1).tolist())
        cuts.update(start + at for start, gate in waveforms.gates for at in (0, len(gate.drive)))
        cuts.update(sample for sample, _ in waveforms.events)
        self.before: list[Step] = []
        self.after: list[Step] = []
        for first, last in pairwise([*sorted(cuts), None]):
            assert first is not None
            for number, (sample, event) in enumerate(waveforms.events):
                if sample == first:
                    side = self.before if number < waveforms.events_before_signal else self.after
                    side.append(event if isinstance(event, Turn) else _dose(event, 1.0))
            if last is not None:
                side = self.before if first < waveforms.signal_sample else self.after
                side += (self._spins if is_spinning[first] else self._drifts)(first, last)

    def _nodes(self, needed: float) -> int:
        return math.ceil(needed * _REFINEMENT**self._fineness) + self._fineness

    def _spins(self, first: int, last: int) -> Iterator[Step]:
        """Where the oscillator's noise all but commutes with a pulse, it acts once, midway."""
        rates, time = self._conditions.rates, (last - first) * self.dt
        of_oscillator = (rates.loss + rates.heating + rates.dephasing) * time
        commutes = of_oscillator * (self._conditions.chi * time) ** 2 < _COMMUTING
        half_turns = 2 * np.abs(self.qubit[first:last]).sum() * self.dt / math.pi
        strength = (
            (rates.qubit_errors * time + of_oscillator * (not commutes)) / _WEAK_DOSE
        ) ** 0.25
        count, samples = self._nodes(strength * (1.5 + 3 * half_turns)) | 1, last - first
        # Nodes about as dense as the samples would beat against the steps of the drive.
        is_dense = 3 * count > 2 * samples
        nodes, weights = (
            _by_sample(1 + math.ceil(count / samples), samples) if is_dense else _gauss(count)
        )
        edges = [float(first), *(first + (last - first) * nodes).tolist(), float(last)]
        for number, span in enumerate(pairwise(edges)):
            yield Spin(span)
            if number < len(nodes):
                dose = _dose(rates, float(weights[number]) * time)
                if commutes:
                    once = _dose(rates, time * (number == len(nodes) // 2))
                    dose = dose._replace(
                        loss=once.loss, heating=once.heating, dephasing=once.dephasing
                    )
                yield dose

    def _drifts(self, first: int, last: int) -> Iterator[Step]:
        centre, time = self._centre[first : last + 1], (last - first) * self.dt
        nodes, weights = _gauss(self._nodes(self._drift_nodes_needed(np.abs(centre), time)))
        centres = np.interp(nodes, np.linspace(0, 1, len(centre)), centre)
        peak = centre[np.abs(centre).argmax()]
        angles = np.angle(np.where(np.abs(centres) > _LEAST_BEARING * abs(peak), centres, peak))
        frames = [(complex(centre[0]), 0.0), *zip(centres.tolist(), angles.tolist(), strict=True)]
        frames.append((complex(centre[-1]), 0.0))
        edges = [float(first), *(first + (last - first) * nodes).tolist(), float(last)]
        rates = self._conditions.rates
        moments: Reals = np.zeros((len(nodes), 2))
        if rates.dephasing and self._conditions.displaced_dephasing:
            moments = rates.dephasing * time * _moments(centre, angles)
        for number, (span, ends) in enumerate(zip(pairwise(edges), pairwise(frames), strict=True)):
            yield Drift(span, ends)
            if number < len(nodes):
                dose = _dose(rates, float(weights[number]) * time)
                mixed, moved = moments[number].tolist()
                yield dose._replace(dephasing=(dose.dephasing[0], mixed, moved))

    def _drift_nodes_needed(self, sizes: Reals, time: float) -> float:
        """More for strong noise, for branches that move far apart, and for strong Kerr terms."""
        conditions, rates = self._conditions, self._conditions.rates
        exposure = float(np.mean((sizes + 1) ** 2)) * time
        travel = abs(conditions.chi) * float(np.mean(sizes + 1)) * time
        noise = (rates.qubit_errors + rates.loss + 2 * rates.heating) * time
        noise += rates.dephasing * exposure / 10
        shear = (abs(conditions.kerr) + abs(conditions.chi_prime)) * exposure
        return max(1.0, (noise / _WEAK_DOSE) ** 0.25 * (1.5 + 2 * travel) + 100 * shear)


@lru_cache(maxsize=64)
def _gauss(count: int) -> tuple[Reals, Reals]:
    """Nodes and weights on [0, 1]."""
    nodes, weights = legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def _by_sample(count: int, samples: int) -> tuple[Reals, Reals]:
    """Nodes and weights on [0, 1], with a Gauss rule of this count within each sample."""
    nodes, weights = _gauss(count)
    return (np.arange(samples)[:, None] + nodes).ravel() / samples, np.tile(
        weights, samples
    ) / samples


def _moments(centre: Complexes, angles: Reals) -> Reals:
    """Each node's share of the means of α and α², as [node, power], by its Lagrange polynomial.

    α is taken along the node's own direction. Its ramps are too sharp for the nodes to sample.
    """
    samples, count = len(centre) - 1, len(angles)
    times, lengths = _by_sample(2 + 4 * count // samples, samples)
    alphas = np.interp(times, np.linspace(0, 1, samples + 1), centre)
    nodes, weights = _gauss(count)
    series = legendre.legvander(2 * nodes - 1, count - 1) * (2 * np.arange(count) + 1)
    lagrange = weights[:, None] * series @ legendre.legvander(2 * times - 1, count - 1).T
    along = np.outer(np.exp(-1j * angles), alphas).real
    shares = lagrange * lengths * along
    return np.stack([shares.sum(1), (shares * along).sum(1)], 1)


def _dose(rates: Rates | Decay, time: float) -> Dose:
    return Dose(
        rates.loss * time,
        rates.heating * time,
        (rates.dephasing * time, 0.0, 0.0),
        rates.relaxation * time,
        rates.excitation * time,
        rates.qubit_dephasing * time,
    )
