"""A circuit: the oscillator's starting state, the operations, and what the outcome means."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from ..arrays import Reals
from ..device import Device
from ..errors import InputError
from ..signals import SignalKind, kind_of
from .decay import Decay
from .miscalibration import Miscalibration, gauss_rule, with_drive_errors
from .ops import (
    CD,
    ECD,
    FLIP,
    HADAMARD,
    Entangler,
    Measure,
    Op,
    QubitGate,
    Signal,
    Timed,
    Turn,
)
from .schedule import Schedule

Elementary = QubitGate | CD | Signal | Turn | Decay


@dataclass(frozen=True)
class Probe:
    """A thermal state of `thermal` photons, scaled in x by e^{−squeeze}, then turned by `turn`."""

    thermal: float = 0.0
    squeeze: float = 0.0
    turn: float = 0.0

    @property
    def x_variance(self) -> float:
        """The variance of x before the turn."""
        return (self.thermal + 0.5) * math.exp(-2 * self.squeeze)


@dataclass(frozen=True)
class Circuit:
    """`ops` in time order, with one `Signal` and a final `Measure`. The qubit starts in |0⟩.

    `inside` is the reported bit that means "inside". With `pulsed_on`, the circuit runs as that
    device's waveforms, and the decay among `ops` only approximates what they do. The errors are
    the relative standard deviations of the two drives' amplitudes, drawn once for each shot.
    `miscalibration` is one such draw, for the waveforms: gates take theirs into `ops`.
    `signal_photons` is the root mean square of the photons that the signal brings, by which the
    pulse builder picks the echoes after it. `schedule` fixes the waveforms, whatever device they
    were built for. Without one, they are built for `pulsed_on`.
    """

    ops: tuple[Op, ...]
    inside: int = 0
    probe: Probe = Probe()
    pulsed_on: Device | None = None
    rotation_error: float = 0.0
    kick_error: float = 0.0
    miscalibration: Miscalibration = Miscalibration()  # noqa: RUF009 (it is frozen)
    signal_photons: float = 0.0
    schedule: Schedule | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "ops", tuple(self.ops))
        for op in self.ops:
            if not isinstance(op, Op):
                raise InputError(f"a circuit holds operations, but was given {op!r}")
        gates = self.gates
        if sum(isinstance(op, Signal) for op in gates) != 1:
            raise InputError("a circuit must hold exactly one signal")
        if [i for i, op in enumerate(gates) if isinstance(op, Measure)] != [len(gates) - 1]:
            raise InputError("a circuit must end with its only measurement")
        if self.inside not in (0, 1):
            raise InputError(f"inside must be 0 or 1, but was {self.inside!r}")

    def with_ops(self, ops: Iterable[Op]) -> "Circuit":
        """A schedule is kept only for the same gates, among whatever noise."""
        changed = replace(self, ops=tuple(ops))
        if self.schedule is None or changed.driven == self.driven:
            return changed
        return replace(changed, schedule=None)

    @property
    def driven(self) -> list[Op]:
        """The gates that the drives make, and the signal among them."""
        return [op for op in self.gates if not isinstance(op, Turn | Decay | Measure)]

    @property
    def gates(self) -> tuple[Op, ...]:
        """The operations, with each `Timed` replaced by its gate."""
        return tuple(op.gate if isinstance(op, Timed) else op for op in self.ops)

    @cached_property
    def signal(self) -> str:
        return next(op.kind for op in self.gates if isinstance(op, Signal))

    @property
    def signal_kind(self) -> SignalKind:
        return kind_of(self.signal)

    @property
    def kicks(self) -> list[float]:
        return [op.kick for op in self.gates if isinstance(op, Entangler)]

    @cached_property
    def elementary(self) -> tuple[Elementary, ...]:
        """All that a simulator needs: every entangler as a CD along Z, and no measurement.

        The decay of a `Timed` gate acts half before it and half after.
        """
        return tuple(part for op in self.ops for part in _expanded(op))

    @cached_property
    def decays(self) -> bool:
        return any(isinstance(op, Decay) and op != Decay() for op in self.elementary)

    @cached_property
    def drifts(self) -> bool:
        """Whether a turn depends on the shot's draw."""
        return any(isinstance(op, Turn) and op.spread for op in self.ops)

    def drawn(self, draw: float) -> "Circuit":
        """The circuit of one shot, whose standard normal draw is given."""
        return self.with_ops(
            Turn(op.angle + op.spread * draw) if isinstance(op, Turn) else op for op in self.ops
        )

    @property
    def is_miscalibrated(self) -> bool:
        """Whether a drive's amplitude depends on the shot."""
        return bool(self.rotation_error or self.kick_error)

    def nominal(self) -> "Circuit":
        """The circuit when both drives have just the amplitudes asked for."""
        return replace(self, rotation_error=0.0, kick_error=0.0, miscalibration=Miscalibration())

    def miscalibrated(self, rotation: float, kick: float) -> "Circuit":
        """The circuit of one shot, whose qubit pulses and kicks are too strong by these shares."""
        if self.pulsed_on is not None:
            return replace(self.nominal(), miscalibration=Miscalibration(rotation, kick))
        return self.nominal().with_ops(with_drive_errors(self.ops, rotation, kick))

    def miscalibrations(self, nodes: int = 7) -> list[tuple[float, "Circuit"]]:
        """Weights and circuits that average over the stated errors, with `nodes` for each."""
        if not self.is_miscalibrated:
            return [(1.0, self)]
        return [
            (weight * other, self.miscalibrated(rotation, kick))
            for rotation, weight in gauss_rule(self.rotation_error, nodes)
            for kick, other in gauss_rule(self.kick_error, nodes)
        ]

    def at_gate_level(self) -> "Circuit":
        """The circuit as gates with noise between them, which only approximates waveforms.

        Gates have no clock, so a detuning is left out: see `passes.detune`.
        """
        rotation, kick = self.miscalibration.rotation, self.miscalibration.kick
        ops = tuple(with_drive_errors(self.ops, rotation, kick))
        return replace(
            self, ops=ops, pulsed_on=None, schedule=None, miscalibration=Miscalibration()
        )

    def noiseless(self) -> "Circuit":
        """The gates and the known turns alone: no decay, drift, miscalibration or readout error."""
        gates = [op for op in self.drawn(0.0).gates[:-1] if not isinstance(op, Decay)]
        return self.nominal().with_ops([*gates, Measure()])

    def up_to_signal(self) -> "Circuit":
        """The part that prepares the probe, and the signal, followed at once by the measurement."""
        arrival = self.gates.index(Signal(self.signal))
        return self.with_ops([*self.ops[: arrival + 1], self.ops[-1]])

    def p_inside(self, p_zero: Reals) -> Reals:
        """The chance of reporting "inside", given the chance that the qubit ends in |0⟩."""
        measure = self.ops[-1]
        assert isinstance(measure, Measure)
        reads_zero = p_zero * (1 - measure.zero_as_one) + (1 - p_zero) * measure.one_as_zero
        return reads_zero if self.inside == 0 else 1 - reads_zero


def _expanded(op: Op) -> Iterator[Elementary]:
    match op:
        case Timed(gate, decay):
            yield from (decay * 0.5, *_expanded(gate), decay * 0.5)
        case ECD(b):
            yield from (CD(b / 2), FLIP)
        case CD(alpha, "x"):
            yield from (HADAMARD, CD(alpha), HADAMARD)
        case Measure():
            return
        case _:
            yield op
