"""Names for the array types in signatures."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.floating]
Complexes = NDArray[np.inexact]
Counts = NDArray[np.int64]
Response = Callable[[Reals], Reals]
"""Maps values of β to the probability that one shot says "inside"."""
