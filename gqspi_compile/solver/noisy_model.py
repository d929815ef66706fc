"""The response of a layered circuit on a noisy device, with an adjoint gradient.

The model has the gates and the noise of `passes.as_run`, but keeps each parameter's gate apart
from the fixed changes of basis around it. It only guides the descent: every reported figure
comes from the circuit that the passes really produce.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arrays import Reals
from ..circuit import CD, Circuit, Decay, Measure, Op, Rotate, Signal
from ..circuit.ops import FLIP, HADAMARD, rotation_matrices
from ..passes.noise import decay_per_second
from ..passes.split_kicks import parts_of
from ..problem.priors import Gaussian
from ..simulation.channels import gathered
from ..simulation.density import Evolution
from ..simulation.noisy import first_basis
from .descent import Candidate, Model, descend
from .goal import Goal
from .grid_model import resolved_goal
from .layers import angle_gradients
from .solution import probe_of

# The gates before and after a CD along Z that make each native entangler. Each is its own inverse.
_DRESSING: dict[str, tuple[list[Op], list[Op]]] = {
    "cd-z": ([], []),
    "cd-x": ([HADAMARD], [HADAMARD]),
    "ecd": ([], [FLIP]),
}


class NoisyModel:
    """Gate times and the basis are those of `candidate`, and stay fixed as parameters move."""

    def __init__(self, candidate: Candidate) -> None:
        self.family, problem = candidate.family, candidate.family.problem
        device = problem.device
        assert device is not None
        angles, alphas, split = self.family.layers(candidate.params)
        rotations, kicks = [Rotate(*row) for row in angles], [CD(a) for a in alphas.tolist()]
        before, after = _DRESSING[device.entangler]
        rates, jitter = decay_per_second(device), Decay()
        if isinstance(problem.dephasing, Gaussian):
            jitter = Decay(dephasing=problem.dephasing.sd**2 / 2)
        pulse, wait = rates * (device.rotation_time / 2), rates * (device.signal_time / 2)
        ops: list[Op] = []
        for i, rotation in enumerate(rotations):
            if i == split:
                ops += [wait, Signal(problem.signal), wait]
            ops += [
                pulse,
                *(after if i else []),
                rotation,
                *(before if i < len(kicks) else []),
                pulse,
            ]
            if i < len(kicks):
                parts = parts_of(kicks[i].kick, device.max_kick)
                half = (
                    rates * (parts * device.time_of_kick(kicks[i].kick / parts) / 2) + jitter * 0.5
                )
                ops += [half, *before, kicks[i], *after, half]
        measure = Measure(device.readout_0_as_1, device.readout_1_as_0)
        self.circuit = Circuit((*ops, measure), 0, probe_of(problem))
        self.ops = list(gathered(self.circuit))
        place = {id(op): i for i, op in enumerate(self.ops)}
        self.rotations, self.kicks = ([place[id(op)] for op in own] for own in (rotations, kicks))
        ends = np.array(problem.support) + 3 * problem.signal_noise * np.array([-1, 1])
        self.frame, levels = first_basis(self.circuit, ends, 1e-5)
        self.cutoff = levels + 4

    def evolve(self, params: Reals) -> Evolution:
        angles, alphas, _ = self.family.layers(params)
        for place, row in zip(self.rotations, angles.tolist(), strict=True):
            self.ops[place] = Rotate(*row)
        for place, alpha in zip(self.kicks, alphas.tolist(), strict=True):
            self.ops[place] = CD(alpha)
        return Evolution(self.ops, self.circuit.probe, self.frame, self.cutoff, keep=True)

    def at(self, betas: Reals) -> Model:
        contrast = float(np.ptp(self.circuit.p_inside(np.array([0.0, 1.0]))))

        def model(params: Reals) -> tuple[Reals, Callable[[Reals], Reals]]:
            p_zero, back = self.evolve(params).p_zero(betas)

            def pullback(weights: Reals) -> Reals:
                found, angles = back(contrast * weights), self.family.layers(params).angles
                by_map = np.array([found[i] for i in self.rotations]).reshape(-1, 2, 2, 2, 2)
                by_map = by_map + by_map.conj().transpose(0, 2, 1, 4, 3)
                by_matrix = np.einsum("kacbd,kcd->kab", by_map, rotation_matrices(*angles.T))
                by_alpha = np.array([found[i] for i in self.kicks])
                return self.family.pull(params, angle_gradients(angles, by_matrix), by_alpha)

            return self.circuit.p_inside(p_zero), pullback

        return model

    @property
    def work(self) -> float:
        """About the microseconds that one step of descent takes on a current core."""
        states = 1 if self.frame == "laboratory" else 20 + len(self.kicks)
        return len(self.kicks) * (600 + states * self.cutoff**2 * (0.25 + self.cutoff / 400))


def _fitted(candidate: Candidate) -> tuple[Goal, Model, float]:
    model = NoisyModel(candidate)
    return *resolved_goal(candidate, model.at, 1e-5), model.work


def improve(candidate: Candidate, work: int) -> Candidate:
    """Descend for about `work` milliseconds' worth of steps, and judge the result afresh."""
    goal, model, step = _fitted(candidate)
    start = descend(candidate, model, goal, 0)
    iterations = min(int(1000 * work / step), 300)
    if iterations == 0:
        return start
    moved = descend(candidate, model, goal, iterations)
    goal, model, _ = _fitted(moved)
    judged = descend(moved, model, goal, 0 if goal.alarm is None else 4)
    return min(replace(start, multiplier=moved.multiplier), judged, key=lambda c: c.rank)
