"""The response of G⁻¹ S G to a displacement, by FFT, with its gradient in the angles.

With v(x) the qubit after G, F(β) = ∫ |ψ(x)|² |⟨v(x − β)|v(x)⟩|² dx. At each x the overlap is a
polynomial in e^{iu}, u = 2κβ, which one FFT evaluates over the period.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complexes, Reals, Response
from ..circuit import Angles, Probe
from ..circuit.ops import rotation_matrices
from ..problem.quadrature import period_size
from .engine import Gradient, Layers, Pullback, angle_gradients


def mirrored_layers(kappa: float, theta: ArrayLike, phi: ArrayLike, peak: float) -> Layers:
    """G⁻¹ S G from the first d angles of G, whose last rotation meets its own inverse.

    `peak` is 2κ times the offset.
    """
    d = np.size(theta)
    angles = np.zeros((2 * d + 1, 3))
    angles[:d, 0], angles[:d, 1], angles[d, 1] = theta, phi, np.pi
    angles[:d:-1, 0], angles[:d:-1, 2] = theta, -angles[:d, 1] - peak
    return Layers(angles, np.repeat([1j, -1j], d) * kappa / math.sqrt(2), d)


def layer_inputs(rotations: Complexes) -> list[Complexes]:
    """The coefficients [P; Q] on entry to each rotation, and last those after a closing CD."""
    inputs = [np.array([[1], [0]], complex)]
    for rotation in rotations:
        rotated = rotation @ inputs[-1]
        shifted = np.zeros((2, rotated.shape[1] + 1), complex)
        shifted[0, 1:], shifted[1, :-1] = rotated
        inputs.append(shifted)
    return inputs


def _probe_rule(kappa: float, degree: int, variance: float) -> tuple[Reals, Reals]:
    """Nodes in 2κx and weights that average a polynomial of degree 2d over the probe."""
    sd = 2 * kappa * np.sqrt(variance)
    if degree * sd < 0.25:
        nodes, weights = np.polynomial.hermite_e.hermegauss(int(4 + 16 * degree * sd**0.9))
        return sd * nodes, weights / weights.sum()
    size = 2 * degree + int(min(2 * degree, 7.5 / sd)) + 1
    nodes = 2 * np.pi * np.fft.fftfreq(size)
    if 7.5 * sd < np.pi:
        step = 2 * np.pi / (2 * degree + 7.5 / sd)
        nodes = step * np.arange(-int(7.5 * sd / step), int(7.5 * sd / step) + 1)
        weights = np.exp(-((nodes / sd) ** 2) / 2)
        return nodes, weights / weights.sum()
    return nodes, np.fft.irfft(np.exp(-((sd * np.arange(size // 2 + 1)) ** 2) / 2), size)


class FourierEngine:
    """An `Engine` for mirrored circuits, whose points are equally spaced over one period.

    It reads the first d rotations, and the offset from the last one. Its gradient holds only along
    changes that keep the circuit mirrored.
    """

    def __init__(self, kappa: float, degree: int, probe: Probe) -> None:
        nodes, weights = _probe_rule(kappa, degree, probe.x_variance)
        self.degree, self.size, self.weights = degree, period_size(degree), weights
        self.orders = np.arange(degree + 1)
        self.powers = np.exp(1j * np.outer(nodes, self.orders))
        # About the microseconds that one step of descent takes on a current core.
        self.work = 150 + 12 * degree + len(weights) * self.size / 35

    def __call__(self, layers: Layers) -> tuple[Reals, Pullback]:
        d, angles = self.degree, layers.angles
        rotations, peak = rotation_matrices(*angles[:d].T), -angles[-1, 2] - angles[0, 1]
        *inputs, polynomials = layer_inputs(rotations)
        qubit = self.powers @ polynomials.T
        shift = self.powers.conj() * np.exp(-1j * peak * self.orders)
        overlap = shift * (qubit @ polynomials.conj())
        amplitude = np.fft.ifft(overlap, self.size, norm="forward")

        def pullback(node_weights: Reals) -> Gradient:
            by_overlap = np.fft.fft(2 * np.outer(self.weights, node_weights) * amplitude)[
                :, : d + 1
            ]
            by_peak = (by_overlap.conj() * overlap).sum(0).imag @ self.orders
            unshifted = by_overlap * shift.conj()
            adjoint = qubit.T @ unshifted.conj() + polynomials @ unshifted.T @ self.powers.conj()
            by_matrix, inverses = np.empty_like(rotations), rotations.conj().swapaxes(1, 2)
            for layer in reversed(range(d)):
                adjoint[0, :-1] = adjoint[0, 1:]
                by_matrix[layer] = adjoint[:, :-1] @ inputs[layer].conj().T
                adjoint = inverses[layer] @ adjoint[:, :-1]
            by_angles = np.zeros_like(angles)
            by_angles[:d] = angle_gradients(angles[:d], by_matrix)
            by_angles[(0, -1), (1, 2)] -= by_peak
            return Gradient(by_angles, np.zeros_like(layers.alphas))

        return self.weights @ (amplitude.real**2 + amplitude.imag**2), pullback


def spectrum_of(angles: Angles, probe: Probe) -> Complexes:
    """The paper's c_s, for s from 0 to d, with the offset included."""
    layers = mirrored_layers(
        angles.kappa, angles.theta[:-1], angles.phi[:-1], 2 * angles.kappa * angles.offset
    )
    on_period, _ = FourierEngine(angles.kappa, angles.degree, probe)(layers)
    return np.fft.rfft(on_period, norm="forward")[: angles.degree + 1]


def fourier_response(angles: Angles, probe: Probe, inside: int) -> Response:
    """Maps β to the chance of "inside"."""
    spectrum = spectrum_of(angles, probe)

    def response(betas: Reals) -> Reals:
        series = np.polynomial.polynomial.polyval(np.exp(2j * angles.kappa * betas), spectrum)
        p_zero = np.clip(2 * series.real - spectrum[0].real, 0, 1)
        return 1 - p_zero if inside != angles.flip else p_zero

    return response
