"""Exports for a device that turns its oscillator at every gate, replayed on such a device."""

import numpy as np
import pytest
from qiskit import qasm2, qpy
from qiskit.quantum_info import Statevector
from replays import replay_ecd, replay_jaqal, replay_qasm3

import gqspi_compile as gq

pytestmark = pytest.mark.filterwarnings(
    "ignore::DeprecationWarning", "ignore::gqspi_compile.GqspiWarning"
)
TURN, BETA = 0.3, 1.1
AMPLITUDE = -BETA / np.sqrt(2)


def on_turning_device(design, entangler, max_kick=None):
    times = {"entangler_time": "0 s", "rotation_time": "0 s"}
    keys = {"entangler": entangler, "max_kick": max_kick, "turn_per_gate": f"{TURN} rad"}
    return design.under(device=times | keys)


def p_zero_without_turns(design):
    chance = design.response(BETA)
    return 1 - chance if design.circuit.inside else chance


REPLAYS = {
    "qasm3": lambda path, turn: replay_qasm3(path.read_text(), turn, beta=BETA),
    "ecd": lambda path, turn: replay_ecd(np.load(path), AMPLITUDE, turn),
    "jaqal": lambda path, turn: replay_jaqal(path.read_text(), AMPLITUDE, turn),
}


@pytest.mark.parametrize(
    ("name", "entangler", "max_kick"),
    [
        ("qasm3", "cd-z", None),
        ("qasm3", "ecd", 0.3),
        ("ecd", "ecd", None),
        ("ecd", "ecd", 0.3),
        ("jaqal", "cd-x", None),
        ("jaqal", "cd-z", 0.3),
    ],
)
def test_the_turns_cancel_on_the_device(name, entangler, max_kick, free, tmp_path):
    gq.export(on_turning_device(free, entangler, max_kick), tmp_path / name, format=name)
    wanted = p_zero_without_turns(free)
    assert REPLAYS[name](tmp_path / name, TURN) == pytest.approx(wanted, abs=1e-6)
    assert abs(REPLAYS[name](tmp_path / name, 0.0) - wanted) > 0.01


def test_the_formats_for_simulators_hold_the_turns_themselves(free, tmp_path):
    design, wanted = on_turning_device(free, "ecd"), p_zero_without_turns(free)
    for name in ("qasm2", "qpy"):
        gq.export(design, tmp_path / name, format=name, beta=BETA)
    with open(tmp_path / "qpy", "rb") as file:
        (fock,) = qpy.load(file)
    for circuit, qubit in ((qasm2.load(tmp_path / "qasm2"), 0), (fock, fock.num_qubits - 1)):
        state = Statevector(circuit.remove_final_measurements(inplace=False))
        assert state.probabilities([qubit])[0] == pytest.approx(wanted, abs=1e-4)
