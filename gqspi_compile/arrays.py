"""Names for the array types in signatures."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.floating]
Complexes = NDArray[np.inexact]
Counts = NDArray[np.int64]
Values = NDArray[Any]
"""Values of the signal: real β, or complex α for a signal of unknown phase."""
Response = Callable[[Values], Reals]
"""Maps values of the signal to the probability that one shot says "inside"."""
