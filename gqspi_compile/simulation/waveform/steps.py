"""Cut waveforms into unitary steps, and steps of dissipation between them: an operator splitting.

The drives are followed exactly. The noise is weak, so what it does over a stretch is an integral
over the time at which it strikes, and steps at that stretch's Gauss–Legendre nodes sum it to high
order (McLachlan's splitting for perturbed systems). A few such steps serve hundreds of samples.
"""

import cmath
import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ...arrays import Complexes, Reals
from ...circuit import Circuit, Decay, Signal, Turn
from ...circuit.ops import Entangler
from ...errors import InputError
from ...pulses import schedule_of
from .branches import Frame
from .conditions import Conditions
from .dissipation import Dissipation
from .stretches import Stretch, stretches_of

_NODE_GROWTH = 1.3
"""Each step of refinement multiplies the nodes of a stretch by this, and adds one."""
_WEAK_NOISE = 1e-3
"""The noise of a stretch for which the counts of nodes were measured to give about 1e-5."""
_COMMUTING = 2e-6
"""Noise × (χt)² over a pulse. Lumping the noise at its middle errs by about a tenth of that."""
_LEAST_DIRECTED = 0.2
"""Below this share of its peak, a displacement is too small to have a direction of its own. It
halves with each step of refinement."""
_TABLE_ELEMENTS = 2**18
"""Nodes × times that are held at once. A long stretch has many of both."""


class OscillatorStep(NamedTuple):
    """A span of samples in which only the oscillator is driven, from one frame to another.

    `stark` is the AC Stark shift of each of the qubit's levels, which a `QubitStep` then takes.
    """

    span: tuple[float, float]
    frames: tuple[Frame, Frame]
    stark: Reals | None = None


class QubitStep(NamedTuple):
    """A span of samples in which only the qubit is driven.

    It is the one numbered `part` among those that `edges` cut a pulse into. With `stark`, the qubit
    feels those energies alone, and an `OscillatorStep` accounts for the oscillator.
    """

    edges: tuple[float, ...]
    part: int = 0
    stark: Reals | None = None


Step = OscillatorStep | QubitStep | Dissipation | Turn


class Steps:
    """`before` and `after` are the steps on each side of the signal, in time order.

    They are in parts, each with the levels that it saves: see `Resolution`. Waveforms that do not
    mark a gate for each of the `savings` save none.

    `oscillator` is the drive together with the force by which loss pulls the frame's centre in.
    """

    def __init__(
        self, circuit: Circuit, conditions: Conditions, refinement: int, savings: tuple[int, ...]
    ) -> None:
        schedule = schedule_of(circuit)
        self.conditions, self._refinement, self.dt = conditions, refinement, schedule.dt
        self.oscillator, self.qubit = conditions.drives(schedule)
        self.before: list[tuple[int, list[Step]]] = []
        self.after: list[tuple[int, list[Step]]] = []
        self._signal_sample, self._savings = schedule.signal_sample, []
        if len(savings) == len(schedule.gates):
            self._savings = [(end, n) for (_, end), n in zip(schedule.gates, savings, strict=True)]
        events = list(_events(circuit))
        for stretch in stretches_of(schedule, conditions):
            first, last, centre = stretch.first, stretch.last, stretch.centre
            self.oscillator[first:last] -= (
                0.25j * conditions.rates.loss * (centre[:-1] + centre[1:])
            )
            while events and events[0][0] <= first:
                self._add_event(*events.pop(0), complex(centre[0]))
            if last == schedule.signal_sample and not circuit.signal_kind.translates:
                _check_at_origin(complex(centre[-1]), f"a {circuit.signal} signal arrives")
            side = self._part_at(first, first >= schedule.signal_sample)
            if not stretch.drives_qubit:
                side += self._oscillator_steps(stretch)
            elif stretch.is_at_origin:
                side += self._qubit_steps(first, last)
            else:
                side += self._displaced_qubit_steps(stretch)
        for event in events:  # The qubit is read next, wherever the oscillator is.
            self._add_event(*event, 0j)

    @property
    def qubit_levels(self) -> int:
        """How many of them the state can be in, between two steps."""
        steps = (step for _, part in self.before + self.after for step in part)
        qubit_steps = (step for step in steps if isinstance(step, QubitStep))
        leaks = self.conditions.leakage or any(step.stark is not None for step in qubit_steps)
        return len(self.conditions.branches) if leaks else 2

    def _part_at(self, sample: int, is_after: bool) -> list[Step]:
        """Where the steps from this sample on go. They save what the side's next gate does."""
        last = math.inf if is_after else self._signal_sample
        saving = next((saving for end, saving in self._savings if sample < end <= last), 0)
        parts = self.after if is_after else self.before
        if not parts or parts[-1][0] != saving:
            parts.append((saving, []))
        return parts[-1][1]

    def _add_event(self, sample: int, is_after: bool, event: Turn | Decay, centre: complex) -> None:
        _check_at_origin(centre, "the problem's own dephasing acts")
        step = event if isinstance(event, Turn) else Dissipation(event)
        self._part_at(sample, is_after).append(step)

    def _nodes(self, needed: float) -> int:
        return math.ceil(needed * _NODE_GROWTH**self._refinement) + self._refinement

    def _qubit_steps(self, first: int, last: int) -> Iterator[Step]:
        """Where the oscillator's noise all but commutes with a pulse, it acts once, midway."""
        rates, time = self.conditions.rates, (last - first) * self.dt
        if rates == Decay():
            yield QubitStep((float(first), float(last)))
            return
        of_oscillator = (rates.loss + rates.heating + rates.dephasing) * time
        commutes = of_oscillator * (self.conditions.chi * time) ** 2 < _COMMUTING
        half_turns = 2 * np.abs(self.qubit[first:last]).sum() * self.dt / math.pi
        strength = (
            (rates.qubit_errors * time + of_oscillator * (not commutes)) / _WEAK_NOISE
        ) ** 0.25
        count, samples = self._nodes(strength * (1.5 + 3 * half_turns)) | 1, last - first
        # Nodes about as dense as the samples would beat against the steps of the drive.
        is_dense = 3 * count > 2 * samples
        nodes, weights = (
            _by_sample(1 + math.ceil(count / samples), samples) if is_dense else _gauss(count)
        )
        edges = (float(first), *(first + (last - first) * nodes).tolist(), float(last))
        for number in range(len(nodes) + 1):
            yield QubitStep(edges, number)
            if number < len(nodes):
                decay = rates * (float(weights[number]) * time)
                if commutes:
                    is_midway = number == len(nodes) // 2
                    decay = decay.qubit_part + rates.oscillator_part * (time * is_midway)
                yield Dissipation(decay, is_driven=True)

    def _displaced_qubit_steps(self, stretch: Stretch) -> Iterator[Step]:
        """Away from the origin the qubit and the oscillator take turns, within each sample.

        The qubit's turn includes the shift by the centre's photons, so that little is left over.
        """
        conditions, pieces = self.conditions, 1 + self._refinement
        energies, frequencies, kerrs = np.array(conditions.branches).T
        places = np.linspace(0, len(stretch.centre) - 1, 2 * pieces * (len(stretch.centre) - 1) + 1)
        edges = np.arange(len(stretch.centre))
        centres: list[complex] = np.asarray(np.interp(places, edges, stretch.centre)).tolist()
        times, decay = (stretch.first + places).tolist(), conditions.rates * (self.dt / pieces)
        for k in range(1, len(times), 2):
            size, angle = cmath.polar(centres[k])
            stark = energies + frequencies * size**2 - kerrs * size**4
            start, middle, end = (centres[k - 1], 0.0), (centres[k], angle), (centres[k + 1], 0.0)
            plain, size = decay.dephasing, size * conditions.displaced_dephasing
            yield QubitStep((times[k - 1], times[k]), stark=stark)
            yield OscillatorStep((times[k - 1], times[k]), (start, middle), stark)
            yield Dissipation(decay, (plain * size, plain * size**2), is_driven=True)
            yield OscillatorStep((times[k], times[k + 1]), (middle, end), stark)
            yield QubitStep((times[k], times[k + 1]), stark=stark)

    def _oscillator_steps(self, stretch: Stretch) -> Iterator[Step]:
        first, last, centre = stretch.first, stretch.last, stretch.centre
        time = (last - first) * self.dt
        nodes, weights = _gauss(self._nodes(self._nodes_needed(np.abs(centre), time)))
        centres = np.asarray(np.interp(nodes, np.linspace(0, 1, len(centre)), centre))
        peak = centre[np.abs(centre).argmax()]
        has_direction = np.abs(centres) > _LEAST_DIRECTED / 2**self._refinement * abs(peak)
        angles = np.angle(np.where(has_direction, centres, peak))
        frames = [(complex(centre[0]), 0.0), *zip(centres.tolist(), angles.tolist(), strict=True)]
        frames.append((complex(centre[-1]), 0.0))
        edges = [float(first), *(first + (last - first) * nodes).tolist(), float(last)]
        rates = self.conditions.rates
        moments: Reals = np.zeros((len(nodes), 2))
        if rates.dephasing and self.conditions.displaced_dephasing and peak:
            moments = rates.dephasing * time * _moments(centre, angles)
        for number, (span, ends) in enumerate(zip(pairwise(edges), pairwise(frames), strict=True)):
            yield OscillatorStep(span, ends)
            if number < len(nodes):
                mixed, moved = moments[number].tolist()
                yield Dissipation(rates * (float(weights[number]) * time), (mixed, moved))

    def _nodes_needed(self, sizes: Reals, time: float) -> float:
        """More for strong noise, for branches that move far apart, and for strong Kerr terms."""
        conditions, rates = self.conditions, self.conditions.rates
        photon_time = float(np.mean((sizes + 1) ** 2)) * time
        travel = abs(conditions.chi) * float(np.mean(sizes + 1)) * time
        noise = (rates.qubit_errors + rates.loss + 2 * rates.heating) * time
        noise += rates.dephasing * photon_time / 10
        shear = (abs(conditions.kerr) + abs(conditions.chi_prime)) * photon_time
        return max(1.0, (noise / _WEAK_NOISE) ** 0.25 * (1.5 + 2 * travel) + 100 * shear)


def _events(circuit: Circuit) -> Iterator[tuple[int, bool, Turn | Decay]]:
    """The turns and the noise that stand between the gates: each with the sample before which it
    acts, and whether that is after the signal. All commute with the qubit's pulses, but for the
    qubit's preparation, which stands first."""
    schedule, sample, is_after = schedule_of(circuit), 0, False
    ends = (end for _, end in schedule.gates)
    for op, gate in zip(circuit.ops, circuit.gates, strict=True):
        if isinstance(gate, Entangler):
            sample = next(ends, sample)
        elif isinstance(gate, Signal):
            sample, is_after = schedule.signal_sample, True
        elif isinstance(op, Turn | Decay):
            yield sample, is_after, op


def _check_at_origin(centre: complex, when: str) -> None:
    if centre:
        raise InputError(
            f"these waveforms leave the oscillator displaced by {abs(centre):.3g} when {when}, "
            "which is too far to simulate; check them against the device's gains and detunings"
        )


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
    alphas = np.asarray(np.interp(times, np.linspace(0, 1, samples + 1), centre))
    nodes, weights = _gauss(count)
    series = legendre.legvander(2 * nodes - 1, count - 1) * (2 * np.arange(count) + 1)
    moments, size = np.zeros((count, 2)), max(1, _TABLE_ELEMENTS // count)
    for part in (slice(start, start + size) for start in range(0, len(times), size)):
        lagrange = weights[:, None] * series @ legendre.legvander(2 * times[part] - 1, count - 1).T
        along = np.outer(np.exp(-1j * angles), alphas[part]).real
        shares = lagrange * lengths[part] * along
        moments += np.stack([shares.sum(1), (shares * along).sum(1)], 1)
    return moments
