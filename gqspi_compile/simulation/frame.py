"""Gaussian operations, carried along as a change of coordinates rather than simulated."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Reals
from ..circuit import Probe
from ..circuit.ops import SignalKind


@dataclass(frozen=True)
class Frame:
    """The laboratory's (x, p) is `matrix @ (x, p) + shift` of the simulated state.

    The first axis runs over values of β, and has length one before the signal.
    """

    matrix: Reals
    shift: Reals

    @classmethod
    def of(cls, probe: Probe) -> "Frame":
        scale = np.diag(np.exp([-probe.squeeze, probe.squeeze]))
        return cls(scale[None], np.zeros((1, 2))).turned(probe.turn)

    def _then(self, matrix: Reals) -> "Frame":
        return Frame(matrix @ self.matrix, (matrix @ self.shift[..., None])[..., 0])

    def turned(self, angle: float) -> "Frame":
        return self._then(
            np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        )

    def signalled(self, kind: SignalKind, betas: Reals) -> "Frame":
        if kind == "displacement":
            return Frame(self.matrix, self.shift - np.outer(betas, [1.0, 0.0]))
        return self._then(signal_matrices(kind, betas))

    def kick(self, alpha: complex) -> tuple[Reals, Reals]:
        """CD(α) in this frame is exp(iZ(g·(x, p) + phase)). Returns g and the phase."""
        generator = np.sqrt(2) * np.array([alpha.imag, -alpha.real])
        return generator @ self.matrix, self.shift @ generator


def signal_matrices(kind: SignalKind, betas: ArrayLike) -> Reals:
    """How a quadratic or squeeze signal maps (x, p), for each β."""
    betas = np.asarray(betas, float)
    matrices = np.tile(np.eye(2), (len(betas), 1, 1))
    if kind == "quadratic":
        matrices[:, 0, 1] = -2 * betas
    elif kind == "squeeze":
        matrices[:, 0, 0], matrices[:, 1, 1] = np.exp(-betas), np.exp(betas)
    return matrices
