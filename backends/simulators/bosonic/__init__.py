"""The `bosonic-qiskit` backend: a `CVCircuit`, sampled by Qiskit Aer."""
