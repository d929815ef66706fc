"""Each kind states its operation three ways: on (x, p), by a generator, and as gates."""

import pickle

import numpy as np
import pytest
from scipy.linalg import expm

from gqspi_compile.signals import KINDS, kind_of
from gqspi_compile.signals.kind import euler

LEVELS = 90
A = np.diag(np.sqrt(np.arange(1, LEVELS)), 1)
QUADRATURES = (A + A.T) / np.sqrt(2), (A - A.T) / (1j * np.sqrt(2))
PROBES = [np.exp(-(abs(a) ** 2) / 2) * expm(a * A.T)[:, 0] for a in (0, 0.6, 0.5j)]
"""Three coherent states, whose means fix an affine map of the plane."""

CASES = [
    (name, value)
    for name, kind in KINDS.items()
    for value in ((0.3 + 0.2j, -0.4j) if kind.is_complex else (0.35, -0.3, 0.0))
]


def turn(angle):
    return np.diag(np.exp(-1j * angle * np.arange(LEVELS)))


GATES = {
    "displace": lambda alpha: expm(alpha * A.T - np.conj(alpha) * A),
    "squeeze": lambda r: expm(r * (A @ A - A.T @ A.T) / 2),
    "turn": turn,
}


def generated(kind, value):
    generator = kind.generator(A, A.T)
    if not kind.is_complex:
        return expm(1j * value * generator)
    return turn(-np.angle(value)) @ expm(1j * abs(value) * generator) @ turn(np.angle(value))


def means(state):
    return np.array([np.vdot(state, quadrature @ state).real for quadrature in QUADRATURES])


@pytest.mark.parametrize(("name", "value"), CASES)
def test_the_generator_moves_x_and_p_as_the_matrix_and_shift_say(name, value):
    kind, values = KINDS[name], np.array([value])
    matrix, shift, unitary = (
        kind.matrices(values)[0],
        kind.shifts(values)[0],
        generated(kind, value),
    )
    assert np.linalg.det(matrix) == pytest.approx(1)
    assert kind.translates <= np.array_equal(matrix, np.eye(2))
    for probe in PROBES:
        assert means(unitary @ probe) == pytest.approx(matrix @ means(probe) + shift, abs=1e-9)


@pytest.mark.parametrize(("name", "value"), CASES)
def test_the_gates_make_the_same_state_as_the_generator(name, value):
    state = probe = (PROBES[1] + PROBES[2]) / np.linalg.norm(PROBES[1] + PROBES[2])
    for gate in KINDS[name].gates(value):
        state = GATES[gate.name](gate.value) @ state
    assert abs(np.vdot(generated(KINDS[name], value) @ probe, state)) == pytest.approx(1, abs=1e-9)


def test_euler_angles_rebuild_any_symplectic_matrix():
    matrices = np.random.default_rng(0).normal(size=(8, 2, 2)) * 0.3
    matrices = np.array(
        [expm(m - np.trace(m) / 2 * np.eye(2)) @ [[0, 1], [-1, 0]] for m in matrices]
    )
    for matrix, first, squeeze, last in zip(matrices, *euler(matrices), strict=True):
        state = turn(last) @ GATES["squeeze"](squeeze) @ turn(first) @ PROBES[1]
        assert means(state) == pytest.approx(matrix @ means(PROBES[1]), abs=1e-8)


def test_amplitudes_follow_the_conventions():
    real = kind_of("displacement")
    assert real.amplitudes(np.array([1.0]))[0] == pytest.approx(-1 / np.sqrt(2))
    assert real.amplitudes(np.array([real.value_per_amplitude]))[0] == pytest.approx(1)
    assert kind_of("complex").amplitudes(np.array([0.3 + 0.2j]))[0] == pytest.approx(0.3 + 0.2j)


@pytest.mark.parametrize("name", KINDS)
def test_a_kind_spans_its_range_and_crosses_to_a_worker_as_itself(name):
    sizes = np.abs(KINDS[name].spanning(0.5, 2.0, 7))
    assert (sizes.min(), sizes.max()) == pytest.approx((0.5, 2.0))
    assert pickle.loads(pickle.dumps(KINDS[name])) is KINDS[name]  # noqa: S301
