"""The response of any layered circuit on a position grid, with an adjoint gradient.

An optimiser exploits any coarseness. So the grid and the nodes in β are fitted afresh to each
candidate before a round of descent, and again to judge what the round returns.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np
from scipy import fft

from ...arrays import Complexes, Reals
from ...circuit.ops import rotation_matrices
from ...errors import InputError
from ...problem.objective import Objective
from ...simulation import grid
from ...simulation.coordinates import Coordinates
from ...simulation.engine import Gradient, angle_gradients
from ..families.layers import Family, Free
from ..solution import probe_of
from .descent import Candidate, Model, descend

_TAIL = 1e-8
_LARGEST_STATE = 1_000_000
_SIGNS = np.array([1.0, -1.0])
_AnyModel = TypeVar("_AnyModel", bound=Model)


class GridModel:
    """States are [qubit, β, probe row, grid]. Successive kicks apply their x and p parts in
    opposite orders, which changes only a global phase and halves the number of FFTs.
    """

    def __init__(self, family: Family, betas: Reals, x_max: float, p_max: float) -> None:
        size = 8 * fft.next_fast_len(math.ceil(grid.points_for(x_max, p_max) / 8), real=True)
        self.steps = np.sqrt(2 * np.pi / size * np.array([x_max / p_max, p_max / x_max]))
        self.axes = self.steps[:, None] * (np.arange(size) - size // 2)
        probe = probe_of(family.problem)
        rows = grid.probe_states(probe, self.axes[0])[
            : len(grid.thermal_weights(probe.thermal, 1e-6))
        ]
        # Alternating signs put zero momentum in the middle of the transform.
        self.start = np.zeros((2, 1, len(rows), size), complex)
        self.start[0, 0] = rows * (-1) ** np.arange(size)
        self.family, self.count = family, len(betas)
        self.amplitudes = self.count * rows.size
        if self.amplitudes > _LARGEST_STATE:
            raise InputError(
                f"optimising this circuit takes {self.amplitudes:,} amplitudes, past the "
                f"limit of {_LARGEST_STATE:,}; narrow the range, or lower the kicks or the degree"
            )
        self.frames = (
            Coordinates.of(probe),
            Coordinates.of(probe).signalled(family.problem.signal_kind, betas),
        )

    def _wave(self, basis: int, rates: Reals, phases: Reals | float) -> Complexes:
        """exp(iZ(rate·axis + phase)), as the outer product of two short tables."""
        axis, rates = self.axes[basis], rates[:, None]
        coarse = np.exp(1j * (rates * axis[::8] + np.reshape(phases, (-1, 1))))
        fine = np.exp(1j * rates * self.steps[basis] * np.arange(8))
        wave = np.empty((2, len(coarse), 1, len(axis)), complex)
        np.multiply(coarse[:, :, None], fine[:, None], out=wave[0].reshape(len(coarse), -1, 8))
        np.conjugate(wave[0], out=wave[1])
        return wave

    def _forward(self, params: Reals) -> tuple[list[tuple], Complexes]:
        angles, alphas, split = self.family.layers(params)[:3]
        rotations = rotation_matrices(*angles.T)
        state, basis, tape = _rotated(rotations[0], self.start), 0, []
        movable = isinstance(self.family, Free)
        for i, alpha in enumerate(alphas.tolist()):
            if i == split:
                state = np.repeat(state, self.count, 1)
            rates, phases = self.frames[i >= split].kick(alpha)
            parts: list[tuple] = []
            for part in (basis, 1 - basis):
                if movable or rates[:, part].any():
                    moved, basis = part != basis, part
                    state = _transformed(state, basis) if moved else state
                    wave = self._wave(basis, rates[:, basis], 0.0 if parts else phases)
                    state = state * wave
                    parts.append((basis, moved, wave, state))
            tape.append((parts, state))
            state = _rotated(rotations[i + 1], state)
        return tape, state if state.shape[1] == self.count else np.repeat(state, self.count, 1)

    def __call__(self, params: Reals) -> tuple[Reals, Callable[[Reals], Reals]]:
        tape, final = self._forward(params)

        def pullback(weights: Reals) -> Reals:
            angles, alphas, split = self.family.layers(params)[:3]
            inverses = rotation_matrices(*angles.T).conj().swapaxes(1, 2)
            by_matrix, by_alpha = np.empty_like(inverses), np.zeros_like(alphas)
            adjoint = np.zeros_like(final)
            adjoint[0] = 2 * weights[:, None, None] * final[0]
            for i in reversed(range(-1, len(alphas))):
                parts, state = tape[i] if i >= 0 else ([], self.start)
                if state.shape[1] < adjoint.shape[1]:
                    adjoint = adjoint.sum(1, keepdims=True)
                by_matrix[i + 1] = np.vecdot(state.reshape(1, 2, -1), adjoint.reshape(2, 1, -1))
                adjoint = _rotated(inverses[i + 1], adjoint)
                for basis, moved, wave, after in reversed(parts):
                    if isinstance(self.family, Free):
                        frame, first = self.frames[i >= split], after is parts[0][3]
                        by_alpha[i] += self._by_alpha(frame, basis, after, adjoint, first)
                    adjoint *= wave[::-1]
                    adjoint = _transformed(adjoint, 1 - basis, True) if moved else adjoint
            return self.family.gradient(
                params, Gradient(angle_gradients(angles, by_matrix), by_alpha)
            )

        return np.vecdot(final[0], final[0]).real.sum(1), pullback

    def _by_alpha(
        self, frame: Coordinates, basis: int, state: Complexes, adjoint: Complexes, with_phase: bool
    ) -> complex:
        by_rate = _SIGNS @ np.vecdot(state * self.axes[basis], adjoint).imag.sum(2)
        along = (by_rate[:, None] * frame.matrix[:, :, basis]).sum(0)
        if with_phase and frame.shift.any():
            along += _SIGNS @ np.vecdot(state, adjoint).imag.sum(2) @ frame.shift
        return math.sqrt(2) * complex(-along[1], along[0])

    def extents(self, params: Reals) -> Reals:
        """How far the state reaches in x and in p, at any step and any β."""
        density = np.zeros_like(self.axes)
        tape, _ = self._forward(params)
        for basis, _, _, state in (part for parts, _ in tape for part in parts):
            for seen, view in ((basis, state), (1 - basis, _transformed(state, 1 - basis))):
                density[seen] = np.maximum(density[seen], (np.abs(view) ** 2).sum((0, 2)).max(0))
        return np.where(density > _TAIL, np.abs(self.axes), 0).max(1)


def _rotated(matrix: Complexes, state: Complexes) -> Complexes:
    return (matrix @ state.reshape(2, -1)).reshape(state.shape)


def _transformed(state: Complexes, to_basis: int, overwrite: bool = False) -> Complexes:
    return (fft.fft if to_basis else fft.ifft)(state, norm="ortho", overwrite_x=overwrite)


def resolved_objective(
    candidate: Candidate, model_at: Callable[[Reals], _AnyModel], tolerance: float
) -> tuple[Objective, _AnyModel]:
    """The coarsest nodes in β that more nodes confirm, and the model on them."""
    problem = candidate.family.problem
    bandwidth = 12 / (problem.support[1] - problem.support[0])
    trail: list[tuple[Objective, _AnyModel, Reals]] = []
    while (
        len(trail) < 3 or np.ptp([figures for *_, figures in trail[-3:]], axis=0).max() > tolerance
    ):
        objective = Objective.of(problem, bandwidth)
        model = model_at(objective.nodes)
        p_zero = model(candidate.params)[0]
        scale = objective.scale
        # Σ|w|·p² swings twice as fast as the cost, and so does not settle by accident.
        figures = [
            objective.cost(p_zero) / scale,
            np.abs(objective.cost.weights) @ p_zero**2 / scale / 100,
        ]
        alarm = (
            []
            if objective.alarm is None
            else [objective.alarm(p_zero) * (problem.max_false_alarm or 0)]
        )
        trail.append((objective, model, np.array(figures + alarm)))
        bandwidth *= 1.5
    return trail[-2][:2]


def fitted(candidate: Candidate) -> tuple[Objective, GridModel]:
    family, problem = candidate.family, candidate.family.problem
    noise = 5 * problem.signal_noise
    checks = np.linspace(problem.support[0] - noise, problem.support[1] + noise, 7)
    _, alphas, split = family.layers(candidate.params)[:3]
    frames = GridModel(family, checks, 4, 4).frames
    rates = [frames[i >= split].kick(alpha)[0] for i, alpha in enumerate(alphas.tolist())]
    reach = np.sum([np.abs(rate).max(0) for rate in rates], axis=0)
    radius = grid.probe_radius(probe_of(problem))
    extents = GridModel(family, checks, *(radius + reach[::-1])).extents(candidate.params)
    x_max, p_max = 1.05 * np.maximum(extents, 0.7 * radius) + 0.5
    return resolved_objective(candidate, lambda betas: GridModel(family, betas, x_max, p_max), 1e-5)


def improve(
    candidate: Candidate,
    iterations: int,
    fit: Callable[[Candidate], tuple[Objective, Model]] = fitted,
) -> Candidate:
    """Descend, and judge the result by a model fitted to where it ended."""
    objective, model = fit(candidate)
    start = descend(candidate, model, objective, 0)
    if iterations == 0:
        return start
    moved = descend(candidate, model, objective, iterations)
    try:
        objective, model = fit(moved)
    except InputError:
        return start  # It has grown too large to judge, so it cannot be trusted.
    judged = descend(moved, model, objective, 0 if objective.alarm is None else 8)
    return min(replace(start, multiplier=moved.multiplier), judged, key=lambda c: c.rank)
