"""The response of any layered circuit on a noisy device, by density matrix, with its gradient."""

from collections.abc import Callable

import numpy as np

from ...arrays import Reals
from ...circuit import CD, Rotate
from ...problem.objective import Objective
from ...simulation.engine import Gradient
from ...simulation.noisy.density import Evolution
from ...simulation.noisy.response import first_basis
from ..search import grid_model
from ..search.descent import Candidate, Model
from .device_layers import DeviceLayers, gradients_of_maps


class NoisyModel:
    """Gate times and the basis are those of `candidate`, and stay fixed as parameters move."""

    def __init__(self, candidate: Candidate) -> None:
        self.family, problem = candidate.family, candidate.family.problem
        self.layers = DeviceLayers(candidate.family, candidate.params)
        ends = np.array(problem.support) + 3 * problem.signal_noise * np.array([-1, 1])
        self.frame, levels = first_basis(self.layers.circuit, *ends, 1e-5)
        self.cutoff = levels + 4

    def at(self, betas: Reals) -> Model:
        layers = self.layers

        def model(params: Reals) -> tuple[Reals, Callable[[Reals], Reals]]:
            (angles, alphas, _), ops = self.family.layers(params)[:3], list(layers.ops)
            for place, row in zip(layers.rotations, angles.tolist(), strict=True):
                ops[place] = Rotate(*row)
            for place, alpha in zip(layers.kicks, alphas.tolist(), strict=True):
                ops[place] = CD(alpha)
            evolution = Evolution(ops, layers.circuit.probe, self.frame, self.cutoff, keep=True)
            p_zero, back = evolution.p_zero(betas)

            def pullback(weights: Reals) -> Reals:
                found = back(layers.contrast * weights)
                by_angles = gradients_of_maps(
                    angles, np.array([found[i] for i in layers.rotations])
                )
                return self.family.gradient(
                    params, Gradient(by_angles, np.array([found[i] for i in layers.kicks]))
                )

            return layers.circuit.p_inside(p_zero), pullback

        return model

    @property
    def work(self) -> float:
        """About the microseconds that one step of descent takes on a current core."""
        states = 1 if self.frame == "laboratory" else 20 + len(self.layers.kicks)
        return len(self.layers.kicks) * (600 + states * self.cutoff**2 * (0.25 + self.cutoff / 400))


def _fitted(candidate: Candidate) -> tuple[Objective, Model]:
    return grid_model.resolved_objective(candidate, NoisyModel(candidate).at, 1e-5)


def improve(candidate: Candidate, work: int) -> Candidate:
    """Descend for about `work` milliseconds' worth of steps."""
    iterations = min(int(1000 * work / NoisyModel(candidate).work), 300)
    return grid_model.improve(candidate, iterations, _fitted)
