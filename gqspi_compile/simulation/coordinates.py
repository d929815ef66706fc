"""Gaussian operations, carried along as a change of coordinates rather than simulated."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Reals, Values
from ..circuit import Probe
from ..signals import SignalKind


@dataclass(frozen=True)
class Coordinates:
    """The laboratory's (x, p) is `matrix @ (x, p) + shift` of the simulated state.

    The first axis runs over values of β, and has length one before the signal.
    """

    matrix: Reals
    shift: Reals

    @classmethod
    def of(cls, probe: Probe) -> "Coordinates":
        scale = np.diag(np.exp([-probe.squeeze, probe.squeeze]))
        return cls(scale[None], np.zeros((1, 2))).turned(probe.turn)

    def _then(self, matrix: Reals) -> "Coordinates":
        return Coordinates(matrix @ self.matrix, (matrix @ self.shift[..., None])[..., 0])

    def turned(self, angle: float) -> "Coordinates":
        return self._then(
            np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        )

    def signalled(self, kind: SignalKind, values: Values) -> "Coordinates":
        mapped = self if kind.translates else self._then(kind.matrices(values))
        return Coordinates(mapped.matrix, mapped.shift + kind.shifts(values))

    def kick(self, alpha: complex) -> tuple[Reals, Reals]:
        """CD(α) in these coordinates is exp(iZ(g·(x, p) + phase)). Returns g and the phase."""
        generator = np.sqrt(2) * np.array([alpha.imag, -alpha.real])
        return generator @ self.matrix, self.shift @ generator
