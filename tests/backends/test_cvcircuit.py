"""Bosonic Qiskit can cut a design's circuit into parts, as its animations do."""

import bosonic_qiskit
import pytest

from gqspi_backends.bosonic import to_cvcircuit

from cases import vector_design

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore:Discretization")
SHORT = {"theta": (0.3, 1.1, 0.7), "phi": (0.2, -0.9, 1.4)}


@pytest.mark.parametrize(
    ("options", "is_open"),
    [({}, False), ({}, True), ({"signal": "quadratic", "dephasing": 0.1}, False)],
)
def test_the_discretized_circuit_gives_the_same_answer(options, is_open):
    design = vector_design(**SHORT, **options)
    circuit = to_cvcircuit(design, beta=None if is_open else 0.6, measure=False)
    if is_open:
        circuit = circuit.assign_parameters({"beta": 0.6})
    state, _, _ = bosonic_qiskit.util.simulate(circuit, discretize=True, return_fockcounts=False)
    chance = state.probabilities([circuit.num_qubits - 1])[circuit.metadata["inside"]]
    assert chance == pytest.approx(design.response(0.6), abs=1e-6)


def test_a_thermal_probe_and_the_measurement_are_left_whole():
    circuit = to_cvcircuit(vector_design(**SHORT, probe_thermal=0.1), beta=0.6)
    whole = circuit.count_ops()
    parts = bosonic_qiskit.discretize.discretize_single_circuit(circuit, 3)[0].count_ops()
    assert (parts["kraus"], parts["measure"], parts["cD"]) == (whole["kraus"], 1, 3 * whole["cD"])
