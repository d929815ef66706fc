"""Find the likeliest device: from short sequences to long ones, and then on the full simulator."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ..arrays import Reals
from ..circuit import Schedule
from ..device import Device
from ..errors import InputError
from ..progress import progress
from .full import FullModel
from .likelihood import covariance_of, residuals, scores, shot_noise
from .posterior import Posterior
from .prior import Prior
from .quick import QuickModel

_DRAWS = 16
"""Devices drawn from what is known so far, over which a sequence is compared with its tangent."""
_CAUTIONS = (3.0, 6.0, 1.5)
"""So many times a sequence's straying from that tangent count as further noise, at the first stage.
The later ones are tried if the first leaves the shots unexplained."""
_WRAPPED = 0.6
"""A sequence with more such noise than this may have wrapped, and waits for a later stage."""
_EMBOLDENING, _MOST_STAGES = 0.9, 20
"""Caution shrinks by this factor at each stage, so that the climb cannot stall."""
_STAGE_STEPS, _FINAL_STEPS = 5, 40
_USUAL_ERROR, _LARGEST_ERROR = 0.004, 0.04
"""Of the quick model's chances. If the first explains a misfit, no other climb is tried. If the
second does not, the climb has ended at a wrong maximum, and the full simulator cannot mend that."""
_EXPLAINED = 1.3
"""A mean square, in standard deviations. Over sixty sequences, chance seldom passes it."""
_MOST_CORRECTIONS = 5
_SETTLED = 0.1
"""The χ² between the full simulator and the model that was fitted. No parameter is then off by more
than its root, in standard deviations."""


class Found(NamedTuple):
    """`chances` are of reading 1. They are the full simulator's, if the search `converged`."""

    posterior: Posterior
    chances: Reals
    converged: bool


@dataclass
class Search:
    """For distinct schedules, with the ones and the shots of all their repeats."""

    device: Device
    schedules: Sequence[Schedule]
    ones: np.ndarray
    shots: np.ndarray

    def __post_init__(self) -> None:
        self._prior, self._model = Prior.of(self.device), QuickModel(self.schedules, self.device)

    def run(self) -> Found:
        tried = []
        for caution in _CAUTIONS:
            tried.append(self._climbed(caution))
            if self._misfit(tried[-1], _USUAL_ERROR) < _EXPLAINED:
                break
        point = min(tried, key=lambda each: self._misfit(each, _USUAL_ERROR))
        if self._misfit(point, _LARGEST_ERROR) < _EXPLAINED:
            return self._corrected(point)
        return self._found(point, 0.0, converged=False)

    def _misfit(self, point: Reals, allowed: float) -> float:
        chances = self._model.ones(self._prior.at(point))
        variances = shot_noise(chances, self.shots) ** 2 + allowed**2
        return float(np.mean((self.ones / self.shots - chances) ** 2 / variances))

    def _climbed(self, caution: float) -> Reals:
        """Up the ladders. A sequence is trusted only as far as it is linear over what is not yet
        known, so a long one gains weight as the shorter ones pin its phase down."""
        prior, model, rng = self._prior, self._model, np.random.default_rng(0)
        point, trust = prior.clipped(np.zeros(len(prior.names))), np.zeros(len(self.ones))
        with progress("fitting", unit="stages") as advance:
            for stage in range(_MOST_STAGES):
                chances, slopes = model.linearised(prior, point)
                known = covariance_of(scores(chances, slopes, self.shots) * np.sqrt(trust)[:, None])
                steps = rng.normal(size=(_DRAWS, len(point))) @ np.linalg.cholesky(known).T
                strays = [
                    model.ones(prior.at(drawn)) - chances - slopes @ (drawn - point)
                    for drawn in prior.clipped(point + steps)
                ]
                doubt = caution * _EMBOLDENING**stage * np.sqrt(np.mean(np.square(strays), 0))
                trust = (doubt < _WRAPPED) / (1 + (doubt / shot_noise(chances, self.shots)) ** 2)
                if trust.min() > 1 / 2:
                    break
                point = self._likeliest(point, _STAGE_STEPS, trust=trust)[0]
                advance()
        return self._likeliest(point, _FINAL_STEPS)[0]

    def _corrected(self, point: Reals) -> Found:
        """Add what the full simulator differs by, and fit again, until that changes nothing."""
        full = FullModel(self.schedules)
        correction, is_maximum = np.zeros(len(self.ones)), False
        for _ in range(_MOST_CORRECTIONS):
            unknowns, previous = self._prior.at(point), correction
            try:
                correction = full.ground(unknowns.on(self.device)) - self._model.ground(unknowns)
            except InputError:  # Only a device far from the plan's is past the simulator's limits.
                break
            noise = shot_noise(self._model.ones(unknowns, correction), self.shots)
            if is_maximum and (((correction - previous) / noise) ** 2).sum() < _SETTLED:
                return self._found(point, correction, converged=True)
            point, is_maximum = self._likeliest(point, _FINAL_STEPS, correction=correction)
        return self._found(point, correction, converged=False)

    def _found(self, point: Reals, correction: Reals | float, *, converged: bool) -> Found:
        chances, slopes = self._model.linearised(self._prior, point, correction)
        covariance = covariance_of(scores(chances, slopes, self.shots))
        return Found(Posterior(self._prior, point, covariance), np.clip(chances, 0, 1), converged)

    def _likeliest(
        self, start: Reals, steps: int, trust: Reals | float = 1.0, correction: Reals | float = 0.0
    ) -> tuple[Reals, bool]:
        """The point, and whether the optimiser reached it within so many steps. `trust` is the
        share of each sequence's shots that counts."""
        prior, model, weights = self._prior, self._model, np.sqrt(trust)

        def errors(point: Reals) -> Reals:
            chances = model.ones(prior.at(point), correction)
            return np.append(weights * residuals(chances, self.ones, self.shots)[0], point)

        def jacobian(point: Reals) -> Reals:
            chances, slopes = model.linearised(prior, point, correction)
            factors = weights * residuals(chances, self.ones, self.shots)[1]
            return np.concatenate([factors[:, None] * slopes, np.eye(len(point))])

        # The optimiser's first step is as large as its start, so it counts from one width away.
        shift = start - 1 / np.sqrt(len(start))
        low, high = prior.bounds
        best = least_squares(
            lambda x: errors(x + shift),
            start - shift,
            lambda x: jacobian(x + shift),
            bounds=(low - shift, high - shift),
            ftol=1e-5,
            max_nfev=steps,
        )
        return prior.clipped(best.x + shift), bool(best.success)
