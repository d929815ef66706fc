"""Decay in closed form, as Kraus operators."""

import math
from collections.abc import Iterator

import numpy as np

from ...arrays import Complexes, Reals
from ...circuit import CD, Circuit, Decay, QubitGate, Signal, Turn
from ...circuit.circuit import Elementary

_NEGLIGIBLE = 1e-12


def qubit_kraus(decay: Decay) -> list[Complexes]:
    """Relaxation, excitation and dephasing together."""
    jumps = decay.relaxation + decay.excitation
    share = -math.expm1(-jumps) / jumps if jumps else 1.0
    down, up = decay.relaxation * share, decay.excitation * share
    coherence = math.exp(-jumps / 2 - decay.qubit_dephasing)
    stays = math.sqrt(1 - up)
    kraus = [
        [[stays, 0], [0, coherence / stays]],
        [[0, 0], [0, math.sqrt(max(0.0, 1 - down - (coherence / stays) ** 2))]],
        [[0, math.sqrt(down)], [0, 0]],
    ]
    if up:
        kraus.append([[0, 0], [math.sqrt(up), 0]])
    return list(np.array(kraus, complex))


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
            waiting, op = waiting + op.oscillator_part, op.qubit_part
        elif isinstance(op, CD | Signal) and waiting != Decay():
            yield waiting
            waiting = Decay()
        if isinstance(op, QubitGate | CD | Signal | Turn) or op != Decay():
            yield op
