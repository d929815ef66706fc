"""The `bosonic-qiskit` backend: a `CVCircuit`, sampled by Qiskit Aer."""

from .sampler import BosonicQiskitSampler, to_cvcircuit

__all__ = ["BosonicQiskitSampler", "to_cvcircuit"]
