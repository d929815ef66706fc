"""The paper's circuit G⁻¹ S G, from its angles."""

import math
from dataclasses import dataclass

from .circuit import Circuit, Probe
from .ops import CD, Measure, Op, Rotate, Signal


@dataclass(frozen=True)
class Angles:
    """G = R(θ_d, φ_d, 0)·CD ⋯ R(θ_1, φ_1, 0)·CD·R(θ_0, φ_0, λ_0), each CD a kick of `kappa`.

    The circuit undoes itself at β = `offset`, where it gives the bit 0 for certain. With
    `flip`, its last rotation also swaps the two outcomes, to suit an uneven readout.
    """

    kappa: float
    theta: tuple[float, ...]
    phi: tuple[float, ...]
    lambda0: float = 0.0
    offset: float = 0.0
    flip: bool = False

    @property
    def degree(self) -> int:
        return len(self.theta) - 1

    def circuit(
        self, signal: str = "displacement", inside: int = 0, probe: Probe | None = None
    ) -> Circuit:
        alpha = complex(0, self.kappa / math.sqrt(2))
        first = Rotate(self.theta[0], self.phi[0], self.lambda0)
        rotations = [first, *map(Rotate, self.theta[1:], self.phi[1:])]
        ops: list[Op] = [first]
        for rotation in rotations[1:]:
            ops += [CD(alpha), rotation]
        ops += [Signal(signal), rotations[-1].inverse]
        # Shifting x by the offset adds a Z rotation to each CD, which the next rotation absorbs.
        shift = math.remainder(2 * self.kappa * self.offset, 2 * math.pi)
        for rotation in reversed(rotations[:-1]):
            undo = rotation.inverse
            ops += [CD(alpha.conjugate()), Rotate(undo.theta, undo.phi, undo.lam - shift)]
        if self.flip:
            ops[-1] = Rotate(undo.theta, undo.phi, undo.lam - shift).flipped
        return Circuit((*ops, Measure()), inside, probe or Probe())
