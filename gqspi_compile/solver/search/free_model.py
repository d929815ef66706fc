"""Free kicks on the compiled engine, with a descent that never returns to Python.

A step takes about 0.1 ms. Python's share of it would be as much again, and threads would spend
still more on handing each other the GIL.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...arrays import Reals
from ...problem.objective import Linear, Objective
from ...simulation.compiled import compiled
from ...simulation.pure import kernel
from ...simulation.pure.engine import PureEngine
from ...workers import stop_if_cancelled
from ..families.family import Candidate
from ..families.free import Free, fill_gradient, fill_layers
from . import bfgs
from .penalty import Penalty, add_slope, added_error

_WORK_BETWEEN_CHECKS = 5e7
"""In amplitudes times gates: about a fifth of a second, after which Ctrl-C is noticed."""
_PENALTY_WEIGHT = 1e-6
"""Of the extra point that carries a penalty: too small to change the objective's scale."""


class FreeModel:
    """A `Model` that can also `descend` by itself, on an objective with no cap.

    With a `penalty` it gives one more chance than the engine does: see `penalised`.
    """

    def __init__(self, family: Free, engine: PureEngine, penalty: Penalty | None = None) -> None:
        self._family, self._engine, self._penalty = family, engine, penalty

    def of(self, family: Free) -> "FreeModel":
        """The same grid and points, for a circuit with the signal in another place."""
        return FreeModel(family, self._engine, self._penalty)

    def penalised(self, objective: Objective, penalty: Penalty) -> tuple[Objective, "FreeModel"]:
        """The objective and the model, with the penalty as the response at one more point."""

        def extended(part: Linear, weight: float) -> Linear:
            return replace(part, weights=np.append(part.weights, weight))

        cost = extended(objective.cost, _PENALTY_WEIGHT * objective.scale)
        alarm = objective.alarm and extended(objective.alarm, 0.0)
        objective = replace(objective, nodes=np.append(objective.nodes, 0), cost=cost, alarm=alarm)
        return objective, FreeModel(self._family, self._engine, penalty)

    def __call__(self, params: Reals) -> tuple[Reals, Callable[[Reals], Reals]]:
        family, penalty, layers = self._family, self._penalty, self._family.layers(params)
        chances, back = self._engine(layers)
        if penalty is None:
            return chances, lambda weights: family.gradient(params, back(weights))
        # Where the bit 1 means "inside", the cost is of one less each response.
        rate = (1 - 2 * family.inside) / _PENALTY_WEIGHT

        def pullback(weights: Reals) -> Reals:
            slope = back(weights[:-1])
            add_slope(penalty, layers.alphas, layers.split, rate * weights[-1], slope.alphas)
            return family.gradient(params, slope)

        added = added_error(penalty, layers.alphas, layers.split)
        return np.append(chances, family.inside + rate * added), pullback

    def descend(self, start: Candidate, objective: Objective, iterations: int) -> Candidate:
        family, engine, scale = self._family, self._engine, objective.scale
        cost = objective.reading(family.inside).cost
        constant, weights = cost.constant, cost.weights
        if self._penalty is not None:
            constant, weights = constant + family.inside * weights[-1], weights[:-1]
        state = bfgs.State.at(start.params, family.bounds, iterations, start.curvature)
        space = engine.workspace(family.count + 1, family.split)
        weights = engine.in_blocks(weights / scale)
        runs = 1 + int(_WORK_BETWEEN_CHECKS / (engine.amplitudes * family.count))
        while bfgs.is_running(state):
            stop_if_cancelled()
            _run(
                state, space, family.length, family.recentring, family.split,
                constant / scale, weights, self._penalty or Penalty(), runs,
            )  # fmt: skip
        params, curvature = state.result()
        return replace(start, params=params, cost=state.value * scale, curvature=curvature)


@compiled
def _run(
    state: bfgs.State, space: kernel.Workspace, length: float, recentring: Reals, split: int,
    constant: float, weights: Reals, penalty: Penalty, runs: int,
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
        value += added_error(penalty, alphas, split)
        if bfgs.accepted(state, value):
            by_angles, by_alphas = np.zeros(angles.shape), np.zeros(count, np.complex128)
            kernel.gradient(
                memory, waves, sums, setting, angles, alphas, split, weights, is_latest,
                by_angles, by_alphas,
            )  # fmt: skip
            add_slope(penalty, alphas, split, 1.0, by_alphas)
            gradient = np.empty(len(state.params))
            fill_gradient(state.params, length, recentring, by_angles, by_alphas, gradient)
            bfgs.advance(state, value, gradient)
