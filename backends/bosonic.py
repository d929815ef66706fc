"""Take a design on into Bosonic Qiskit."""

from .simulators.bosonic.sampler import BosonicQiskitSampler, to_cvcircuit

__all__ = ["BosonicQiskitSampler", "to_cvcircuit"]
