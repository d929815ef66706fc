"""A displacement of known phase."""

import math
from typing import Any

import numpy as np

from ..arrays import Reals, Values
from .kind import SignalKind


class Displacement(SignalKind):
    """e^{iβp} = D(−β/√2), which moves x by −β."""

    name = "displacement"
    limit = 1e12  # Past this, a double no longer resolves the phase of a kick.
    translates = True
    is_periodic = True
    open_qasm = ("cv_d(beta / sqrt(2.0), pi) m[0];",)

    def shifts(self, values: Values) -> Reals:
        return np.outer(values, [-1.0, 0.0])

    def generator(self, lowering: Any, raising: Any) -> Any:
        return (raising - lowering) * (1j / math.sqrt(2))
