"""All that differs between kinds of signal. Nothing outside this package tests a kind's name."""

import math
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from ..arrays import Complexes, Reals, Values
from ..errors import InputError, unknown

KINDS: dict[str, "SignalKind"] = {}
"""By the name that `--signal` takes. Defining a subclass of `SignalKind` adds it."""


class ModeGate(NamedTuple):
    """D(value), exp(value·(a² − a†²)/2), or e^{−i·value·n}."""

    name: Literal["displace", "squeeze", "turn"]
    value: Any


class SignalKind:
    """A Gaussian operation on the oscillator, which takes (x, p) to `matrix @ (x, p) + shift`.

    A kind overrides `matrices` or `shifts`. It states the same operation again in `generator`,
    which the simulators in a Fock basis use, so that each route checks the other.
    """

    name: ClassVar[str]
    limit: ClassVar[float]
    """The largest size of a value that can be simulated."""
    symbol: ClassVar[str] = "β"
    is_complex: ClassVar[bool] = False
    """Whether values are complex. Bands, range and prior are then of their size."""
    translates: ClassVar[bool] = False
    """Whether the signal only shifts phase space, so that a displaced frame can carry it."""
    is_periodic: ClassVar[bool] = False
    """Whether the paper's circuit answers with a trigonometric polynomial in 2κβ.

    Such a signal has a default range, an offset, the convex route and a lower bound.
    """
    default_protocol: ClassVar[str] = "gqspi"
    lever: ClassVar[complex] = 0j
    """The direction of α in which to displace a probe, so that the signal moves its x the more.

    Zero where displacing the probe gains nothing.
    """
    typical_kick: ClassVar[float] = 1.0
    """Where the search for κ starts without the convex route, as κ·√(degree·|β|)."""
    open_qasm: ClassVar[tuple[str, ...]] = ()
    """OpenQASM 3 on `m[0]` in terms of `qasm_inputs`. Without it, an export needs a value."""
    qasm_inputs: ClassVar[tuple[str, ...]] = ("beta",)

    def __init_subclass__(cls) -> None:
        KINDS[cls.name] = cls()

    def matrices(self, values: Values) -> Reals:
        """How the signal maps (x, p), as [value, row, column]."""
        return np.tile(np.eye(2), (len(values), 1, 1))

    def shifts(self, values: Values) -> Reals:
        """What the signal adds to (x, p), as [value, quadrature]."""
        return np.zeros((len(values), 2))

    def generator(self, lowering: Any, raising: Any) -> Any:
        """The H for which a real value β acts as e^{iβH}, from any library's a and a†.

        A complex value acts as its size does, between two turns by its phase:
        e^{iφn}·e^{i|α|H}·e^{−iφn}.
        """
        raise NotImplementedError

    def amplitudes(self, values: Values) -> Complexes:
        """The coherent amplitude by which each value displaces the oscillator."""
        return self.shifts(values) @ np.array([1, 1j]) / math.sqrt(2)

    @property
    def value_per_amplitude(self) -> float:
        """For a real signal that translates: the value that displaces by an amplitude of one.

        It is negative if a positive value moves x backwards.
        """
        shift = self.shifts(np.ones(1))[0]
        return math.copysign(math.sqrt(2) / math.hypot(*shift), shift[0] or shift[1])

    def spanning(self, low: float, high: float, count: int) -> Values:
        """Values spread over a range, its ends included, at which to check a result."""
        return np.unique(np.linspace(low, high, count))

    def gates(self, value: Any) -> list[ModeGate]:
        """The signal at one value, as plain Gaussian gates in time order."""
        values = np.array([value])
        gates = []
        if not self.translates:
            first, squeeze, last = (float(part[0]) for part in euler(self.matrices(values)))
            gates += [ModeGate("turn", first), ModeGate("squeeze", squeeze), ModeGate("turn", last)]
        if self.translates or self.shifts(values).any():
            gates.append(ModeGate("displace", complex(self.amplitudes(values)[0])))
        return gates

    def __reduce__(self) -> tuple[Any, ...]:
        return kind_of, (self.name,)


def kind_of(name: str) -> SignalKind:
    if name not in KINDS:
        raise InputError(unknown("signal", name, KINDS))
    return KINDS[name]


def euler(matrices: Reals) -> tuple[Reals, Reals, Reals]:
    """The turn, squeeze and turn, in time order, that map (x, p) as each matrix does."""
    (a, b), (c, d) = matrices.transpose(1, 2, 0)
    total, difference = np.arctan2(b - c, a + d), np.arctan2(-b - c, d - a)
    return (
        (total + difference) / 2,
        np.arcsinh(np.hypot(a - d, b + c) / 2),
        (total - difference) / 2,
    )
