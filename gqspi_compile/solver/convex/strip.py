"""Between angles and polynomials. After G the qubit is (P(z), Q(z)) with z = e^{2iκx}."""

import cmath
import math

import numpy as np

from ...arrays import Complexes, Reals


def strip_layers(p: Complexes, q: Complexes) -> tuple[Reals, Reals]:
    """The θ and φ that build (P, Q) up to a phase, given |P|² + |Q|² = 1 on the circle.

    Each rotation comes from the larger end coefficient, so zeros do no harm. Real polynomials
    give φ = 0.
    """
    theta, phi = np.zeros((2, len(p)))
    state = np.array([p, q], complex)
    for layer in reversed(range(len(p))):
        (low_p, high_p), (low_q, high_q) = state[:, :: max(layer, 1)][:, [0, -1]].tolist()
        if layer and abs(low_p) ** 2 + abs(low_q) ** 2 > abs(high_p) ** 2 + abs(high_q) ** 2:
            high_p, high_q = -low_q.conjugate(), low_p.conjugate()
        angle = cmath.phase(high_p * high_q.conjugate())
        phi[layer] = math.remainder(angle, math.pi)
        sign = 1 if abs(angle - phi[layer]) < 1 else -1
        theta[layer] = math.atan2(sign * abs(high_q), abs(high_p))
        cos, sin, turn = math.cos(theta[layer]), math.sin(theta[layer]), cmath.exp(-1j * phi[layer])
        undone = np.array([[turn * cos, sin], [turn * sin, -cos]]) @ state
        undone[0, :-1] = undone[0, 1:]
        state = undone[:, :-1]
    return theta, phi
