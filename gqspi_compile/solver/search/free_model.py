"""Free kicks on the compiled engine, with a descent that never returns to Python.

A step takes about 0.1 ms. Python's share of it would be as much again, and threads would spend
still more on handing each other the GIL.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...arrays import Reals
from ...problem.objective import Objective
from ...simulation.compiled import compiled
from ...simulation.pure import kernel
from ...simulation.pure.engine import PureEngine
from ...workers import stop_if_cancelled
from ..families.family import Candidate
from ..families.free import Free, fill_gradient, fill_layers
from . import bfgs
from .descent import model_of

_WORK_BETWEEN_CHECKS = 5e7
"""In amplitudes times gates: about a fifth of a second, after which Ctrl-C is noticed."""


class FreeModel:
    """A `Model` that can also `descend` by itself, on an objective with no cap."""

    def __init__(self, family: Free, engine: PureEngine) -> None:
        self._family, self._engine = family, engine
        self._model = model_of(family, engine)

    def __call__(self, params: Reals) -> tuple[Reals, Callable[[Reals], Reals]]:
        return self._model(params)

    def descend(self, start: Candidate, objective: Objective, iterations: int) -> Candidate:
        family, engine, scale = self._family, self._engine, objective.scale
        cost = objective.reading(family.inside).cost
        state = bfgs.State.at(start.params, family.bounds, iterations, start.curvature)
        space = engine.workspace(family.count + 1, family.split)
        weights = engine.in_blocks(cost.weights / scale)
        runs = 1 + int(_WORK_BETWEEN_CHECKS / (engine.amplitudes * family.count))
        while bfgs.is_running(state):
            stop_if_cancelled()
            _run(
                state, space, family.length, family.recentring, family.split,
                cost.constant / scale, weights, runs,
            )  # fmt: skip
        params, curvature = state.result()
        return replace(start, params=params, cost=state.value * scale, curvature=curvature)


@compiled
def _run(
    state: bfgs.State, space: kernel.Workspace, length: float, recentring: Reals, split: int,
    constant: float, weights: Reals, runs: int,
) -> None:  # fmt: skip
    count, (memory, waves, sums, setting) = len(recentring), space
    is_latest = runs > 0  # A literal True would make Numba compile the kernel a second time.
    for _ in range(runs):
        if not bfgs.is_running(state):
            return
        angles, alphas = np.zeros((count + 1, 3)), np.empty(count, np.complex128)
        fill_layers(state.params, length, recentring, angles, alphas)
        p_zero, value, no_densities = np.zeros(weights.shape), constant, np.empty((0, 0))
        kernel.probabilities(
            memory, waves, sums, setting, angles, alphas, split, p_zero, no_densities
        )
        for block in range(weights.shape[0]):
            for lane in range(weights.shape[1]):
                value += weights[block, lane] * p_zero[block, lane]
        if bfgs.accepted(state, value):
            by_angles, by_alphas = np.zeros(angles.shape), np.zeros(count, np.complex128)
            kernel.gradient(
                memory, waves, sums, setting, angles, alphas, split, weights, is_latest,
                by_angles, by_alphas,
            )  # fmt: skip
            gradient = np.empty(len(state.params))
            fill_gradient(state.params, length, recentring, by_angles, by_alphas, gradient)
            bfgs.advance(state, value, gradient)
