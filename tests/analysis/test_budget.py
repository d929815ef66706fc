"""The error budget, and what each miscalibration costs."""

import numpy as np
import pytest
from scipy.linalg import expm, polar

import gqspi_compile as gq
from gqspi_compile import passes
from gqspi_compile.analysis.budget import error_budget
from gqspi_compile.analysis.prediction import Prediction
from gqspi_compile.analysis.variants import Variants
from gqspi_compile.circuit import CD, ECD, Circuit, Measure, Pulse, Schedule, Signal
from gqspi_compile.simulation import response_of

from cases import HARSH, ROOT, random_circuit
from pulse_oracles import quiet

STORED = ROOT / "tests" / "stored" / "design-2-pulses.json"


def on(device):
    """Kicks in every direction, which dephasing during the displacements harms."""
    problem = gq.Problem(band=(0, 1), range=(-1.3, 1.3), kappa=0.3, degree=2, device=device)
    return gq.Design(problem, random_circuit(7, gates=4), 0.3, "given")


def test_each_line_for_pulses_is_what_the_waveforms_gain_on_a_device_with_only_that_fault():
    alone = {
        "oscillator loss": {"oscillator_t1": "300 us"},
        "oscillator heating": {"heating_rate": "300 /s"},
        "dephasing": {"oscillator_dephasing": "2 /ms"},
        "qubit dephasing": {"qubit_t2": "100 us"},
        "preparation": {"initial_excited": 0.02},
        "readout": {"readout_0_as_1": 0.01, "readout_1_as_0": 0.04},
    }
    device = quiet(**{key: value for keys in alone.values() for key, value in keys.items()})
    design = gq.Design.load(STORED).under(device=device)
    budget, coherent = dict(design.error_budget), design.played_on(quiet()).p_err
    budget["dephasing"] = budget["oscillator dephasing"] + budget["dephasing during displacements"]
    assert budget["ideal"] + budget["coherent errors"] + budget["leakage"] == pytest.approx(
        coherent, abs=3e-5
    )
    for name, keys in alone.items():
        added = design.played_on(quiet(**keys)).p_err - coherent
        assert abs(added) > 1e-4
        assert budget[name] == pytest.approx(added, abs=3e-5)
    # A source that had no line would be left in the interplay, which is of second order.
    assert abs(budget["interplay"]) < 0.1 * sum(abs(budget[name]) for name in alone)


def test_leakage_is_what_the_third_level_keeps():
    """A half turn with no DRAG, against the closed form for a sudden drive of three levels."""
    gap, drive, samples = 2 * np.pi * 60e6, np.pi / 2 / 20e-9, 20
    problem = on(quiet(anharmonicity="60 MHz")).problem
    schedule = Schedule.of_samples(1e-9, np.zeros(samples), np.full(samples, drive), 0, 0)
    ops = Signal("displacement"), Measure()
    circuit = Circuit(
        ops,
        pulsed_on=problem.device.replace(chi="1 Hz", chi_prime=None, kerr=None),
        schedule=schedule,
    )
    ladder = drive * np.diag([1, np.sqrt(2)], 1)
    exact = expm(-20e-9j * (ladder + ladder.T + np.diag([0, 0, -gap])))
    stays = abs(exact[0, 0]) ** 2, abs(polar(exact[:2, :2])[0][0, 0]) ** 2
    nominal = Prediction(circuit, problem).errors.total
    budget = error_budget(Variants(circuit, problem, nominal), 0, 0, is_miscalibrated=False)
    inside = 1 / 2.6
    assert budget["leakage"] == pytest.approx((1 - 2 * inside) * (stays[0] - stays[1]), rel=1e-3)
    assert abs(budget["leakage"]) > 1e-4


def test_the_claims_dependence_on_t2_is_stated_where_the_dephasing_is_a_small_difference():
    design = gq.Design.load(STORED)
    shorter = design.played_on(design.problem.device.replace(oscillator_t2="927 us"))
    assert design.t2_cost == pytest.approx(shorter.p_err - design.p_err, abs=3e-5)
    assert any(f"adds {design.t2_cost:.2g}" in note for note in design.notes)
    direct = design.problem.device.replace(oscillator_t2=None, oscillator_dephasing="103.9 /s")
    assert design.played_on(direct).p_err == pytest.approx(design.p_err, abs=2e-5)
    assert design.played_on(direct).t2_cost is None


def test_miscalibration_has_its_own_line():
    design = on({**HARSH, "rotation_error": 0.05})
    budget = design.error_budget
    assert budget["miscalibration"] == pytest.approx(design.p_err - on(HARSH).p_err, abs=1e-6)
    assert "coherent errors" not in budget


@pytest.mark.parametrize("device", ["ion-trap", "cavity-33khz"])
def test_a_cost_is_the_worse_sign_of_a_full_simulation(device):
    design = on(device)
    circuit, problem = design.executed, design.problem
    costs = {cost.key: cost for cost in design.calibration_costs}
    assert list(costs) == ["rotation", "kick", "qubit_detuning", "oscillator_detuning"]
    shots = {
        "rotation": lambda by: circuit.miscalibrated(by, 0),
        "oscillator_detuning": lambda by: passes.detune(
            circuit, problem.device, oscillator=2 * np.pi * by
        ),
    }
    for key, shot in shots.items():
        offset = costs[key].offset
        worse = max(Prediction(shot(by), problem).errors.total for by in (offset, -offset))
        assert costs[key].added_error == pytest.approx(worse - design.p_err, abs=3e-5)


def test_no_device_has_nothing_to_calibrate_and_no_time_has_no_detuning():
    ideal = on(None)
    assert ideal.calibration_costs == ()
    instant = on({"entangler_time": "0 s", "rotation_time": "0 s"})
    costs = instant.calibration_costs
    assert [cost.key for cost in costs] == ["rotation", "kick"]


@pytest.mark.parametrize(("gate", "phase"), [(CD(0j), 0.7), (ECD(0j), 0.0)])
def test_a_detuned_qubit_makes_a_ramsey_fringe_that_an_echo_cancels(gate, phase):
    device = gq.Device(entangler_time="1 us", rotation_time="0 s")
    quarter = Pulse(np.pi / 2, np.pi / 2)
    circuit = Circuit((Signal("displacement"), quarter, gate, quarter, Measure()))
    detuned = passes.detune(circuit, device, qubit=0.7e6)
    assert response_of(detuned, 0, 0)(np.zeros(1)) == pytest.approx(np.sin(phase / 2) ** 2)
