"""Decay in closed form, as Kraus operators."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...arrays import Complexes, Reals
from ...circuit import CD, Circuit, Decay, QubitGate, Signal, Turn
from ...circuit.circuit import Elementary

_NEGLIGIBLE = 1e-12


def qubit_kraus(decay: Decay) -> list[Complexes]:
    """Relaxation and dephasing together."""
    stays, coherence = math.exp(-decay.relaxation), math.exp(-decay.qubit_dephasing)
    return [
        np.array([[1, 0], [0, math.sqrt(stays) * coherence]], complex),
        np.array([[0, 0], [0, math.sqrt(stays * (1 - coherence**2))]], complex),
        np.array([[0, math.sqrt(1 - stays)], [0, 0]], complex),
    ]


def superoperator(kraus: list[Complexes]) -> Complexes:
    """The 4×4 matrix that acts on a qubit's flattened density matrix."""
    return np.einsum("kab,kcd->acbd", kraus, np.conj(kraus)).reshape(4, 4)


def ladder_kraus(decay: Decay, cutoff: int) -> tuple[list[Reals], list[Reals]]:
    """Loss and heating, exactly, as a pure loss and then a pure gain.

    Entry k of the first list holds ⟨n|K|n+k⟩ for each n, and of the second ⟨n+k|K|n⟩.
    """
    share = -math.expm1(-decay.loss) / decay.loss if decay.loss else 1.0
    gain = 1 + decay.heating * share
    kept = math.exp(-decay.loss) / gain
    return _binomial(kept, 1.0, cutoff), _binomial(1 / gain, 1 / gain, cutoff)


def _binomial(kept: float, scale: float, cutoff: int) -> list[Reals]:
    weights = scale * kept ** np.arange(cutoff)
    terms = [np.sqrt(weights)]
    for k in range(1, cutoff):
        weights = weights[:-1] * (1 - kept) * (np.arange(cutoff - k) + k) / k
        if weights.max() < _NEGLIGIBLE and k > cutoff * (1 - kept):
            break
        terms.append(np.sqrt(weights))
    return terms


def with_merged_decay(circuit: Circuit) -> Iterator[Elementary]:
    """`circuit.elementary`, with each decay on the qubit alone or the oscillator alone.

    The oscillator's decay commutes with qubit gates and turns, so it is gathered into one step
    before each CD or signal. After the last of those it cannot change the outcome.
    """
    waiting = Decay()
    for op in circuit.elementary:
        if isinstance(op, Decay):
            waiting += replace(op, relaxation=0.0, qubit_dephasing=0.0)
            op = Decay(relaxation=op.relaxation, qubit_dephasing=op.qubit_dephasing)
        elif isinstance(op, CD | Signal) and waiting != Decay():
            yield waiting
            waiting = Decay()
        if isinstance(op, QubitGate | CD | Signal | Turn) or op != Decay():
            yield op
