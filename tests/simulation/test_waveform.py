"""The master equation through waveforms, against QuTiP on the same samples."""

from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import qutip as qt

import gqspi_compile as gq
from gqspi_compile.circuit import (
    Circuit,
    Decay,
    Measure,
    Miscalibration,
    Probe,
    Pulse,
    Schedule,
    Signal,
    Turn,
)
from gqspi_compile.passes.noise import preparation
from gqspi_compile.pulses import build_waveforms
from gqspi_compile.simulation import response_of
from gqspi_compile.simulation.waveform import Conditions, Resolution, WaveformResponse

from pulse_oracles import mesolve_p_zero, quiet, random_circuit

# So small a displacement that the laboratory's frame holds it, and every term made to count.
HARSH = gq.Device(
    chi="-900 kHz", chi_prime="1 kHz", kerr="-2 kHz", max_displacement=1.2,
    displacement_time="20 ns", rotation_time="32 ns", signal_time="12 ns", sample_time="4 ns",
    oscillator_t1="20 us", oscillator_t2="12 us", heating_rate="5 /ms", qubit_t1="8 us",
    qubit_t2="6 us", qubit_thermal=0.1,
)  # fmt: skip
LEVELS = 22
A = qt.destroy(LEVELS)
P = 1j * (A.dag() - A) / np.sqrt(2)
SIGNALS = {
    "displacement": (-0.5, qt.displace(LEVELS, 0.5 / np.sqrt(2))),
    "complex": (0.2 - 0.3j, qt.displace(LEVELS, 0.2 - 0.3j)),
    "squeeze": (0.15, qt.squeeze(LEVELS, 0.15)),
    "quadratic": (0.15, (0.15j * P * P).expm()),
}


@pytest.mark.parametrize("kind", SIGNALS)
def test_every_signal_agrees_with_qutip_in_the_laboratory_frame(kind):
    (value, gate), circuit = SIGNALS[kind], random_circuit(1, 2, 0.4, kind=kind, device=HARSH)
    expected = mesolve_p_zero(build_waveforms(circuit, HARSH), HARSH, gate, LEVELS, displaced=False)
    response = WaveformResponse(circuit, 0 if kind == "complex" else -0.5, 0.5)
    assert response(np.array([value])) == pytest.approx([expected], abs=1e-5)


def test_a_mixed_probe_and_wrong_drives_agree_with_qutip():
    errors = Miscalibration(0.05, -0.08, qubit_detuning=4e5, oscillator_detuning=-3e5)
    device = HARSH.replace(echo="robust")
    circuit = random_circuit(2, 2, 0.4, device=device)
    circuit = replace(circuit, probe=Probe(0.05, 0.15, 0.4), miscalibration=errors)
    waves = build_waveforms(circuit, device)
    wrong = SimpleNamespace(
        dt=waves.dt,
        signal_sample=waves.signal_sample,
        qubit=1.05 * waves.qubit,
        oscillator=0.92 * waves.oscillator,
    )
    prepare = (-1j * waves.probe.turn * qt.num(LEVELS)).expm() * qt.squeeze(LEVELS, 0.15)
    probe = prepare * qt.thermal_dm(LEVELS, 0.05) * prepare.dag()
    value, gate = SIGNALS["displacement"]
    expected = mesolve_p_zero(
        wrong, device, gate, LEVELS, displaced=False, probe=probe, detunings=(4e5, -3e5)
    )
    assert response_of(circuit, -1, 1)(np.array([value])) == pytest.approx([expected], abs=1e-5)


TRANSMON = HARSH.replace(
    anharmonicity="70 MHz", oscillator_gain=1.1, qubit_gain=0.9, oscillator_detuning="400 kHz",
    qubit_detuning="-2 MHz", initial_excited=0.07, oscillator_t2=None,
    oscillator_dephasing="30 /ms",
)  # fmt: skip


@pytest.mark.parametrize("built_for", [TRANSMON, HARSH], ids=["its own pulses", "unshaped pulses"])
def test_a_transmon_on_imperfect_lines_agrees_with_qutip(built_for):
    circuit, (value, gate) = random_circuit(1, 2, 0.4, device=TRANSMON), SIGNALS["displacement"]
    waves = build_waveforms(circuit, built_for)
    circuit = replace(circuit, ops=(*preparation(TRANSMON), *circuit.ops), schedule=waves.schedule)
    expected = mesolve_p_zero(waves, TRANSMON, gate, LEVELS, displaced=False, tolerance=1e-8)
    assert response_of(circuit, -1, 1)(np.array([value])) == pytest.approx([expected], abs=3e-5)


def test_drives_that_overlap_far_from_the_origin_agree_with_qutip():
    device, bump = TRANSMON.replace(chi="300 kHz", initial_excited=None), np.hanning(8)
    oscillator, qubit = np.zeros((2, 30), complex)
    oscillator[:8], oscillator[20:28] = 4e8 * bump, -4e8 * np.exp(-0.2j) * bump
    qubit[4:12], qubit[14:22] = 6e7 * bump, 5e7j * bump
    waves = SimpleNamespace(dt=4e-9, oscillator=oscillator, qubit=qubit, signal_sample=13)
    circuit = Circuit((Signal("displacement"), Measure()), pulsed_on=device)
    circuit = replace(circuit, schedule=Schedule.of_samples(4e-9, oscillator, qubit, 13, 0))
    expected = mesolve_p_zero(waves, device, qt.displace(20, -0.5), 20, displaced=True)
    found = response_of(circuit, -1, 1)(np.array([0.5 * np.sqrt(2)]))
    assert found == pytest.approx([expected], abs=1e-4)


def test_dephasing_follows_a_drive_that_turns_between_two_pulses_of_the_qubit():
    device = HARSH.replace(chi="300 kHz", oscillator_t2=None, oscillator_dephasing="20 /ms")
    oscillator, qubit = np.zeros((2, 34), complex)
    oscillator[[2, 10, 16, 22, 30]] = 2.5j / 2e-8 * np.diff([0, 1, 1j, -1j, -1, 0])
    qubit[[0, 33]] = np.pi / 8e-8
    oscillator, qubit = np.repeat(oscillator, 5), np.repeat(qubit, 5)
    waves = SimpleNamespace(dt=4e-9, oscillator=oscillator, qubit=qubit, signal_sample=0)
    schedule = Schedule.of_samples(4e-9, oscillator, qubit, 0, 0)
    circuit = Circuit((Signal("displacement"), Measure()), pulsed_on=device, schedule=schedule)
    expected = mesolve_p_zero(waves, device, qt.qeye(36), 36, displaced=False, tolerance=1e-8)
    found = WaveformResponse(circuit, 0, 0, resolution=Resolution(4, 24, 1))(np.zeros(1))
    assert found == pytest.approx([expected], abs=5e-5)


@pytest.mark.parametrize("name", ["cavity-33khz", "cavity-15khz"])
def test_the_presets_agree_with_qutip_at_a_large_displacement(name):
    device = gq.Device.load(name, sample_time="4 ns")
    circuit = random_circuit(3, 2, 0.6, displacement=30, device=device)
    waves = build_waveforms(circuit, device)
    assert waves.displacements.max() > 25
    expected = mesolve_p_zero(
        waves, device, qt.displace(16, -0.3), 16, displaced=True, tolerance=1e-8
    )
    found = WaveformResponse(circuit, -1, 1)(np.array([0.3 * np.sqrt(2)]))
    assert found == pytest.approx([expected], abs=1e-5)


def test_the_problems_own_turns_and_dephasing_act_between_the_gates():
    device = quiet(kerr=None, chi_prime=None, rotation_time="2 ns", anharmonicity=None)
    circuit = random_circuit(4, 4, device=device)
    ops = list(circuit.ops)
    for place in (8, 5, 4, 2):
        ops[place:place] = [Turn(0.1 * place), Decay(dephasing=0.02)]
    circuit, values = circuit.with_ops(ops), np.linspace(-1, 1, 5)
    expected = response_of(circuit.at_gate_level(), -1, 1)(values)
    assert response_of(circuit, -1, 1)(values) == pytest.approx(expected, abs=2e-4)


def test_the_confirmed_resolution_holds_under_strong_dephasing():
    device = gq.Device.load("cavity-33khz", oscillator_t2="200 us")
    circuit, values = random_circuit(5, 4, displacement=30, device=device), np.linspace(-2, 2, 9)
    response = WaveformResponse(circuit, -2, 2)
    finer = WaveformResponse(circuit, -2, 2, resolution=Resolution(70, 90, 5))
    assert response(values) == pytest.approx(finer(values), abs=2e-5)


def test_gates_that_run_on_fewer_levels_give_what_the_whole_basis_does():
    stored = Path(__file__).parents[1] / "stored" / "design-2-readme.json"
    circuit, values = gq.Design.load(stored).executed, np.linspace(-7, 0, 15)
    response = WaveformResponse(circuit, -7, 0)
    assert max(response.resolution.savings) > 0
    whole = WaveformResponse(circuit, -7, 0, resolution=response.resolution._replace(savings=()))
    assert 0 < np.abs(response(values) - whole(values)).max() < 1e-5


def test_only_the_displacement_makes_dephasing_grow():
    device, values = gq.Device.load("cavity-33khz"), np.linspace(-1, 1, 5)
    circuit = random_circuit(6, 4, displacement=30, device=device)
    clean = replace(Conditions.of(device), rates=Decay())
    dephased = replace(clean, rates=Decay(dephasing=100.0))
    unmoved = replace(dephased, displaced_dephasing=False)
    none, some, full = (
        WaveformResponse(circuit, -1, 1, c)(values) for c in (clean, unmoved, dephased)
    )
    assert 0 < 50 * np.abs(some - none).max() < np.abs(full - none).max()


def test_a_long_wait_for_the_signal_is_a_ramsey_decay():
    """In the vacuum, with no kick, only the qubit's dephasing counts."""
    device = quiet(signal_time="150 us", qubit_t2="200 us", oscillator_dephasing="100 /s")
    there, back = Pulse(np.pi / 2, 0), Pulse(np.pi / 2, np.pi)
    circuit = Circuit((there, Signal("displacement"), back, Measure()), pulsed_on=device)
    quick = replace(circuit, pulsed_on=device.replace(signal_time="0 s"))
    long, short = (2 * WaveformResponse(one, 0, 0)(np.zeros(1)) - 1 for one in (circuit, quick))
    assert long == pytest.approx(short * np.exp(-150 / 200), abs=1e-4)


def test_the_dephasing_of_a_stretch_may_be_summed_in_parts(monkeypatch):
    circuit = random_circuit(6, 2, displacement=30, device=gq.Device.load("cavity-33khz"))
    values, resolution = np.linspace(-1, 1, 5), Resolution(20, 24)
    whole = WaveformResponse(circuit, -1, 1, resolution=resolution)(values)
    monkeypatch.setattr("gqspi_compile.simulation.waveform.steps._TABLE_ELEMENTS", 500)
    parts = WaveformResponse(circuit, -1, 1, resolution=resolution)(values)
    assert parts == pytest.approx(whole, abs=1e-12)


def test_too_many_photons_are_refused():
    with pytest.raises(gq.InputError, match="limit of 500 Fock levels"):
        response_of(random_circuit(0, 2, device=quiet()), -3000, 3000)


def test_noise_that_would_fill_the_basis_is_refused():
    device = gq.Device.load("cavity-33khz", oscillator_t2="10 us")
    with pytest.raises(gq.InputError, match=r"photons of noise.*oscillator_t2"):
        response_of(random_circuit(0, 4, displacement=30, device=device), -1, 1)
