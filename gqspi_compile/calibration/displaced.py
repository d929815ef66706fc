"""The quick model of sequences that drive the oscillator between a few qubit pulses.

The state is a sum of terms, each one block of the qubit times a Gaussian. A pulse splits every
term into four, and acts on it as on its mean photon number. So the Gaussians do not depend on the
qubit's parameters, and sequences that differ only in their pulses' axes follow the same *course*.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from ..arrays import Complexes, Reals
from ..circuit import Schedule
from .gaussian import MOMENTS, evolve
from .prior import Unknowns
from .qubit import REMEMBERED, QubitPulses, middles, qubit_pulses

_OF_OSCILLATOR = (
    "chi", "chi_prime", "kerr", "oscillator_gain", "oscillator_detuning", "loss",
    "oscillator_dephasing",
)  # fmt: skip
_RAMP_STEPS = 6
"""For a displacement. Simpson's rule then has its ∫|α|²dt to 1e-5."""
_LARGEST_TURN = 0.15
"""χ times a step, in radians. Runge–Kutta then errs by 1e-6 of a phase."""


class _Generation(NamedTuple):
    """The terms between two pulses: each one's parent, its block, and whether it is Hermitian.

    Of two terms that are each other's adjoints one is kept, with a `count` of 2.
    """

    parents: np.ndarray
    blocks: np.ndarray
    counts: np.ndarray
    hermitian: np.ndarray


class _Steps(NamedTuple):
    """Up to a qubit pulse, for some courses end to end, each of which has one of the `counts`.

    A step has its seconds, and −i∫ε at its start, middle and end. Once the last displacement is
    over, nothing `feels_phase` of the oscillator, and its dephasing is left out.
    """

    counts: np.ndarray
    times: Reals
    centres: Complexes
    feels_phase: np.ndarray


def form_of(schedule: Schedule) -> tuple[int, bool]:
    """How many pulses the qubit gets, and whether the oscillator is driven before the first."""
    return len(qubit_pulses(schedule)), schedule.pulses[0].line == "oscillator"


class Displaced:
    """Schedules of one form. `chi` is the device file's, which sets the steps once and for all."""

    def __init__(
        self, schedules: Sequence[Schedule], pulses: QubitPulses, heating: float, chi: float
    ) -> None:
        self._pulses, self._heating = pulses, heating
        self._kinds, self._axes, self._waits = pulses.table(schedules)
        self._offset = schedules[0].frequency_offsets.get("oscillator", 0.0)
        count, self._starts_split = form_of(schedules[0])
        self._generations = _generations(count, 2 if self._starts_split else 1)
        keys = [
            (*middles(each), *(pulse for pulse in each.pulses if pulse.line == "oscillator"))
            for each in schedules
        ]
        courses = dict(zip(keys, schedules, strict=True))
        self._course_of = [list(courses).index(key) for key in keys]
        legs = zip(*(_legs(each, chi) for each in courses.values()), strict=True)
        self._legs = [_Steps(*map(np.concatenate, zip(*leg, strict=True))) for leg in legs]
        self._gaussians = lru_cache(maxsize=REMEMBERED)(self._follow)

    def ground(self, unknowns: Unknowns) -> Reals:
        gaussians = self._gaussians(unknowns.only(*_OF_OSCILLATOR))
        gates = self._pulses.gates(unknowns)
        start = np.diag([1 - unknowns.initial_excited, unknowns.initial_excited]) + 0j
        roots = start * np.eye(2)[:, None] if self._starts_split else start[None]
        states: Complexes = np.broadcast_to(roots, (len(self._kinds), *roots.shape))
        for leg, (weights, photons) in enumerate(gaussians):
            if leg:
                parents, blocks, counts, _ = self._generations[leg]
                left, right = blocks.T
                born = np.zeros((len(states), len(parents), 2, 2), complex)
                born[:, range(len(parents)), left, right] = counts * states[:, parents, left, right]
                states = born
            states = self._pulses.idled(states, self._waits[:, leg, None], unknowns)
            powers = photons[..., None] ** np.arange(3)
            turn = (gates[self._kinds[:, leg]] * self._axes[:, leg, None])[..., :2, :2]
            # A term's photon number is complex, and is not conjugated with the pulse.
            before = np.einsum("stp,spij->stij", powers * weights[..., None], turn)
            states = before @ states @ np.einsum("stp,spij->stji", powers, turn.conj())
        return self._pulses.idled(states.sum(1), self._waits[:, -1], unknowns)[:, 0, 0].real

    def _follow(self, unknowns: Unknowns) -> list[tuple[Complexes, Complexes]]:
        """At each pulse, as [sequence, term]: the weight gained since the last, and the photons."""
        detuning = unknowns.oscillator_detuning - self._offset
        frequencies = math.tau * (detuning + unknowns.chi * np.array([0.5, -0.5]))
        kerrs = math.tau * (unknowns.kerr + unknowns.chi_prime * np.array([0, 1]))
        terms, found = np.zeros((len(self._legs[0].counts), 1, MOMENTS), complex), []
        for generation, steps in zip(self._generations, self._legs, strict=True):
            terms = np.ascontiguousarray(terms[:, generation.parents])
            terms[..., 0] = 0
            centres, ends = unknowns.oscillator_gain * steps.centres, steps.counts.cumsum()
            noise = unknowns.loss, self._heating, unknowns.oscillator_dephasing * steps.feels_phase
            evolve(terms, generation.blocks, steps.times, centres, ends, frequencies, kerrs, *noise)
            centre = centres[ends - 1, -1:]
            photons = (terms[..., 1] + centre) * (terms[..., 2] + centre.conj()) + terms[..., 5]
            found.append((np.exp(terms[self._course_of, :, 0]), photons[self._course_of]))
        return found


def _generations(count: int, roots: int) -> list[_Generation]:
    """Before each of so many pulses. In an empty oscillator, both initial states share one root."""
    first = [(0, (level, level), 1, True) for level in range(roots)]
    found = [_Generation(*map(np.array, zip(*first, strict=True)))]
    while len(found) < count:
        children = [
            (parent, (left, right), 1 + (is_own and left != right), is_own and left == right)
            for parent, is_own in enumerate(found[-1].hermitian)
            for left, right in product((0, 1), repeat=2)
            if left <= right or not is_own
        ]
        found.append(_Generation(*map(np.array, zip(*children, strict=True))))
    return found


def _legs(schedule: Schedule, chi: float) -> list[_Steps]:
    held = np.sinc(schedule.frequency_offsets.get("oscillator", 0.0) * schedule.dt)
    centre = np.append(0, -1j * schedule.dt * held * schedule.baseband("oscillator").cumsum())
    ramps = {
        pulse.start: schedule.end_of(pulse) for pulse in schedule.pulses if pulse.line != "qubit"
    }
    legs = []
    for first, last in pairwise(middles(schedule)[:-1]):
        cuts = sorted({first, last, *(x for x in (*ramps, *ramps.values()) if first < x < last)})
        edges = [first]
        for start, end in pairwise(cuts):
            count = math.ceil(math.tau * abs(chi) * (end - start) * schedule.dt / _LARGEST_TURN)
            if start in ramps:
                count = (
                    max(count, _RAMP_STEPS) if end - start > 2 * _RAMP_STEPS else int(end - start)
                )
            edges += np.linspace(start, end, count + 1)[1:].tolist()
        nodes = np.linspace(edges[:-1], edges[1:], 3, axis=1)
        centres = np.asarray(np.interp(nodes, np.arange(len(centre)), centre))
        times, feels_phase = np.diff(edges) * schedule.dt, nodes[:, 1] < max(ramps.values())
        legs.append(_Steps(np.array([len(times)]), times, centres, feels_phase))
    return legs
