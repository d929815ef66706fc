"""The oscillator's propagator for one state of the qubit, while the qubit is not driven.

About the classical path, only the Kerr terms are left of the Hamiltonian. So the propagator is
their weak effect, then a turn, then a displacement and a phase, and one step can be long.
"""

import cmath
import math
from functools import lru_cache

import numpy as np

from ...arrays import Complexes, Reals
from ..compiled import compiled, subroutine
from ..fock import SIZES_KEPT, position_basis

_LARGEST_SUBSTEP = 0.02
"""Radians of turn in one Runge–Kutta step, which then errs by less than 1e-10."""
_SERIES_TOLERANCE = 1e-8
_NEGLIGIBLE = 1e-9
"""Smaller elements of a propagator are dropped, which leaves it a narrow band."""
_LARGEST_EXPONENT = 3.0
"""A larger exponent is taken in equal parts, so that its Taylor series loses no digits."""

Frame = tuple[complex, float]
"""The centre c and the angle φ of a basis in which the laboratory's a is c + e^{iφ}·a."""


def propagator(
    drive: Complexes,
    dt: float,
    span: tuple[float, float],
    frames: tuple[Frame, Frame],
    branch: tuple[float, float, float],
    cutoff: int,
) -> tuple[Complexes, int]:
    """From the first frame to the second, over a `span` of samples that need not be whole.

    Gives the matrix, and the distance from its diagonal past which it is negligible.
    """
    (start, angle_before), (end, angle_after) = frames
    energy, frequency, kerr = branch
    time = (span[1] - span[0]) * dt
    arrival, phase, linear, square, photons = _follow(drive, dt, *span, start, frequency, kerr)
    move = arrival - end
    phase -= energy * time + (end * move.conjugate()).imag
    # D(move) is e^{i√2·|move|·x} between two turns. Its elements are real or imaginary by parity.
    both_parities = _displacement(math.sqrt(2) * abs(move), cutoff)
    heading = cmath.phase(move) - math.pi / 2
    inner = -heading - frequency * time
    turn = cmath.exp(1j * inner)
    weak = (kerr * time, 4 * kerr * photons, 2 * kerr * linear * turn, kerr * square * turn**2)
    return _assembled(both_parities, *weak, heading - angle_after, inner + angle_before, phase)


def _displacement(size: float, cutoff: int) -> Reals:
    """cos(size·x) + sin(size·x). The first keeps the parity, and the second flips it."""
    positions, even, odd = _right_half(cutoff)
    cos, sin, matrix = (
        np.cos(size * positions),
        np.sin(size * positions),
        np.empty((cutoff, cutoff)),
    )
    matrix[::2, ::2], matrix[1::2, 1::2] = (even * cos) @ even.T, (odd * cos) @ odd.T
    matrix[::2, 1::2] = flipping = (even * sin) @ odd.T
    matrix[1::2, ::2] = flipping.T
    return matrix


@lru_cache(maxsize=SIZES_KEPT)
def _right_half(cutoff: int) -> tuple[Reals, Reals, Reals]:
    """The eigenvalues x ≥ 0, and their vectors' even and odd levels, weighted for −x as well."""
    positions, vectors = position_basis(cutoff)
    half = math.sqrt(2) * vectors[:, cutoff // 2 :]
    half[:, : cutoff % 2] /= math.sqrt(2)  # An odd cutoff has x = 0, which has no partner.
    return positions[cutoff // 2 :], half[::2].copy(), half[1::2].copy()


@compiled
def _follow(
    drive: Complexes,
    dt: float,
    first: float,
    last: float,
    start: complex,
    frequency: float,
    kerr: float,
) -> tuple[complex, float, complex, complex, float]:
    """The classical path's end and phase, and ∫g, ∫g² and ∫|g|², with g = α·e^{i·frequency·t}."""
    g, phase, linear, square, photons = start, 0.0, 0j, 0j, 0.0
    for sample in range(int(first), min(math.ceil(last), len(drive))):
        begin, end = max(first, sample), min(last, sample + 1)
        rate = abs(frequency) + 2 * abs(kerr) * (abs(g) + abs(drive[sample]) * dt) ** 2
        parts = 1 + int(rate * dt / _LARGEST_SUBSTEP)
        h = (end - begin) * dt / parts
        advance = cmath.exp(0.5j * frequency * h)
        force = -1j * drive[sample] * cmath.exp(1j * frequency * (begin - first) * dt)
        for _ in range(parts):
            forces = (force, force * advance, force * advance * advance)
            k1 = _velocity(g, forces[0], kerr)
            k2 = _velocity(g + h / 2 * k1, forces[1], kerr)
            k3 = _velocity(g + h / 2 * k2, forces[1], kerr)
            k4 = _velocity(g + h * k3, forces[2], kerr)
            after = g + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
            points = (g, (g + after) / 2 + h / 8 * (k1 - k4), after)
            for node in range(3):
                weight, point = h / 6 * (4 if node == 1 else 1), points[node]
                size = point.real**2 + point.imag**2
                phase += weight * ((forces[node] * point.conjugate()).imag - kerr * size**2)
                linear += weight * point
                square += weight * point * point
                photons += weight * size
            g, force = after, forces[2]
    return g * cmath.exp(-1j * frequency * (last - first) * dt), phase, linear, square, photons


@subroutine
def _velocity(g: complex, force: complex, kerr: float) -> complex:
    return force + 2j * kerr * (g.real**2 + g.imag**2) * g


@compiled
def _assembled(
    both_parities: Reals,
    quartic: float,
    number: float,
    cubic: complex,
    squeeze: complex,
    left: float,
    right: float,
    phase: float,
) -> tuple[Complexes, int]:
    """e^{i·phase}·e^{i·left·n}·M·e^{iW}·e^{i·right·n}, where M is the displacement along p and

    W = quartic·a†²a² + number·n + (cubic·a†²a + squeeze·a†² + their adjoints).
    """
    cutoff = len(both_parities)
    # The transpose is built, as [real or imaginary, row, column], with two rows of margin.
    total = np.zeros((2, cutoff + 4, cutoff))
    reach = 0
    for m in range(cutoff):
        for n in range(cutoff):
            if abs(both_parities[m, n]) > _NEGLIGIBLE:
                total[(m + n) % 2, m + 2, n], reach = both_parities[m, n], max(reach, m - n)
    bands = np.zeros((cutoff + 2, 5), np.complex128)
    for m in range(cutoff):
        bands[m, 2] = m * (quartic * (m - 1) + number)
        bands[m, 3] = cubic * m * math.sqrt(m + 1)
        bands[m, 4] = squeeze * math.sqrt((m + 1) * (m + 2))
        bands[m + 1, 1], bands[m + 2, 0] = bands[m, 3].conjugate(), bands[m, 4].conjugate()
    top = cutoff - 1
    norm = abs(bands[top, 2]) + 2 * abs(bands[top, 3]) + 2 * abs(bands[top, 4])
    parts = math.ceil(norm / _LARGEST_EXPONENT)
    for _ in range(parts):
        term, spare, order, size = total.copy(), np.zeros_like(total), 1, 1.0
        while size > _SERIES_TOLERANCE**2:
            reach += 2
            size = _next_term(bands, 1j / (parts * order), term, spare, total, reach)
            term, spare, order = spare, term, order + 1
    result, rights = np.zeros((cutoff, cutoff), np.complex128), np.zeros(cutoff, np.complex128)
    for n in range(cutoff):
        rights[n] = cmath.exp(1j * right * n)
    width = 0
    for m in range(cutoff):
        factor = cmath.exp(1j * (phase + left * m))
        for n in range(max(0, m - reach), min(cutoff, m + reach + 1)):
            real, imag = total[0, n + 2, m], total[1, n + 2, m]
            if abs(real) + abs(imag) > _NEGLIGIBLE:
                result[m, n], width = (
                    factor * rights[n] * complex(real, imag),
                    max(width, abs(m - n)),
                )
    return result, width


@subroutine
def _next_term(
    bands: Complexes, factor: complex, term: Reals, out: Reals, total: Reals, reach: int
) -> float:
    """Sets `out` to factor·bands·term, adds it to `total`, and gives its squared norm."""
    cutoff, norm = term.shape[2], 0.0
    for m in range(cutoff):
        low, high = max(0, m - reach), min(cutoff, m + reach + 1)
        real, imag = out[0, m + 2, low:high], out[1, m + 2, low:high]
        for n in range(high - low):
            real[n] = imag[n] = 0.0
        for band in range(5):
            weight = factor * bands[m, band]
            x, y = term[0, m + band, low:high], term[1, m + band, low:high]
            for n in range(high - low):
                real[n] += weight.real * x[n] - weight.imag * y[n]
                imag[n] += weight.real * y[n] + weight.imag * x[n]
        real_sum, imag_sum = total[0, m + 2, low:high], total[1, m + 2, low:high]
        for n in range(high - low):
            real_sum[n] += real[n]
            imag_sum[n] += imag[n]
            norm += real[n] ** 2 + imag[n] ** 2
    return norm
