"""How well a guess at the cause fits the shots, and its evidence once its size is fitted."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Reals
from ..runner.readings import reference_chances
from ..workers import side_by_side
from .agreement import Agreement, scores_of
from .parameters import Parameter

Model = Callable[[Reals], Reals]
"""Maps a cause's steps to each pool's chance of "inside", and then the references' chances of 1."""

_ROUGHNESS, _LEAST_ROUGHNESS = 0.03, 0.001
"""The causes are simulated roughly: to this share of the disagreement, and no better than this."""
_REFERENCE_ERROR = 0.005
"""A real π pulse is not the perfect flip that a reference assumes."""
_FITS = 1e-3
"""A cause under which the shots are less likely than this does not explain all of them."""
_SLOPE_STEP = 0.01
"""In typical steps."""


class Explanation(NamedTuple):
    """`misfit` is χ², of the sweep alone in `sweep_misfit`. `log_odds` is the prior's part of the
    evidence: a cause pays for a size that is unusual, or that had to be finely tuned."""

    steps: Reals
    chances: Reals
    misfit: float
    sweep_misfit: float
    log_odds: float

    @property
    def cost(self) -> float:
        return self.misfit / 2 - self.log_odds


class Suspect(NamedTuple):
    key: str
    fit: Explanation


class Judge:
    """Holds models against the pools and the references. `stated` is the prediction's."""

    def __init__(self, agreement: Agreement) -> None:
        pools, references = agreement.pools, agreement.references
        self._count, self._freedom = len(pools.shots), agreement.freedom
        known = reference_chances(agreement.design.problem.device)
        self.stated = np.append(agreement.predicted, known)
        shares = pools.said / pools.shots
        slack = _LEAST_ROUGHNESS + _ROUGHNESS * np.abs(shares - agreement.predicted)
        rough = (agreement.scores(shares + slack) - agreement.scores(shares - slack)) / 2
        self._whiten = np.linalg.inv(np.linalg.cholesky(agreement.covariance + np.diag(rough**2)))
        self._shots, self._observed = pools.shots, agreement.observed
        self._known, self._known_sds = known, np.full(2, np.inf)
        if references is not None:
            self._known = np.divide(references.ones, references.shots)
            unsure = _REFERENCE_ERROR + np.array(references.overlap or (0.0, 0.0))
            variances = (
                self._known * (1 - self._known) + 1 / np.array(references.shots)
            ) / references.shots
            self._known_sds = np.sqrt(variances + unsure**2)
        self.unexplained = self.fixed(self.stated)

    def residuals(self, chances: Reals) -> Reals:
        of_sweep = self._whiten @ (self._observed - scores_of(chances[: self._count], self._shots))
        return np.append(of_sweep, (self._known - chances[self._count :]) / self._known_sds)

    def freedom(self, fit: Explanation) -> float:
        return self._freedom(fit.chances[: self._count])

    def explains(self, fit: Explanation) -> bool:
        """Whether the sweep is as near to the fit as shot noise leaves it."""
        from scipy.special import chdtrc

        return bool(chdtrc(self.freedom(fit), fit.sweep_misfit) > _FITS)

    def share_explained(self, fit: Explanation) -> float:
        """Of the misfit that shot noise does not account for."""
        if self.explains(fit):
            return 1.0
        before = self.unexplained.sweep_misfit
        return max((before - fit.sweep_misfit) / max(before - self.freedom(fit), 1.0), 0.0)

    def fixed(self, chances: Reals) -> Explanation:
        """A cause that has no size to fit."""
        squares = self.residuals(chances) ** 2
        misfits = float(squares.sum()), float(squares[: self._count].sum())
        return Explanation(np.empty(0), chances, *misfits, 0.0)

    def fitted(
        self,
        model: Model,
        parameters: Sequence[Parameter],
        starts: Iterable[Sequence[float]],
        *,
        rounds: int = 30,
    ) -> Explanation:
        """The likeliest steps, from the best of the starts. Each has Cauchy's prior."""
        from scipy.optimize import least_squares

        scales = np.array([parameter.typical for parameter in parameters])
        low, high = (
            np.transpose([(parameter.least, parameter.most) for parameter in parameters]) / scales
        )
        known: dict[bytes, Reals] = {}

        def chances(sizes: Reals) -> Reals:
            if (key := (sizes.round(12) + 0.0).tobytes()) not in known:
                known[key] = model(sizes.round(12) * scales)
            return known[key]

        def residuals(sizes: Reals) -> Reals:
            prior = np.sign(sizes) * np.sqrt(2 * np.log1p(sizes**2))
            return np.append(self.residuals(chances(sizes)), prior)

        def slopes(sizes: Reals) -> Reals:
            steps = np.where(sizes + _SLOPE_STEP > high, -_SLOPE_STEP, _SLOPE_STEP)
            moved = side_by_side(residuals, [(sizes + step,) for step in np.diag(steps)])
            return np.transpose(moved - residuals(sizes)) / steps

        first = min(
            (np.clip(np.divide(start, scales), low, high) for start in starts),
            key=lambda sizes: float((residuals(sizes) ** 2).sum()),
        )
        shift = first - 1  # The optimiser's first reach is the size of its start.
        found = least_squares(
            lambda x: residuals(x + shift), np.ones(len(first)), lambda x: slopes(x + shift),
            (low - first + 1, high - first + 1), method="dogbox", ftol=1e-3, xtol=1e-4,
            max_nfev=rounds,
        )  # fmt: skip
        sizes, of_shots = found.x + shift, found.jac[: -len(first)]
        # Laplace's integral, in which a step that the shots do not feel costs nothing.
        precision = of_shots.T @ of_shots + np.diag(2 / (math.pi * (1 + sizes**2) ** 2))
        log_odds = len(sizes) * math.log(2 / math.pi) / 2 - np.linalg.slogdet(precision)[1] / 2
        return self.fixed(chances(sizes))._replace(
            steps=sizes * scales,
            log_odds=float(log_odds - np.log1p(sizes**2).sum()),
        )
