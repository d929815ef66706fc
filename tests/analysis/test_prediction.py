"""Responses to complex signals and to a wrong phase, against dense matrices in a Fock basis."""

import numpy as np
import pytest
from scipy import linalg

import gqspi_compile as gq
from gqspi_compile.analysis import prediction as prediction_module
from gqspi_compile.analysis.phase_error import phase_errors_of
from gqspi_compile.analysis.prediction import Prediction
from gqspi_compile.circuit import CD, Circuit, Measure, Rotate, Signal
from gqspi_compile.passes import as_run

A = np.diag(np.sqrt(np.arange(1, 60)), 1)
MOMENTA, WAVES = linalg.eigh(1j * (A - A.T))
BEFORE = (Rotate(0.7, 0.3), CD(0.6j), Rotate(1.1, -0.4, 0.5), CD(0.3 + 0.4j))
AFTER = (Rotate(0.4, 1.0), CD(-0.5 + 0.2j), Rotate(0.9, 0.2, -1.0), CD(-0.7j), Rotate(0.8))


def displaced(state, alphas):
    """D(α) on the last axis, for each α along the first."""
    turns = np.exp(1j * np.outer(np.angle(alphas), np.arange(60)))[:, None]
    phases = np.exp(1j * np.outer(np.abs(alphas), MOMENTA))[:, None]
    return ((state / turns) @ WAVES.conj() * phases) @ WAVES.T * turns


def p_zero(ops, alphas):
    state = np.zeros((1, 2, 60), complex)
    state[0, 0, 0] = 1
    for op in ops[:-1]:
        if isinstance(op, CD):
            halves = [displaced(state[:, [z]], [op.alpha * (1 - 2 * z)]) for z in (0, 1)]
            state = np.concatenate(halves, 1)
        else:
            state = displaced(state, alphas) if isinstance(op, Signal) else op.matrix @ state
    return (np.abs(state[:, 0]) ** 2).sum(1)


def circuit_of(signal):
    return Circuit((*BEFORE, Signal(signal), *AFTER, Measure()))


def ring(**options):
    return gq.Problem(signal="complex", band=(0.5, 1), range=(0, 1.5), degree=2, **options)


def test_the_error_of_a_ring_is_the_integral_over_the_plane():
    circuit = circuit_of("complex")
    nodes, weights = np.polynomial.legendre.leggauss(12)
    sizes = np.add.outer([0.25, 0.75, 1.25], nodes / 4)
    alphas = sizes[..., None] * np.exp(2j * np.pi * np.arange(40) / 40)
    said = p_zero(circuit.ops, alphas.ravel()).reshape(alphas.shape).mean(2) @ weights / 6
    found = Prediction(circuit, ring()).errors
    assert (found.miss, found.false_alarm) == pytest.approx(
        (1 / 3 - said[1], said[0] + said[2]), abs=1e-8
    )


@pytest.mark.parametrize("count", [3, 5000])
@pytest.mark.parametrize(("noise", "scale"), [(0, 1), (0.15, 1), (0.15, 1.6)])
def test_many_and_few_values_within_the_range_and_beyond(count, noise, scale):
    circuit = circuit_of("complex")
    alphas = scale * np.linspace(1.4, 0, count) * np.exp(2.4j * np.arange(count))
    nodes, weights = np.polynomial.hermite_e.hermegauss(12)
    around = np.add.outer(alphas[:3], noise * np.add.outer(nodes, 1j * nodes))
    expected = p_zero(circuit.ops, around.ravel()).reshape(around.shape) @ weights @ weights
    found = Prediction(circuit, ring(signal_noise=noise))(alphas)
    assert found[:3] == pytest.approx(expected / (2 * np.pi), abs=1e-7)


def test_a_noisy_response_is_built_once(monkeypatch):
    built, response_of = [], prediction_module.response_of
    monkeypatch.setattr(
        prediction_module, "response_of", lambda *given: built.append(given) or response_of(*given)
    )
    problem = ring(device="cavity")
    prediction = Prediction(as_run(circuit_of("complex"), problem), problem)
    alphas = np.linspace(1.5, 0, 3000) * np.exp(2.4j * np.arange(3000))
    few = prediction(alphas[:4])
    assert 0 < prediction.errors.total < 1
    assert prediction(alphas)[:4] == pytest.approx(few, abs=1e-6)
    assert len(built) == 1


@pytest.mark.parametrize("along_x", [False, True])
def test_a_wrong_phase_turns_the_displacement(along_x):
    ops = circuit_of("displacement").ops
    if along_x:
        ops = [CD(1j * op.alpha.imag) if isinstance(op, CD) else op for op in ops]
    ideal = Prediction(Circuit(ops), gq.Problem(band=(1, 3), range=(-1, 3), degree=2))
    nodes, weights = np.polynomial.legendre.leggauss(24)

    def error(degrees):
        alphas = -np.append(nodes, 2 + nodes) / np.sqrt(2) * np.exp(1j * np.radians(degrees))
        outside, inside = p_zero(ops, alphas).reshape(2, -1) @ weights / 4
        return outside + 0.5 - inside

    found = phase_errors_of(ideal, ideal)
    assert not found.is_estimate
    assert dict(found.errors) == pytest.approx({d: max(error(d), error(-d)) for d in (5, 20)})
    unknown = Prediction(circuit_of("complex"), ring())
    assert phase_errors_of(unknown, unknown) is None


def test_the_phase_error_under_noise_is_near_the_noisy_simulation(free):
    design = free.under(device="cavity")
    found = phase_errors_of(design.prediction, design.ideal_prediction)
    ops = [Signal("complex") if isinstance(op, Signal) else op for op in free.circuit.ops]
    problem = gq.Problem(signal="complex", band=(0, 1), range=(0, 2.3), degree=3, device="cavity")
    plane = Prediction(as_run(free.circuit.with_ops(ops), problem), problem)
    betas = (np.arange(80) + 0.5) / 40 * np.pi - np.pi
    inside = (free.problem.bands[0][0] < betas) & (betas < free.problem.bands[0][1])
    turned = [plane(-betas / np.sqrt(2) * np.exp(1j * np.radians(d))) for d in (20, -20)]
    assert found.is_estimate
    assert found.errors[20] == pytest.approx(np.abs(inside - turned).mean(1).max(), abs=1e-3)
    assert found.errors[20] > design.p_err + 5e-3
