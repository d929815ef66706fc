"""Qiskit's own format, holding only gates that a plain Qiskit process knows."""

import io
from dataclasses import replace

import qiskit
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qpy

from gqspi_compile.runner import Export, ExportRequest

from ..simulators.bosonic.cvcircuit import cvcircuit_of
from .text import cautions_for_gates, open_inputs, starts_cold


def export(request: ExportRequest) -> Export:
    circuit = request.circuit.at_gate_level()
    cold = replace(circuit, probe=replace(circuit.probe, thermal=0.0))
    built = cvcircuit_of(cold, request.beta, request.beta_range)
    mode, qubit = QuantumRegister(built.num_qubits - 1, "m"), QuantumRegister(1, "q")
    metadata = {**built.metadata, "title": request.title}
    plain = QuantumCircuit(mode, qubit, ClassicalRegister(1, "c"), name="gqspi", metadata=metadata)
    for gate in built.data:
        plain.append(gate.operation, [built.find_bit(wire).index for wire in gate.qubits])
    plain.measure(qubit, 0)
    file = io.BytesIO()
    qpy.dump(plain, file)
    details = {
        **built.metadata,
        "qubits": plain.num_qubits,
        # A Qiskit reads the files of every earlier one, and may not read those of a later one.
        "needs": f"Qiskit {qiskit.__version__} or later (QPY version {qpy.QPY_VERSION})",
    }
    if request.beta is None:
        details["parameters"] = open_inputs(request)
    return Export(file.getvalue(), details, cautions_for_gates(request) + starts_cold(request))
