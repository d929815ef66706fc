"""Several shots: the decision from their count of "inside", and the error that it leaves."""

from .counts import (
    MAX_PREDICTED_SHOTS,
    checked_shots,
    checked_target,
    error_after,
    errors_after,
    shots_needed,
)
from .likelihood import ShotPhase, checked_shot_phase
from .measured import Posterior, posterior

__all__ = [
    "MAX_PREDICTED_SHOTS",
    "Posterior",
    "ShotPhase",
    "checked_shot_phase",
    "checked_shots",
    "checked_target",
    "error_after",
    "errors_after",
    "posterior",
    "shots_needed",
]
