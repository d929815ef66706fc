"""Qiskit's own format, holding only gates that a plain Qiskit process knows."""

import io
from dataclasses import replace

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qpy

from gqspi_compile.runner import Export, ExportRequest

from ..simulators.bosonic.sampler import cvcircuit_of
from .text import starts_cold


def export(request: ExportRequest) -> Export:
    cold = replace(request.circuit, probe=replace(request.circuit.probe, thermal=0.0))
    built = cvcircuit_of(cold, request.beta, request.beta_range)
    mode, qubit = QuantumRegister(built.num_qubits - 1, "m"), QuantumRegister(1, "q")
    metadata = {**built.metadata, "title": request.title}
    plain = QuantumCircuit(mode, qubit, ClassicalRegister(1, "c"), name="gqspi", metadata=metadata)
    for gate in built.data:
        plain.append(gate.operation, [built.find_bit(wire).index for wire in gate.qubits])
    plain.measure(qubit, 0)
    file = io.BytesIO()
    qpy.dump(plain, file)
    return Export(
        file.getvalue(), {**built.metadata, "qubits": plain.num_qubits}, starts_cold(request)
    )
