"""The operations. ħ = 1, x = (a + a†)/√2, and the qubit's |0⟩ has Z = +1."""

import cmath
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complexes, Reals
from ..signals import SignalKind, kind_of
from .decay import Decay

NEGLIGIBLE = 1e-13
"""An angle or a matrix entry this small is rounding."""


def rotation_matrices(theta: ArrayLike, phi: ArrayLike, lam: ArrayLike) -> Complexes:
    """The matrix of `Rotate` for arrays of angles, in the last two axes."""
    cos, sin = np.cos(theta), np.sin(theta)
    left, right = np.exp(1j * np.asarray(phi)), np.exp(1j * np.asarray(lam))
    matrices = np.empty((*np.shape(theta), 2, 2), complex)
    matrices[..., 0, 0], matrices[..., 0, 1] = left * right * cos, left * sin
    matrices[..., 1, 0], matrices[..., 1, 1] = right * sin, -cos
    return matrices


def product_in_time(steps: Complexes) -> Complexes:
    """Of matrices in time order along the first axis. By pairs, as there may be thousands."""
    while len(steps) > 1:
        paired = len(steps) // 2 * 2
        steps = np.concatenate([steps[1:paired:2] @ steps[:paired:2], steps[paired:]])
    return steps[0]


def pulse_form(matrices: Complexes) -> tuple[Reals, Reals, Reals]:
    """The angle, axis and z for which each 2×2 unitary is `Pulse(angle, axis)`, then `PhaseZ(z)`.

    The angle is in [0, π]. At either end any axis would serve, and it is zero.
    """
    a, b, c, d = (matrices[..., row, column] for row in (0, 1) for column in (0, 1))
    cos, sin = np.abs(d), np.abs(c)
    axis = np.where(np.minimum(cos, sin) > NEGLIGIBLE, np.angle(1j * c * np.conj(d)), 0.0)
    undo = 1j * sin * np.exp(1j * axis)
    z = np.angle((d * cos - c * np.conj(undo)) * np.conj(a * cos + b * undo))
    return 2 * np.arctan2(sin, cos), axis, z


@dataclass(frozen=True)
class Rotate:
    """R(θ, φ, λ) = [[e^{i(λ+φ)} cos θ, e^{iφ} sin θ], [e^{iλ} sin θ, −cos θ]] on the qubit."""

    theta: float
    phi: float = 0.0
    lam: float = 0.0

    @property
    def matrix(self) -> Complexes:
        cos, sin = math.cos(self.theta), math.sin(self.theta)
        left, right = cmath.exp(1j * self.phi), cmath.exp(1j * self.lam)
        return np.array([[left * right * cos, left * sin], [right * sin, -cos]])

    @property
    def inverse(self) -> "Rotate":
        return Rotate(self.theta, -self.lam, -self.phi)

    @property
    def flipped(self) -> "Rotate":
        """This rotation and then X, up to a phase."""
        return Rotate(self.theta + math.pi / 2, math.pi - self.phi, self.lam)

    @classmethod
    def from_matrix(cls, matrix: Complexes) -> "Rotate":
        """The rotation that equals a 2×2 unitary up to a phase, with θ in [0, π/2]."""
        (a, b), (c, d) = matrix
        # With determinant −1 the entries are e^{i(φ+λ)/2} cos θ and e^{i(φ−λ)/2} sin θ.
        root = cmath.sqrt(b * c - a * d)
        total, difference = cmath.phase(a / root), cmath.phase(b / root)
        return cls(math.atan2(abs(b), abs(a)), total + difference, total - difference)


@dataclass(frozen=True)
class Pulse:
    """exp(−i·angle·(X cos axis + Y sin axis)/2): one physical pulse on the qubit."""

    angle: float
    axis: float

    @property
    def matrix(self) -> Complexes:
        cos, sin, turn = (
            math.cos(self.angle / 2),
            math.sin(self.angle / 2),
            cmath.exp(1j * self.axis),
        )
        return np.array([[cos, -1j * sin / turn], [-1j * sin * turn, cos]])


@dataclass(frozen=True)
class PhaseZ:
    """exp(−i·angle·Z/2), made by a change of frame: it takes no time."""

    angle: float

    @property
    def matrix(self) -> Complexes:
        return np.diag(np.exp([-0.5j * self.angle, 0.5j * self.angle]))


@dataclass(frozen=True)
class CD:
    """exp((α a† − α* a) σ), where σ is the qubit's Z or X. α = iκ/√2 gives e^{iκxσ}.

    On a device with pulses, `displacement` is the radius to which the gate drives the
    oscillator. None leaves that to the pulse builder.
    """

    alpha: complex
    axis: Literal["z", "x"] = "z"
    displacement: float | None = None

    @property
    def kick(self) -> float:
        return math.sqrt(2) * abs(self.alpha)


@dataclass(frozen=True)
class ECD:
    """The echoed gate D(b/2)|1⟩⟨0| + D(−b/2)|0⟩⟨1|, which is CD(b/2) and then X."""

    b: complex
    displacement: float | None = None

    @property
    def kick(self) -> float:
        return abs(self.b) / math.sqrt(2)


@dataclass(frozen=True)
class Signal:
    """What nature does to the oscillator. `kind` names one of `signals.KINDS`."""

    kind: str

    @property
    def action(self) -> SignalKind:
        return kind_of(self.kind)


@dataclass(frozen=True)
class Turn:
    """e^{−iγn} on the oscillator, with γ = angle + spread·ξ.

    ξ is standard normal, drawn once per shot and shared by every `Turn` in the circuit.
    """

    angle: float
    spread: float = 0.0


@dataclass(frozen=True)
class Measure:
    """Read the qubit along Z, with a chance of reporting each bit as the other."""

    zero_as_one: float = 0.0
    one_as_zero: float = 0.0


QubitGate = Rotate | Pulse | PhaseZ
Entangler = CD | ECD


@dataclass(frozen=True)
class Timed:
    """A gate during which `decay` acts."""

    gate: QubitGate | Entangler | Signal
    decay: Decay


Op = QubitGate | Entangler | Signal | Turn | Decay | Timed | Measure


def spares_qubit(op: Op) -> bool:
    """Whether an operation acts on the oscillator alone, so that qubit gates commute with it."""
    return isinstance(op, Signal | Turn) or (isinstance(op, Decay) and not op.on_qubit)


HADAMARD = Rotate(math.pi / 4)
FLIP = Rotate(math.pi / 2)
