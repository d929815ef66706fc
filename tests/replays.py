"""Run exported files as their targets would, in code that imports nothing of the product.

Each returns the chance that the qubit ends in |0⟩. `turn` is a device that turns its oscillator
by that angle during every entangler, half before the kick and half after.
"""

import math
import operator
import re

import numpy as np
import openqasm3
import qutip
from openqasm3 import ast

LEVELS = 64


def value_of(node, inputs):
    operators = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
    match node:
        case ast.FloatLiteral():
            return node.value
        case ast.Identifier():
            return {"pi": math.pi, **inputs}[node.name]
        case ast.UnaryExpression():
            return -value_of(node.expression, inputs)
        case ast.FunctionCall():
            return getattr(np, node.name.name)(value_of(node.arguments[0], inputs))
    return operators[node.op.name](value_of(node.lhs, inputs), value_of(node.rhs, inputs))


def replay_qasm3(text, turn=None, **inputs):
    """On hybridlane's simulator. A device with its own `turn` skips the file's stray turns."""
    import hybridlane as hqml
    import pennylane as qml

    gates = {
        "u3": qml.U3, "rz": qml.RZ, "h": qml.Hadamard, "x": qml.PauliX, "cv_r": hqml.Rotation,
        "cv_d": hqml.Displacement, "cv_sq": hqml.Squeezing, "cv_cd": hqml.ConditionalDisplacement,
    }  # fmt: skip
    if turn is not None:
        text = re.sub(r"// stray turn.*\n.*\n", "", text)
        text = re.sub(r"cv_cd.*", rf"cv_r({turn / 2}) m[0];\g<0>cv_r({turn / 2}) m[0];", text)

    @qml.qnode(qml.device("default.hybrid", fock_level=LEVELS))
    def circuit():
        for gate in openqasm3.parse(text).statements:
            if isinstance(gate, ast.QuantumGate):
                arguments = [value_of(argument, inputs) for argument in gate.arguments]
                gates[gate.name.name](*arguments, wires=[wire.name.name for wire in gate.qubits])
        return hqml.expval(qml.Z("q"))

    return (1 + float(circuit())) / 2


def _pulse(axis, angle):
    spin = np.cos(axis) * qutip.sigmax() + np.sin(axis) * qutip.sigmay()
    return (-0.5j * angle * spin).expm() & qutip.qeye(LEVELS)


def _displaced(amplitude):
    return qutip.qeye(2) & qutip.displace(LEVELS, amplitude)


def _turning(gate, turn):
    half = qutip.qeye(2) & (-0.5j * turn * qutip.num(LEVELS)).expm()
    return [half, gate, half]


def _p_zero_after(steps, first_level=0):
    state = qutip.basis([2, LEVELS], [0, first_level])
    for step in steps:
        state = step @ state
    return state.ptrace(0).full()[0, 0].real


def replay_ecd(table, amplitude, turn=0.0):
    """`amplitude` is the signal's coherent amplitude."""
    steps, blocks = [], zip(table["betas"], table["phis"], table["thetas"], strict=True)
    for i, (b, phi, theta) in enumerate(blocks):
        if i == table["signal_index"]:
            steps.append(_displaced(amplitude))
        steps.append(_pulse(phi, theta))
        if b != 0:
            half = qutip.create(2) & qutip.displace(LEVELS, b / 2)
            steps += _turning(half + half.dag(), turn)
    return _p_zero_after(steps)


def parsed_jaqal(text):
    from hybridlane.devices.sandia_qscout import jaqal
    from jaqalpaq.parser import parse_jaqal_string

    known = jaqal.get_boson_gate_defs() | jaqal.get_qubit_gate_defs()
    return parse_jaqal_string(text, autoload_pulses=False, inject_pulses=known).body.statements


def replay_jaqal(text, amplitude=0.0, turn=0.0, scale=1.0, first_level=0):
    """Nature displaces by `amplitude` at the signal's mark. The trap's kicks are `scale` large."""
    first, *gates, last = parsed_jaqal(re.sub("// signal begins.*", "Px q[1]", text))
    assert (first.name, last.name) == ("prepare_all", "measure_all")
    steps = []
    for gate in gates:
        qubit, *values = gate.parameters.values()
        if gate.name == "Px":
            steps.append(_displaced(amplitude))
        elif gate.name == "R":
            steps.append(_pulse(*values))
        elif gate.name == "Rz":
            steps.append((-0.5j * values[0] * qutip.sigmaz()).expm() & qutip.qeye(LEVELS))
        elif qubit.alias_index == 1:
            steps.append(_displaced(scale * complex(*values[2:])))
        else:
            axis = {"zCD": qutip.sigmaz(), "xCD": qutip.sigmax()}[gate.name]
            push = scale * complex(*values[2:]) * qutip.create(LEVELS)
            steps += _turning((axis & (push - push.dag())).to("dense").expm(), turn)
    return _p_zero_after(steps, first_level)
