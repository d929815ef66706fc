"""A squeeze along x."""

from typing import Any

import numpy as np

from ..arrays import Reals, Values
from .kind import ModeGate, SignalKind


class Squeeze(SignalKind):
    """exp(β(a² − a†²)/2), which scales x by e^{−β}."""

    name = "squeeze"
    limit = 4.0  # The position grid grows as e^{2β}.
    lever = 1 + 0j
    typical_kick = 3.5  # From scans of κ at several degrees and ranges.
    open_qasm = ("cv_sq(beta, 0.0) m[0];",)

    def matrices(self, values: Values) -> Reals:
        matrices = super().matrices(values)
        matrices[:, 0, 0], matrices[:, 1, 1] = np.exp(-values), np.exp(values)
        return matrices

    def generator(self, lowering: Any, raising: Any) -> Any:
        return (lowering @ lowering - raising @ raising) * -0.5j

    def gates(self, value: Any) -> list[ModeGate]:
        return [ModeGate("squeeze", value)]
