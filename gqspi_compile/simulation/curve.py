"""A response as piecewise Chebyshev polynomials, for millions of evaluations."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from ..arrays import Reals, Response
from ..errors import InputError
from ..problem.quadrature import subdivide

_ORDER = 56
_PANEL_PHASE = 48.0
"""Radians across a panel: the last coefficients of such a wave are then below 1e-11."""
_LAST = 6
"""How many coefficients must be small: several, as any one can vanish by chance."""
_HALVINGS = 12
_CHUNK = 16384
"""Points evaluated at once, so that they stay in the cache."""
_NODES = chebyshev.chebpts1(_ORDER)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, _ORDER - 1)).T


@dataclass(frozen=True)
class Curve:
    """`coefficients` holds a row for each panel between two `edges`."""

    edges: Reals
    coefficients: Reals

    @classmethod
    def fit(
        cls, response: Response, low: float, high: float, bandwidth: float, tolerance: float = 1e-9
    ) -> "Curve":
        """Start from the panels that `bandwidth` suggests, and halve each until it converges."""
        edges = subdivide(low, high, bandwidth, _PANEL_PHASE)
        starts, widths = edges[:-1], np.diff(edges)
        done_starts, done = [], []
        for _ in range(_HALVINGS):
            betas = starts[:, None] + widths[:, None] * (_NODES + 1) / 2
            coefficients = response(betas.ravel()).reshape(betas.shape) @ _TO_COEFFICIENTS
            good = np.abs(coefficients[:, -_LAST:]).max(1) < tolerance
            done_starts.append(starts[good])
            done.append(coefficients[good])
            if good.all():
                order = np.argsort(starts := np.concatenate(done_starts))
                return cls(np.append(starts[order], high), np.concatenate(done)[order])
            starts, widths = starts[~good], widths[~good] / 2
            starts, widths = np.append(starts, starts + widths), np.tile(widths, 2)
        raise InputError("the response varies too fast across the range to be resolved")

    @property
    def bandwidth(self) -> float:
        """A bandwidth at which a quadrature rule resolves every panel."""
        degrees = _ORDER - (np.abs(self.coefficients[:, ::-1]) > 1e-10).argmax(1)
        return float((2 * degrees / np.diff(self.edges)).max())

    def __call__(self, betas: Reals) -> Reals:
        panel = np.clip(np.searchsorted(self.edges, betas) - 1, 0, len(self.coefficients) - 1)
        order = np.argsort(panel, kind="stable")
        values = np.empty(len(betas))
        for group in np.split(order, np.flatnonzero(np.diff(panel[order])) + 1):
            for part in np.split(group, range(_CHUNK, len(group), _CHUNK)) if len(group) else ():
                low, high = self.edges[panel[part[0]] :][:2]
                scaled = (2 * betas[part] - low - high) / (high - low)
                values[part] = chebyshev.chebval(scaled, self.coefficients[panel[part[0]]])
        return np.clip(values, 0, 1)
