"""Slow, literal implementations that share no code with the product."""

import itertools

import numpy as np
from scipy.integrate import quad
from scipy.linalg import expm

from gqspi_compile.circuit import CD, Rotate, Signal, Turn


def rotation(theta, phi, lam):
    cos, sin = np.cos(theta), np.sin(theta)
    return np.array(
        [[np.exp(1j * (lam + phi)) * cos, np.exp(1j * phi) * sin], [np.exp(1j * lam) * sin, -cos]]
    )


def dense_p_inside(circuit, beta, cutoff=80):
    """Matrix exponentials of the definitions, in a Fock basis."""
    a = np.diag(np.sqrt(np.arange(1, cutoff)), 1)
    p, squeeze = (a - a.T) / (1j * np.sqrt(2)), (a @ a - a.T @ a.T) / 2
    signals = {"displacement": 1j * p, "quadratic": 1j * p @ p, "squeeze": squeeze}
    photons = circuit.probe.thermal
    weights = (photons / (1 + photons)) ** np.arange(cutoff) / (1 + photons)
    state = np.zeros((2, cutoff, cutoff), complex)
    state[0] = expm(circuit.probe.squeeze * squeeze) * np.sqrt(weights)
    for op in circuit.ops[:-1]:
        if isinstance(op, Rotate):
            state = np.tensordot(rotation(op.theta, op.phi, op.lam), state, 1)
        elif isinstance(op, CD):
            forward = expm(op.alpha * a.T - np.conj(op.alpha) * a)
            state = np.array([forward @ state[0], forward.conj().T @ state[1]])
        elif isinstance(op, Turn):
            state = expm(-1j * op.angle * a.T @ a) @ state
        else:
            assert isinstance(op, Signal)
            state = expm(beta * signals[op.kind]) @ state
    return np.sum(np.abs(state[circuit.inside]) ** 2)


def paper_polynomials(theta, phi):
    """The paper's p_n and q_n, as dictionaries by the power of e^{iκx}."""
    p, q = {0: np.exp(1j * phi[0]) * np.cos(theta[0])}, {0: np.sin(theta[0])}
    for d, (t, f) in enumerate(zip(theta[1:], phi[1:], strict=True), 1):
        pairs = {n: (p.get(n - 1, 0), q.get(n + 1, 0)) for n in range(-d, d + 1, 2)}
        p = {n: np.exp(1j * f) * (np.cos(t) * u + np.sin(t) * v) for n, (u, v) in pairs.items()}
        q = {n: np.sin(t) * u - np.cos(t) * v for n, (u, v) in pairs.items()}
    return p, q


def fourfold_sum(theta, phi, kappa, factor):
    """The paper's sum over s, r, n and m, with `factor(s, r, m)` for the signal's part."""
    p, q = paper_polynomials(theta, phi)
    d, total = len(theta) - 1, 0

    def pair(n, m):
        return p.get(n, 0) * np.conj(p.get(m, 0)) + q.get(n, 0) * np.conj(q.get(m, 0))

    for s, r, n, m in itertools.product(range(-d, d + 1), range(-d, d + 1), p, p):
        weight = np.exp(-(kappa**2) * (r - s) ** 2)
        total += pair(n, m) * np.conj(pair(n + 2 * s, m + 2 * r)) * weight * factor(s, r, m)
    return total.real


def integrated_error(response, bands, low, high, density=lambda beta: 1.0, points=()):
    """∫ f·|ideal − response| / ∫ f, by adaptive quadrature."""
    edges = sorted({low, high, *np.clip([*np.ravel(bands), *points], low, high)})
    error = mass = 0.0
    for a, b in itertools.pairwise(edges):
        ideal = float(any(start < (a + b) / 2 < end for start, end in bands))
        error += quad(lambda x, y=ideal: density(x) * abs(y - response(x)), a, b, limit=500)[0]
        mass += quad(density, a, b, limit=500)[0]
    return error / mass
