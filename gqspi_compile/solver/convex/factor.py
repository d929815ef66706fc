"""Spectral factorisation: the polynomial A for which F = |A|².

Its zeros lie outside the unit circle or next to it, which keeps layer stripping stable.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...arrays import Complexes, Reals
from ...problem.quadrature import period_size

_PRECISION = 2e-15


def values(spectrum: Complexes, size: int) -> Reals:
    """A real trigonometric polynomial at `size` equally spaced points."""
    return np.fft.irfft(spectrum, size, norm="forward")


def squared(polynomial: Complexes) -> Complexes:
    """The spectrum of |A(e^{iu})|²."""
    size = period_size(len(polynomial))
    power = np.abs(np.fft.ifft(polynomial, size, norm="forward")) ** 2
    return np.fft.rfft(power, norm="forward")[: len(polynomial)]


def complement(spectrum: Complexes) -> Complexes:
    """The spectrum of 1 − F."""
    return np.where(np.arange(len(spectrum)) == 0, 1.0, 0.0) - spectrum


def _by_cepstrum(spectrum: Complexes, size: int) -> Complexes:
    logarithm = np.log(np.maximum(values(spectrum, size), 1e-16)) / 2
    cepstrum = np.fft.rfft(logarithm, norm="forward")[: size // 2]
    cepstrum[1:] *= 2
    on_circle = np.exp(np.fft.ifft(cepstrum, size, norm="forward"))
    return np.fft.fft(on_circle, norm="forward")[: len(spectrum)]


def _newton_step(factor: Complexes, residual: Complexes) -> Complexes:
    """Wilson's step: the δ, real at order zero, with δ·conj(A) + A·conj(δ) = residual."""
    n, zeros = len(factor), np.zeros(len(factor) - 1)
    toeplitz = sliding_window_view(np.concatenate([zeros, factor.conj()]), n)[::-1]
    hankel = sliding_window_view(np.concatenate([factor, zeros]), n)
    real, imaginary = toeplitz + hankel, 1j * (toeplitz - hankel)[:, 1:]
    matrix = np.block([[real.real, imaginary.real], [real.imag[1:], imaginary.imag[1:]]])
    step = np.linalg.solve(matrix, np.concatenate([residual.real, residual.imag[1:]]))
    return step[:n] + 1j * np.append(0, step[n:])


def outer_factor(spectrum: Complexes, tolerance: float = _PRECISION) -> Complexes:
    """A's coefficients, for an F that is positive on the circle.

    The cepstrum alone is enough when F stays clear of zero. An optimal F all but touches zero,
    where the cepstrum would need a vast FFT, so Newton's method finishes the work.
    """
    best, least = spectrum, np.inf
    for oversampling in (4, 16, 64):
        factor = _by_cepstrum(spectrum, oversampling * period_size(len(spectrum)))
        if (error := np.abs(spectrum - squared(factor)).max()) < least:
            best, least = factor, error
        if least < tolerance:
            return best
    factor = best
    for _ in range(40):
        factor = factor + _newton_step(factor, spectrum - squared(factor))
        error = np.abs(spectrum - squared(factor)).max()
        if error < least:
            best, least = factor, error
        elif least < 1e-13:
            break
        if least < tolerance:
            break
    return best
