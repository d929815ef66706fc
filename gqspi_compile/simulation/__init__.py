"""The physics of a circuit, with no Qiskit: a position grid, Fock states, density matrices."""

from .response import response_of

__all__ = ["response_of"]
