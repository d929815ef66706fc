"""A shear of phase space: the paper's k = 2."""

import math
from typing import Any

from ..arrays import Reals, Values
from .kind import ModeGate, SignalKind


class Quadratic(SignalKind):
    """e^{iβp²}, which moves x by −2βp."""

    name = "quadratic"
    limit = 20.0  # The position grid grows with the shear.
    lever = 1j
    open_qasm = (
        "cv_r(pi / 4.0 - arctan(beta) / 2.0) m[0];",
        "cv_sq(log(beta + sqrt(beta * beta + 1.0)), 0.0) m[0];",
        "cv_r(-pi / 4.0 - arctan(beta) / 2.0) m[0];",
    )

    def matrices(self, values: Values) -> Reals:
        matrices = super().matrices(values)
        matrices[:, 0, 1] = -2 * values
        return matrices

    def generator(self, lowering: Any, raising: Any) -> Any:
        return (raising - lowering) @ (raising - lowering) * -0.5

    def gates(self, value: Any) -> list[ModeGate]:
        """The Euler angles in closed form, which is smooth through β = 0."""
        half = math.atan(value) / 2
        return [
            ModeGate("turn", math.pi / 4 - half),
            ModeGate("squeeze", math.asinh(value)),
            ModeGate("turn", -math.pi / 4 - half),
        ]
