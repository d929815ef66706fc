"""A circuit with decay as density matrices in double precision, from which figures are reported.

In the laboratory frame the state runs forward to the signal and the measurement runs back to it,
so the cost hardly grows with the number of values. In the displaced frame each value has its own
small state.
"""

from collections.abc import Iterable

import numpy as np

from ...arrays import Reals, Values
from ...circuit import Probe, Signal
from ...circuit.circuit import Elementary
from ..fock import FrameName
from .overlap import overlaps
from .steps import Operation, qubit_effect, starting_state, steps_of

_CHUNK_ELEMENTS = 2**17
"""Of one block of the states that are run together, which then stay in the processor's cache."""


class Evolution:
    """Operations from `with_merged_decay`, run at a cutoff. Maps values to the chance of |0⟩."""

    def __init__(
        self, ops: Iterable[Elementary], probe: Probe, frame: FrameName, cutoff: int
    ) -> None:
        before: list[Operation] = []
        self._after: list[Operation] = []
        side, origin, self._cutoff = before, np.zeros(1, complex), cutoff
        for op in ops:
            if isinstance(op, Signal):
                side, self._kind = self._after, op.action
            else:
                side.append(op)
        self._state = starting_state(probe, cutoff)
        for step in steps_of(before, origin, cutoff):
            self._state = step.apply(self._state)
        self._in_laboratory = None
        if frame == "laboratory":
            effect = qubit_effect(1, 0, cutoff)
            for step in reversed(steps_of(self._after, origin, cutoff)):
                effect = step.apply(effect, adjoint=True)
            self._in_laboratory = overlaps(self._kind, self._state, effect)

    def __call__(self, values: Values) -> Reals:
        if self._in_laboratory is not None:
            return self._in_laboratory(values)
        size = max(1, _CHUNK_ELEMENTS // self._cutoff**2)
        chunks = np.split(values, range(size, len(values), size))
        return np.concatenate([self._displaced(chunk) for chunk in chunks])

    def _displaced(self, values: Values) -> Reals:
        states = np.repeat(self._state, len(values), 0)
        for step in steps_of(self._after, self._kind.amplitudes(values), self._cutoff):
            states = step.apply(states)
        return np.einsum("bnn->b", states[:, 0, 0]).real
