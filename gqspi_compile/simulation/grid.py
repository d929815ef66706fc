"""Exact simulation of a circuit without decay, on a position grid that holds every branch.

Signals and turns only move the frame, so no size of β strains the grid and there is no cutoff.
"""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from ..arrays import Complexes, Reals
from ..circuit import CD, Circuit, Probe, QubitGate, Signal, Turn
from ..errors import InputError
from .coordinates import Coordinates

MAX_POINTS = 2**17
RADIUS = 6.0
"""The vacuum's density is 2e-16 of its peak this far out."""
Z = np.array([[1.0], [-1.0]])
_CHUNK = 2**16

Step = Complexes | tuple[Reals, Reals] | None
"""A qubit matrix, a kick in the frame, or None for a step that only moved the frame."""


def points_for(x_max: float, p_max: float) -> float:
    """The points that a grid needs to span ±x_max and ±p_max."""
    wanted = 2 * x_max * p_max / np.pi
    if not wanted <= MAX_POINTS:
        raise InputError(
            f"this circuit needs a position grid of {wanted:.3g} points, past the limit of "
            f"{MAX_POINTS}; lower kappa, the degree or the range"
        )
    return wanted


def grid_for(x_max: float, p_max: float) -> tuple[int, float]:
    """A size that is quick to transform, and the step that shares its margin between x and p."""
    wanted = points_for(x_max, p_max)
    size = min(k * 2 ** max(0, math.ceil(math.log2(wanted / k))) for k in (2, 3, 5, 7))
    return size, 2 * x_max / math.sqrt(size * wanted)


def thermal_weights(photons: float, tail: float = 1e-10) -> Reals:
    """The populations of a thermal state, down to a remainder of `tail`."""
    if photons == 0:
        return np.ones(1)
    ratio = photons / (1 + photons)
    weights = ratio ** np.arange(math.ceil(math.log(tail) / math.log(ratio)))
    return weights / weights.sum()


def probe_radius(probe: Probe) -> float:
    return RADIUS * math.sqrt(1 + 2 * probe.thermal)


def probe_states(probe: Probe, x: Reals, *, density_only: bool = False) -> Reals:
    """Rows whose mixture is the probe in its own frame: weighted Fock wavefunctions.

    With `density_only`, one row with the probe's distribution of x, which is all that gates
    commuting with x can see.
    """
    if density_only:
        row = np.exp(((x * x).min() - x * x) / (2 + 4 * probe.thermal))
        return row[None] / np.linalg.norm(row)
    weights = thermal_weights(probe.thermal)
    rows = [np.zeros_like(x), np.exp(-x * x / 2) / np.linalg.norm(np.exp(-x * x / 2))]
    for n in range(1, len(weights)):
        rows.append(math.sqrt(2 / n) * x * rows[-1] - math.sqrt((n - 1) / n) * rows[-2])
    return np.sqrt(weights)[:, None] * np.array(rows[1:])


def _plan(circuit: Circuit, betas: Reals) -> list[tuple[Step, Coordinates]]:
    frame, plan = Coordinates.of(circuit.probe), []
    for op in circuit.elementary:
        step: Step = None
        if isinstance(op, QubitGate):
            step = op.matrix
        elif isinstance(op, CD):
            step = frame.kick(op.alpha)
        elif isinstance(op, Signal):
            frame = frame.signalled(op.action, betas)
        elif isinstance(op, Turn):
            frame = frame.turned(op.angle)
        plan.append((step, frame))
    return plan


class GridRun:
    """A circuit's steps at some β, and the grid for them. States are [β, probe row, qubit, x]."""

    def __init__(self, circuit: Circuit, betas: Reals, *, density_only: bool = False) -> None:
        self.plan = _plan(circuit, betas)
        kicks = [np.abs(step[0]).max(0) for step, _ in self.plan if isinstance(step, tuple)]
        in_p, in_x = np.sum([np.zeros(2), *kicks], axis=0)
        radius = probe_radius(circuit.probe)
        self.probe, self.count = circuit.probe, len(betas)
        self.density_only = circuit.probe.thermal == 0 or (density_only and in_x == 0)
        self.regrid(*grid_for(radius + in_x, radius + in_p))

    def regrid(self, size: int, step: float) -> None:
        self.x = (np.arange(size) - (size - 1) / 2) * step
        self.p = 2 * np.pi * np.fft.fftfreq(size, step)
        self.rows = probe_states(self.probe, self.x, density_only=self.density_only)

    def p_zero(self) -> Reals:
        size, result = max(1, _CHUNK // self.rows.size), np.empty(self.count)
        for part in (slice(first, first + size) for first in range(0, self.count, size)):
            ((state, _),) = deque(self.states(part), maxlen=1)
            result[part] = (np.abs(state[:, :, 0]) ** 2).sum((1, 2))
        return result

    def states(self, part: slice = slice(None)) -> Iterator[tuple[Complexes, Coordinates]]:
        def cut(values: Reals) -> Reals:
            return (values[part] if len(values) > 1 else values)[:, None, None, None]

        state = np.zeros((1, len(self.rows), 2, len(self.x)), complex)
        state[0, :, 0] = self.rows
        for step, frame in self.plan:
            if isinstance(step, tuple):
                generator, phase = step
                if generator[:, 1].any():
                    shift = np.exp(1j * cut(generator[:, 1]) * Z * self.p)
                    state = np.fft.ifft(np.fft.fft(state) * shift)
                state = state * np.exp(1j * cut(generator[:, 0]) * Z * self.x)
                if phase.any():
                    state = state * np.exp(1j * cut(phase) * Z)
            elif step is not None:
                state = step @ state
            yield state, frame


def p_zero(circuit: Circuit, betas: Reals) -> Reals:
    """The chance that the qubit ends in |0⟩, for each β. Decays and drifts are ignored."""
    blocks = np.split(betas, range(1024, len(betas), 1024))
    return np.concatenate([GridRun(circuit, block, density_only=True).p_zero() for block in blocks])


def photon_numbers(circuit: Circuit, betas: Reals, *, displaced: bool = False) -> Reals:
    """The mean photon number after each of `circuit.elementary`, as [operation, β].

    `displaced` leaves out the photons that a displacement signal brings.
    """
    walk = GridRun(circuit, betas)
    numbers = np.empty((len(walk.plan), len(betas)))
    for i, (state, frame) in enumerate(walk.states()):
        if i and isinstance(walk.plan[i][0], np.ndarray):
            numbers[i] = numbers[i - 1]
            continue
        moved = np.stack([walk.x * state, np.fft.ifft(walk.p * np.fft.fft(state))], 1)
        lab = frame.matrix @ moved.reshape(len(state), 2, -1)
        if not displaced:
            lab = lab + frame.shift[..., None] * state.reshape(len(state), 1, -1)
        numbers[i] = ((np.abs(lab) ** 2).sum((1, 2)) - 1) / 2
    return np.maximum(numbers, 0)


def state_before_signal(circuit: Circuit) -> tuple[Reals, Complexes, Coordinates]:
    """The grid, rows whose mixture is the oscillator's state as the signal arrives, the frame."""
    walk = GridRun(circuit.up_to_signal(), np.zeros(1))
    ((state, frame),) = deque(walk.states(), maxlen=1)
    return walk.x, state.reshape(-1, len(walk.x)), frame
