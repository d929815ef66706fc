"""Take a design on into Bosonic Qiskit."""

from .simulators.bosonic.cvcircuit import to_cvcircuit
from .simulators.bosonic.sampler import BosonicQiskitSampler

__all__ = ["BosonicQiskitSampler", "to_cvcircuit"]
