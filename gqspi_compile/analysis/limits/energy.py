"""The probe of a given energy that has the least mean of a potential e(p), and a proof of it.

For any μ ≥ 0, the mean of e over a probe of at most n photons is at least λ − μn, where λ is the
lowest eigenvalue of e(p) + μ·(photon number).
"""

import math

import numpy as np

from ...arrays import Reals

_PRICE_STEPS = 14
"""Halvings of a factor of 4 in μ. The bound has a sharp peak, which this finds to 1e-4."""
_MOST_WIDENINGS = 12


class EvenProbes:
    """Wavefunctions that are even in p, by their values at p = step/2, 3·step/2, …"""

    def __init__(self, step: float, count: int) -> None:
        index = np.arange(count)
        self.momenta = step * (index + 0.5)

        def x_squared(apart: np.ndarray) -> Reals:
            """Between two sinc functions this many steps apart."""
            beside = 2 * (-1.0) ** apart / np.maximum(apart**2, 1)
            return np.where(apart == 0, np.pi**2 / 3, beside) / step**2

        kinetic = x_squared(index[:, None] - index) + x_squared(index[:, None] + index + 1)
        self.photon_number = (kinetic + np.diag(self.momenta**2 - 1)) / 2

    def best_price(
        self, potential: Reals, photons: float, price: float, least_price: float
    ) -> tuple[float, float]:
        """The μ near `price` that gives the highest λ − μn, and that estimate of the bound.

        The estimate is concave in μ, and rises while the ground state has more than n photons.
        """
        bounds: dict[float, float] = {}

        def rises(price: float) -> bool:
            values, vectors = np.linalg.eigh(np.diag(potential) + price * self.photon_number)
            bounds[price] = float(values[0]) - price * photons
            return bool(vectors[:, 0] @ self.photon_number @ vectors[:, 0] > photons)

        low = high = max(price, least_price)
        upwards = rises(low)
        for _ in range(_MOST_WIDENINGS):
            low, high = (high, 4 * high) if upwards else (max(low / 4, least_price), low)
            if rises(high if upwards else low) != upwards or low == high:
                break
        for _ in range(_PRICE_STEPS if low < high else 0):
            middle = math.sqrt(low * high)
            low, high = (middle, high) if rises(middle) else (low, middle)
        best = max(bounds, key=bounds.__getitem__)
        return best, bounds[best]


def is_below_spectrum(value: float, potential: Reals, step: float, price: float) -> bool:
    """Whether e(p) + price·(photon number) exceeds `value`, given e at p = 0, step/2, step, …

    Beyond the last point, e(p) + price·(p² − 1)/2 must be known to exceed `value`. A difference
    quotient never exceeds the derivative in the mean square, so the operator is above its
    finite-difference form on a lattice of any offset, and cutting the lattice off lowers it too.
    Offsets differ by exponentially little, and the two extremes are tried: a site or a link at 0.
    The test is that every pivot of the tridiagonal matrix is positive.
    """
    momenta, link = step / 2 * np.arange(len(potential)), price / (2 * step**2)
    sites = (potential + price * (momenta**2 - 1) / 2 - value) / link
    for first in (0, 1):
        lattice = sites[first::2].copy()
        lattice[0] /= 2 - first  # A site at 0 is shared with the mirror half.
        # From the far end inwards. `excess` is each pivot less its link to the next site.
        excess = 0.0
        for site in lattice[::-1].tolist():
            if excess <= -1:
                return False
            excess = site + excess / (1 + excess)
        if excess <= 0:
            return False
    return True
