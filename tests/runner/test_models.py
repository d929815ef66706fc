"""Each backend is handed only what it understands, and is held to the model that it runs."""

from dataclasses import fields, replace
from typing import ClassVar

import numpy as np
import pytest

import gqspi_compile as gq
from gqspi_backends.simulators import lindblad
from gqspi_backends.simulators.bosonic import steps
from gqspi_backends.simulators.master_equation import QutipSampler
from gqspi_compile.circuit import Angles, Circuit, Decay, Measure, Pulse, Signal
from gqspi_compile.errors import VerificationError
from gqspi_compile.runner import Sampler, plugins
from gqspi_compile.runner.plugins import prepare
from gqspi_compile.simulation import response_of

from cases import random_circuit, vector_design

every_backend = pytest.mark.parametrize("backend", ["exact", "bosonic-qiskit", "qutip"])
SHORT = {"theta": (0.8, 1.1), "phi": (0.2, -0.9), "kappa": 0.7}


class OldPlugin(Sampler):
    """Written before complex signals, pulses and miscalibration."""

    given: ClassVar[list] = []

    def __init__(self, circuit, beta_range):
        self.given.append(circuit)
        self.response = response_of(circuit, *beta_range)

    def sample(self, betas, shots, rng):
        return rng.binomial(shots, self.response(betas))


@pytest.fixture
def plugin(monkeypatch):
    monkeypatch.setattr(plugins, "find", lambda *names: OldPlugin)
    monkeypatch.setattr(OldPlugin, "given", [])
    return OldPlugin


def test_a_sampler_for_real_values_is_not_handed_complex_ones(plugin):
    with pytest.raises(gq.InputError, match="written for real values"):
        prepare("bench", random_circuit(0, "complex"), (0, 1), {})
    assert plugin.given == []


def test_a_simulator_gets_miscalibrated_circuits_and_hardware_the_nominal_one(plugin, monkeypatch):
    circuit = Circuit((Pulse(np.pi, 0), Signal("displacement"), Measure()), rotation_error=0.1)
    count = prepare("bench", circuit, (0, 0), {}).sample(
        np.zeros(1), 10**6, np.random.default_rng(0)
    )
    assert count[0] / 1e6 == pytest.approx((1 - np.exp(-((0.1 * np.pi) ** 2) / 2)) / 2, abs=6e-4)
    assert len(plugin.given) > 1
    assert not any(each.is_miscalibrated for each in plugin.given)
    monkeypatch.setattr(plugin, "follows_model", False)
    prepare("bench", circuit, (0, 0), {})
    assert plugin.given[-1] == replace(circuit, rotation_error=0.0)


@every_backend
def test_a_kick_error_is_averaged_as_the_closed_form_says(backend):
    # Undone at β = 0 whatever the kick, this circuit gives cos²(κβ), with κ normally distributed.
    circuit = replace(Angles(0.5, (np.pi / 4, 0), (0, 0)).circuit(), kick_error=0.1)
    betas = np.array([0.0, 1.0, 3.0])
    wanted = (1 + np.cos(betas) * np.exp(-((0.1 * betas) ** 2) / 2)) / 2
    sampler = prepare(backend, circuit, (0, 3), {})
    assert sampler.probability(betas) == pytest.approx(wanted, abs=1e-5)
    counts = sampler.sample(betas, 100_000, np.random.default_rng(0))
    assert counts / 100_000 == pytest.approx(wanted, abs=5e-3)


@every_backend
def test_trials_on_a_miscalibrated_device(backend):
    device = {"entangler": "ecd", "entangler_time": "0 s", "rotation_time": "0 s"}
    design = vector_design(**SHORT, device=device | {"rotation_error": 0.1})
    result = gq.run_shots(design, beta=0, shots=20_000, backend=backend)
    assert 0.5 < result.p_inside < 0.99
    assert result.inside_count / 20_000 == pytest.approx(result.p_inside, abs=0.01)
    assert gq.run_trials(design, trials=300, backend=backend).predicted_error == design.p_err


@every_backend
def test_the_qubits_upward_jumps_are_honoured(backend):
    decay = Decay(relaxation=0.6, excitation=0.4)
    sampler = prepare(backend, Circuit((decay, Signal("displacement"), Measure()), 1), (0, 0), {})
    count = sampler.sample(np.zeros(1), 20_000, np.random.default_rng(0))[0]
    assert count / 20_000 == pytest.approx(0.4 * (1 - np.exp(-1)), abs=0.012)


def test_every_rate_of_decay_is_known_or_refused(monkeypatch):
    assert {rate.name for rate in fields(Decay)} == {*lindblad.DECAY_RATES} == {*steps.DECAY_RATES}
    monkeypatch.setattr("gqspi_backends.simulators.master_equation.DECAY_RATES", ("loss",))
    with pytest.raises(gq.InputError, match="would ignore this circuit's heating"):
        QutipSampler(Circuit((Decay(0.1, 0.1), Signal("displacement"), Measure())), (0, 1))


@pytest.fixture(scope="module")
def pulsed():
    return vector_design(**SHORT).under(device="cavity-33khz")


def test_a_design_for_pulses_runs_through_them_by_default(pulsed):
    for backend, name in ((None, "pulses"), ("exact", "exact")):
        result = gq.run_trials(pulsed, trials=20_000, backend=backend)
        assert (result.backend, result.left_out) == (name, None)
        assert result.predicted_error == pulsed.p_err


@pytest.mark.parametrize("backend", ["bosonic-qiskit", "qutip"])
def test_a_backend_of_gates_says_what_it_leaves_out(backend, pulsed):
    with pytest.warns(gq.GqspiWarning, match="runs gates, not waveforms"):
        result = gq.run_trials(pulsed, trials=200, backend=backend)
    assert result.design_error == pulsed.p_err != result.predicted_error
    assert "not waveforms" in str(result)
    assert "not waveforms" in result.to_dict()["left_out"]


def test_a_backend_of_gates_is_still_checked(pulsed, monkeypatch):
    right = QutipSampler.probability
    monkeypatch.setattr(QutipSampler, "probability", lambda *given: right(*given) + 3e-5)
    with pytest.raises(VerificationError, match="differ by"):
        gq.run_trials(pulsed, trials=10, backend="qutip")


def test_a_file_of_gates_warns_that_the_error_is_that_of_the_waveforms(pulsed, tmp_path):
    with pytest.warns(gq.GqspiWarning, match="holds ideal gates"):
        gq.export(pulsed, tmp_path / "table.npz", format="ecd")
