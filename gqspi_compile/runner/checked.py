"""Hold a backend against the prediction for the model that it runs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..analysis.prediction import Prediction, received_range
from ..design import Design
from ..errors import InputError, VerificationError, confirm
from ..problem.priors import Interval
from .plugins import default_backend, left_out, prepare
from .results import interval
from .sampler import TOLERANCE, Sampler

_PULSE_TOLERANCE = 1e-4
"""Waveforms are integrated to about 1e-5, in a basis that depends on the range."""
_CONFIDENCE = 1 - 1e-9
"""So that a right backend is never stopped by chance."""


def _tolerance(model: Prediction) -> float:
    return TOLERANCE if model.circuit.pulsed_on is None else _PULSE_TOLERANCE


@dataclass(frozen=True)
class CheckedSampler:
    """A backend's sampler, and `model`, the prediction that its shots must follow.

    That is the design's own, unless `left_out` says what the backend does not simulate.
    """

    backend: str
    sampler: Sampler
    model: Prediction
    left_out: str | None

    def confirm_counts(self, count: int, total: int, predicted: float) -> None:
        """Stop if the predicted rate cannot explain the count."""
        low, high = interval(count, total, _CONFIDENCE)
        slack = _tolerance(self.model)
        if self.sampler.follows_model and not low - slack <= predicted <= high + slack:
            raise VerificationError(
                f"the backend gave {count:,} of {total:,}, which the predicted rate of "
                f"{predicted:.6g} cannot explain; no figure is reported"
            )


def checked_sampler(
    design: Design, backend: str | None, value_range: Interval, options: Mapping[str, Any]
) -> CheckedSampler:
    """A sampler whose own probabilities, if it has any, agree with those of its model."""
    problem = design.problem
    backend = default_backend(problem) if backend is None else backend
    span = received_range(problem, *value_range)
    missing = left_out(problem, backend)
    if missing and design.built_for is not None:
        raise InputError(
            f"the {backend} backend runs gates, so it cannot show what waveforms do on another "
            "device; use the pulses backend"
        )
    sampler = prepare(backend, design.executed, span, options)
    model = Prediction(design.executed.at_gate_level(), problem) if missing else design.prediction
    checks = problem.signal_kind.spanning(*span, 5)
    if sampler.follows_model and (own := sampler.probability(checks)) is not None:
        difference = np.abs(own - model.received(checks)).max()
        confirm(
            f"the response (the prediction and the {backend} backend)",
            difference,
            _tolerance(model),
        )
    return CheckedSampler(backend, sampler, model, missing)
