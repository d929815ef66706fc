"""Each export is read back with its target's own parser, and replayed."""

import math
import operator
import subprocess
import sys

import numpy as np
import openqasm3
import pytest
import qutip
from openqasm3 import ast
from qiskit import qasm2
from qiskit.quantum_info import Statevector

import gqspi_compile as gq

from cases import vector_design

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
INSTANT = {"entangler_time": "0 s", "rotation_time": "0 s"}
CASES = {
    "plain": {},
    "quadratic": {"signal": "quadratic"},
    "squeeze": {"signal": "squeeze"},
    "dephased": {"dephasing": 0.05, "probe_squeeze": -0.2},
    "echoed": {"device": {**INSTANT, "entangler": "ecd", "max_kick": 0.2}},
    "along x": {"device": {**INSTANT, "entangler": "cd-x"}},
}


@pytest.fixture
def design(request):
    if request.param in CASES:
        return vector_design(**CASES[request.param])
    return request.getfixturevalue(request.param)


def designs(*names):
    return pytest.mark.parametrize("design", names, indirect=True)


def exported(design, tmp_path, name, beta=None):
    details = gq.export(design, tmp_path / name, format=name, beta=beta)
    return tmp_path / name, details


def value_of(node, beta):
    operators = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
    match node:
        case ast.FloatLiteral():
            return node.value
        case ast.Identifier():
            return {"pi": math.pi, "beta": beta}[node.name]
        case ast.UnaryExpression():
            return -value_of(node.expression, beta)
        case ast.FunctionCall():
            return getattr(np, node.name.name)(value_of(node.arguments[0], beta))
    return operators[node.op.name](value_of(node.lhs, beta), value_of(node.rhs, beta))


def replay_qasm3(text, beta=None):
    import hybridlane as hqml
    import pennylane as qml

    gates = {
        "u3": qml.U3, "rz": qml.RZ, "h": qml.Hadamard, "x": qml.PauliX, "cv_r": hqml.Rotation,
        "cv_d": hqml.Displacement, "cv_sq": hqml.Squeezing, "cv_cd": hqml.ConditionalDisplacement,
    }  # fmt: skip

    @qml.qnode(qml.device("default.hybrid", fock_level=64))
    def circuit():
        for gate in openqasm3.parse(text).statements:
            if isinstance(gate, ast.QuantumGate):
                arguments = [value_of(argument, beta) for argument in gate.arguments]
                gates[gate.name.name](*arguments, wires=[wire.name.name for wire in gate.qubits])
        return hqml.expval(qml.Z("q"))

    return (1 + float(circuit())) / 2


def inside(design, p_zero):
    return 1 - p_zero if design.circuit.inside else p_zero


@designs(*CASES, "free")
@pytest.mark.parametrize("beta", [0.5, -0.5])
def test_qasm3_replays_on_hybridlane(design, beta, tmp_path):
    fixed = exported(design, tmp_path, "qasm3", beta)[0].read_text()
    assert "input" not in fixed
    assert "// signal begins" in fixed
    assert inside(design, replay_qasm3(fixed)) == pytest.approx(design.response(beta), abs=1e-6)
    open_ = exported(design, tmp_path, "qasm3")[0].read_text()
    assert "input float[64] beta;" in open_
    assert inside(design, replay_qasm3(open_, beta)) == pytest.approx(
        design.response(beta), abs=1e-6
    )


@designs(*CASES, "free", "paper")
def test_qasm2_runs_on_plain_qubits(design, tmp_path):
    beta = 0.45 * design.problem.support[1]
    path, details = exported(design, tmp_path, "qasm2", beta)
    circuit = qasm2.load(path, strict=True)
    assert (circuit.num_qubits, circuit.count_ops()["measure"]) == (details["qubits"], 1)
    assert circuit.num_nonlocal_gates() == details["two_qubit_gates"]
    p_zero = Statevector(circuit.remove_final_measurements(inplace=False)).probabilities([0])[0]
    assert inside(design, p_zero) == pytest.approx(design.response(beta), abs=1e-4)


def test_qpy_runs_in_a_plain_qiskit_process(kicked, paper, tmp_path):
    gq.export(kicked, tmp_path / "fixed.qpy", format="qpy", beta=2.0)
    gq.export(paper, tmp_path / "open.qpy", format="qpy")
    script = """
import sys
sys.modules["bosonic_qiskit"] = sys.modules["gqspi_backends"] = None
from qiskit import qpy
from qiskit_aer import AerSimulator
for name, values in (("fixed", []), ("open", [1600])):
    (circuit,) = qpy.load(open(name + ".qpy", "rb"))
    run = AerSimulator(seed_simulator=1).run(circuit.assign_parameters(values), shots=200_000)
    print(run.result().get_counts()[str(circuit.metadata["inside"])] / 200_000)
"""
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert list(map(float, printed.split())) == pytest.approx(
        [kicked.response(2.0), paper.response(1600)], abs=4e-3
    )


def pulse(axis, angle):
    return (-0.5j * angle * (np.cos(axis) * qutip.sigmax() + np.sin(axis) * qutip.sigmay())).expm()


def p_zero_after(steps, levels=64):
    state = qutip.basis([2, levels], [0, 0])
    for step in steps:
        state = step @ state
    return state.ptrace(0).full()[0, 0].real


@designs("plain", "echoed", "along x", "free")
def test_the_ecd_table_replays(design, tmp_path):
    table, steps = np.load(exported(design, tmp_path, "ecd")[0]), []
    for i, (b, phi, theta) in enumerate(
        zip(table["betas"], table["phis"], table["thetas"], strict=True)
    ):
        if i == table["signal_index"]:
            steps.append(qutip.qeye(2) & qutip.displace(64, -1.1 / np.sqrt(2)))
        steps.append(pulse(phi, theta) & qutip.qeye(64))
        if b != 0:
            half = qutip.create(2) & qutip.displace(64, b / 2)
            steps.append(half + half.dag())
    assert (table["betas"][-1], table["inside"]) == (0, design.circuit.inside)
    assert inside(design, p_zero_after(steps)) == pytest.approx(design.response(1.1), abs=1e-8)


def test_kicks_that_a_pulse_builder_would_drop_are_warned_of(paper, tmp_path):
    with pytest.warns(gq.GqspiWarning, match="26 of 26 kicks"):
        exported(paper, tmp_path, "ecd")


def parsed_jaqal(text):
    from hybridlane.devices.sandia_qscout import jaqal
    from jaqalpaq.parser import parse_jaqal_string

    known = jaqal.get_boson_gate_defs() | jaqal.get_qubit_gate_defs()
    return parse_jaqal_string(text, autoload_pulses=False, inject_pulses=known).body.statements


@designs("plain", "along x", "free")
def test_jaqal_parses_and_replays(design, tmp_path):
    first, *gates, last = parsed_jaqal(exported(design, tmp_path, "jaqal", 1.1)[0].read_text())
    assert (first.name, last.name) == ("prepare_all", "measure_all")
    steps = []
    for gate in gates:
        qubit, *values = gate.parameters.values()
        if gate.name in ("R", "Rz"):
            turn = (
                pulse(*values) if gate.name == "R" else (-0.5j * values[0] * qutip.sigmaz()).expm()
            )
            steps.append(turn & qutip.qeye(64))
            continue
        axis = (
            qutip.qeye(2)
            if qubit.alias_index
            else {"zCD": qutip.sigmaz(), "xCD": qutip.sigmax()}[gate.name]
        )
        push = complex(*values[2:]) * qutip.create(64)
        steps.append((axis & (push - push.dag())).expm())
    assert inside(design, p_zero_after(steps)) == pytest.approx(design.response(1.1), abs=1e-8)


def test_tiny_numbers_and_hostile_titles_still_parse(tmp_path):
    design = vector_design(kappa=math.sqrt(2) * 1e-5, title="x\nreset q; */ /* \u2028measure_all é")
    assert len(parsed_jaqal(exported(design, tmp_path, "jaqal", 1e-5)[0].read_text())) < 25
    program = openqasm3.parse(exported(design, tmp_path, "qasm3", 1e-5)[0].read_text())
    assert not any(isinstance(statement, ast.QuantumReset) for statement in program.statements)
    assert (
        "reset"
        not in qasm2.load(exported(design, tmp_path, "qasm2", 1e-5)[0], strict=True).count_ops()
    )


@pytest.mark.parametrize(
    ("case", "name", "cause"),
    [
        ("squeeze", "jaqal", "squeeze signal"),
        ("quadratic", "jaqal", "quadratic signal"),
        ("dephased", "jaqal", "squeezed probe"),
        ("echoed", "jaqal", "ECD"),
        ("plain", "qasm2", "needs a value of beta"),
        ("squeeze", "qpy", "give beta"),
        ("plain", "qasm", "did you mean 'qasm3'"),
    ],
)
def test_what_a_format_cannot_hold_is_refused_by_name(case, name, cause, tmp_path):
    with pytest.raises(gq.InputError, match=cause):
        exported(vector_design(**CASES[case]), tmp_path, name)
    assert not list(tmp_path.iterdir())
