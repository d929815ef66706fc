"""The error budget, and what each miscalibration costs."""

import numpy as np
import pytest

import gqspi_compile as gq
from gqspi_compile import passes
from gqspi_compile.analysis.calibration import calibration_costs
from gqspi_compile.analysis.prediction import Prediction
from gqspi_compile.circuit import CD, ECD, Circuit, Measure, Pulse, Signal
from gqspi_compile.simulation import response_of

from cases import HARSH, random_circuit

NO_NOISE = dict.fromkeys(
    ("oscillator_t1", "oscillator_t2", "heating_rate", "qubit_t1", "qubit_t2", "qubit_thermal",
     "readout_0_as_1", "readout_1_as_0"),
)  # fmt: skip


def on(device):
    """Kicks in every direction, which dephasing during the displacements harms."""
    problem = gq.Problem(band=(0, 1), range=(-1.3, 1.3), kappa=0.3, degree=2, device=device)
    return gq.Design(problem, random_circuit(7, gates=4), 0.3, "given")


def test_each_line_for_pulses_is_what_a_device_with_only_that_fault_adds():
    device = gq.Device.load("cavity-33khz").replace(oscillator_t2="200 us", qubit_thermal=None)
    device = device.replace(echo="plain")  # The builder's own choice would depend on the noise.
    design, quiet = on(device), device.replace(**NO_NOISE)
    budget, coherent = design.error_budget, on(quiet)
    assert sum(budget.values()) == pytest.approx(design.p_err)

    def error_with(**noise):
        """With the displacements that the noisy device chose."""
        circuit = passes.add_noise(design.executed.noiseless(), quiet.replace(**noise))
        return Prediction(circuit, coherent.problem).errors.total

    assert budget["ideal"] + budget["coherent errors"] == pytest.approx(error_with(), abs=3e-5)
    dephased = f"{1 / (1 / 200 - 1 / (2 * 631))} us"
    added = error_with(oscillator_t2=dephased) - error_with()
    lines = budget["oscillator dephasing"], budget["dephasing during displacements"]
    assert sum(lines) == pytest.approx(added, abs=3e-5)
    gates = passes.add_noise(design.executed.noiseless(), quiet.replace(oscillator_t2=dephased))
    undisplaced = Prediction(gates.at_gate_level(), design.problem).errors.total - budget["ideal"]
    # Gates take their noise at their two ends, which is right only to first order in their size.
    assert lines[0] == pytest.approx(undisplaced, rel=0.3)
    assert abs(lines[1]) > 2e-4


def test_miscalibration_has_its_own_line():
    design = on({**HARSH, "rotation_error": 0.05})
    budget = design.error_budget
    assert budget["miscalibration"] == pytest.approx(design.p_err - design.nominal_p_err)
    assert sum(budget.values()) == pytest.approx(design.p_err)
    assert "coherent errors" not in budget


@pytest.mark.parametrize("device", ["ion-trap", "cavity-33khz"])
def test_a_cost_is_the_worse_sign_of_a_full_simulation(device):
    design = on(device)
    circuit, problem = design.executed, design.problem
    costs = {cost.key: cost for cost in calibration_costs(circuit, problem)}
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
    assert calibration_costs(ideal.executed, ideal.problem) == ()
    instant = on({"entangler_time": "0 s", "rotation_time": "0 s"})
    costs = calibration_costs(instant.executed, instant.problem)
    assert [cost.key for cost in costs] == ["rotation", "kick"]


@pytest.mark.parametrize(("gate", "phase"), [(CD(0j), 0.7), (ECD(0j), 0.0)])
def test_a_detuned_qubit_makes_a_ramsey_fringe_that_an_echo_cancels(gate, phase):
    device = gq.Device(entangler_time="1 us", rotation_time="0 s")
    quarter = Pulse(np.pi / 2, np.pi / 2)
    circuit = Circuit((Signal("displacement"), quarter, gate, quarter, Measure()))
    detuned = passes.detune(circuit, device, qubit=0.7e6)
    assert response_of(detuned, 0, 0)(np.zeros(1)) == pytest.approx(np.sin(phase / 2) ** 2)
