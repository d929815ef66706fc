"""Drive errors: one shot's circuit, and the average over shots."""

from dataclasses import replace

import numpy as np
import pytest

import gqspi_compile as gq
from gqspi_compile import passes
from gqspi_compile.circuit import CD, ECD, Circuit, Measure, Miscalibration, Pulse, Rotate, Signal
from gqspi_compile.simulation import response_of
from gqspi_compile.simulation.response import bandwidth_of

from cases import HARSH, random_circuit

BETAS = np.array([-2.0, 0.3, 1.5])
SIGNAL = Signal("displacement")


def response(circuit):
    return response_of(circuit, BETAS[0], BETAS[-1])(BETAS)


@pytest.mark.parametrize("gate", [Pulse(2.0, 0.4), Rotate(1.0, 0.3, -0.7)])
def test_a_pulse_of_uncertain_strength_has_a_gaussian_fringe(gate):
    circuit = Circuit((gate, SIGNAL, Measure()), rotation_error=0.2)
    assert response(circuit) == pytest.approx((1 + np.cos(2) * np.exp(-(0.4**2) / 2)) / 2, abs=1e-7)


def test_a_kick_of_uncertain_size_matches_a_fine_sum():
    meter = (SIGNAL, Pulse(np.pi / 2, 0), CD(0.8j), Pulse(-np.pi / 2, 0), Measure())
    draws = np.linspace(-7, 7, 2001)
    kicks = 0.8 * np.sqrt(2) * (1 + 0.15 * draws[:, None])
    fringes = (1 + np.exp(-(kicks**2)) * np.cos(2 * kicks * BETAS)) / 2
    expected = np.average(fringes, 0, np.exp(-(draws**2) / 2))
    assert response(Circuit(meter, kick_error=0.15)) == pytest.approx(expected, abs=1e-6)


def test_an_echo_errs_as_any_pulse_does():
    echo = Circuit((SIGNAL, ECD(0j), Measure()))
    assert response(echo.miscalibrated(0.1, 0)) == pytest.approx(np.sin(0.05 * np.pi) ** 2)
    circuit = passes.virtual_z(passes.to_echoed(random_circuit(1)))
    assert response(circuit.miscalibrated(1e-12, 0)) == pytest.approx(response(circuit), abs=1e-10)


def test_the_sparse_average_is_that_of_the_whole_gauss_rule():
    device = gq.Device(**HARSH, entangler="ecd", rotation_error=0.04, kick_error=0.05)
    circuit = passes.add_noise(passes.lower(random_circuit(2, gates=3), device), device)
    rule = circuit.miscalibrations(5)
    assert len(rule) == 25
    expected = sum(weight * response(shot) for weight, shot in rule)
    assert response(circuit) == pytest.approx(expected, abs=3e-6)
    assert np.abs(expected - response(circuit.nominal())).max() > 100 * 3e-6


def test_waveforms_take_their_errors_whole_and_gates_take_them_apart():
    device = gq.Device.load("cavity-33khz").replace(kick_error=0.02)
    circuit = passes.add_noise(passes.lower(random_circuit(3), device), device)
    shot = circuit.miscalibrated(0.0, 0.1)
    assert (shot.ops, shot.miscalibration) == (circuit.ops, Miscalibration(kick=0.1))
    assert not shot.is_miscalibrated
    assert shot.at_gate_level().kicks == pytest.approx(1.1 * np.array(circuit.kicks))
    assert shot.noiseless() == circuit.noiseless()


def test_an_average_that_does_not_converge_is_refused():
    circuit = Circuit((Pulse(300.0, 0), SIGNAL, Measure()), rotation_error=0.2)
    with pytest.raises(gq.InputError, match="lower rotation_error"):
        response(circuit)


def test_the_bandwidth_is_per_unit_of_the_value():
    real = random_circuit(5)
    ops = [Signal("complex") if op == SIGNAL else op for op in real.ops]
    assert bandwidth_of(real.with_ops(ops)) == pytest.approx(np.sqrt(2) * bandwidth_of(real))
    assert bandwidth_of(replace(real, kick_error=0.05)) > bandwidth_of(real) > 0
