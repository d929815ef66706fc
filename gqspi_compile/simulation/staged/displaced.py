"""Stages in a frame that follows the signal, for signals too large for the laboratory's basis.

Each value has its own small density matrix. Only what a device without pulses does is modelled,
and the slopes are in the qubit's maps and the kicks alone, so the gates' times must be held.
"""

from collections.abc import Callable, Iterable

import numpy as np

from ...arrays import Complexes, Reals
from ...circuit import CD, Decay, Measure, Probe
from ..noisy.steps import Kick, Operation, QubitMap, Step, qubit_effect, starting_state, steps_of
from . import bloch
from .stages import Stages, StageSlopes


def run_displaced(
    stages: Stages, probe: Probe, measure: Measure, amplitudes: Complexes, cutoff: int
) -> tuple[Reals, Callable[[Reals], StageSlopes]]:
    """The chance of reading 0 when the signal displaces by each amplitude, and the way back."""
    maps, kicks = bloch.on_blocks(stages.exits @ stages.entries), iter(stages.alphas.tolist())
    sides: tuple[list[Operation], list[Operation]] = ([], [])
    for pause, matrix in enumerate(maps):
        decay = stages.rates * float(stages.seconds[pause])
        ops = sides[pause >= stages.split]
        ops += [QubitMap(matrix), Decay(decay.loss, decay.heating, stages.dephasings[pause])]
        if stages.kicked[pause]:
            ops.append(CD(next(kicks)))
    before, after = (
        steps_of(sides[0], np.zeros(1, complex), cutoff),
        steps_of(sides[1][:-1], amplitudes, cutoff),
    )
    probes = _trail(before, starting_state(probe, cutoff))
    states = _trail(after, np.repeat(probes[-1], len(amplitudes), 0))
    reads_zero = qubit_effect(1 - measure.zero_as_one, measure.one_as_zero, cutoff)

    def pullback(weights: Reals) -> StageSlopes:
        by_maps: list[Complexes] = []
        by_alphas: list[complex] = []
        effect: Complexes = weights[:, None, None, None, None] * reads_zero
        for steps, trail in ((after, states), (before, probes)):
            for i, step in reversed(list(enumerate(steps))):
                if isinstance(step, QubitMap):
                    flat = (part.reshape(len(effect), 4, -1) for part in (effect, trail[i].conj()))
                    by_maps.append((next(flat) @ next(flat).mT).sum(0))
                elif isinstance(step, Kick):
                    by_alphas.append(_kick_slope(step, trail[i + 1], effect))
                effect = step.apply(effect, adjoint=True)
            effect = effect.sum(0, keepdims=True)
        by_map, unmoved = bloch.slope_from_blocks(np.array(by_maps[::-1])), np.zeros(len(maps))
        return StageSlopes(
            stages.exits.mT @ by_map, by_map @ stages.entries.mT, unmoved, unmoved, unmoved,
            np.array(by_alphas[::-1]), np.zeros(len(by_alphas)),
        )  # fmt: skip

    return np.einsum("ijmn,bijmn->b", reads_zero[0], states[-1]).real, pullback


def _trail(steps: Iterable[Step], start: Complexes) -> list[Complexes]:
    trail = [start]
    for step in steps:
        trail.append(step.apply(trail[-1]))
    return trail


def _kick_slope(kick: Kick, after: Complexes, effect: Complexes) -> complex:
    """The G with d⟨effect⟩ = Re conj(G)·dα."""
    signed = effect.conj() * np.array([1, -1])[:, None, None, None]
    root = np.sqrt(np.arange(1, after.shape[-1]))
    plain = np.einsum("bijmn,bijmn->b", signed, after)
    lowered = np.einsum("bijmn,bijmn->m", signed[..., :-1, :], after[..., 1:, :]) @ root
    raised = np.einsum("bijmn,bijmn->m", signed[..., 1:, :], after[..., :-1, :]) @ root
    lowered += (plain * kick.tracked).sum()
    raised += (plain * kick.tracked.conj()).sum()
    return complex(2 * (raised.conjugate() - lowered))
