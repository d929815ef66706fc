"""The photons that the signal brings, by which the gates after it choose their echo."""

import numpy as np

from ..arrays import Reals
from ..circuit import Circuit, Signal
from ..circuit.ops import Entangler
from ..device import Device
from ..problem import Problem
from ..problem.points import size_rules
from .echoes import Echo
from .hardware import hardware_of


def signal_photons(problem: Problem) -> float:
    """The root mean square, over the prior, of the photons that the signal gives the vacuum."""
    low, high = problem.support
    rules = size_rules(problem, 1 / max(high - low, 1e-12), guarded=False)
    sizes, weights = (np.concatenate(parts) for parts in zip(*rules, strict=True))
    kind = problem.signal_kind
    squeezed = (kind.matrices(sizes) ** 2).sum((1, 2)) / 4 - 0.5
    return float(np.sqrt(weights @ (np.abs(kind.amplitudes(sizes)) ** 2 + squeezed) ** 2))


def photons_at_gates(circuit: Circuit) -> Reals:
    """For each entangler: zero before the signal, and `circuit.signal_photons` after it."""
    signalled = np.cumsum([isinstance(op, Signal) for op in circuit.gates])
    is_gate = np.array([isinstance(op, Entangler) for op in circuit.gates])
    return circuit.signal_photons * signalled[is_gate].astype(float)


def echoes_of(circuit: Circuit, device: Device) -> list[Echo]:
    """The echo that each entangler is played with."""
    return [hardware_of(device, photons).echo for photons in photons_at_gates(circuit).tolist()]
