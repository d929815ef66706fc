"""The circuit and the angles as a design file holds them."""

from dataclasses import asdict, astuple, replace
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from ..circuit import CD, Angles, Circuit, Measure, Op, Probe, Rotate, Signal
from ..errors import InputError, quote, unknown
from ..files.numbers import to_number
from ..files.schema import Record, named, real, within
from ..options import MAX_DEGREE
from ..signals import kind_of

_OPERATIONS = ("rotate", "cd", "signal", "measure")

_LARGEST = 1e7
"""No angle or kick that the compiler makes or accepts is near this size."""

_SAME_GATE = 1e-9
"""How far a gate may be from the one that the angles give."""


def _bounded(value: object) -> float:
    return within(to_number(value), -_LARGEST, _LARGEST)


_Number = Annotated[float, BeforeValidator(_bounded)]


class _StoredAngles(Record):
    theta: tuple[_Number, ...] = Field(min_length=2, max_length=MAX_DEGREE + 1)
    phi: tuple[_Number, ...] = Field(min_length=2, max_length=MAX_DEGREE + 1)
    lambda0: _Number
    offset: Annotated[float, real(-1e13, 1e13)]
    flip: bool


class _StoredCircuit(Record):
    inside: Literal[0, 1]
    ops: list[Any] = Field(max_length=4 * MAX_DEGREE + 4)
    displacements: list[Annotated[float, real(0, _LARGEST)] | None] | None = None


def circuit_to_plain(circuit: Circuit) -> dict[str, Any]:
    """The gates' radii stand beside `ops`, which so reads the same on every device."""
    plain: dict[str, Any] = {"inside": circuit.inside}
    displacements = [op.displacement for op in circuit.ops if isinstance(op, CD)]
    if any(size is not None for size in displacements):
        plain["displacements"] = displacements
    return plain | {"ops": [_op_to_plain(op) for op in circuit.ops]}


def circuit_from_plain(plain: dict[str, Any], probe: Probe) -> Circuit:
    stored = named("circuit", lambda: _StoredCircuit(**plain))
    ops = [named(f"operation {i}", _op_from_plain, op) for i, op in enumerate(stored.ops, 1)]
    if stored.displacements is not None:
        places = [i for i, op in enumerate(ops) if isinstance(op, CD)]
        if len(places) != len(stored.displacements):
            raise InputError(
                f"it has {len(stored.displacements)} displacements for {len(places)} cd operations"
            )
        for place, size in zip(places, stored.displacements, strict=True):
            ops[place] = replace(ops[place], displacement=size)
    return Circuit(tuple(ops), stored.inside, probe)


def angles_to_plain(angles: Angles) -> dict[str, Any]:
    return {key: getattr(angles, key) for key in _StoredAngles.model_fields}


def angles_from_plain(plain: dict[str, Any], kappa: float, circuit: Circuit) -> Angles:
    """The angles, if they give the circuit."""
    angles = Angles(kappa, **dict(named("angles", lambda: _StoredAngles(**plain))))
    if len(angles.theta) == len(angles.phi):
        ops = angles.circuit(circuit.signal).ops
        if len(ops) == len(circuit.ops) and all(map(_is_same, ops, circuit.ops)):
            return angles
    raise InputError("its angles do not give its circuit")


def _op_to_plain(op: Op) -> dict[str, Any]:
    match op:
        case Rotate():
            return {"op": "rotate", **asdict(op)}
        case CD(alpha, "z"):
            return {"op": "cd", "alpha": [alpha.real, alpha.imag]}
        case Signal(kind):
            return {"op": "signal", "kind": kind}
        case Measure(0, 0):
            return {"op": "measure"}
    raise InputError(f"a design file holds logical operations only, but the circuit has {op}")


def _op_from_plain(plain: Any) -> Op:
    match plain:
        case {"op": "rotate", "theta": theta, "phi": phi, "lam": lam}:
            return Rotate(*map(_bounded, (theta, phi, lam)))
        case {"op": "cd", "alpha": [re, im]}:
            return CD(complex(_bounded(re), _bounded(im)))
        case {"op": "signal", "kind": str(kind)}:
            return Signal(kind_of(kind).name)
        case {"op": "measure"}:
            return Measure()
        case {"op": name} if name not in _OPERATIONS:
            raise InputError(unknown("operation", name, _OPERATIONS))
    raise InputError(f"the operation {quote(plain)} is malformed")


def _is_same(first: Op, second: Op) -> bool:
    if isinstance(first, Rotate) and isinstance(second, Rotate):
        pairs = zip(astuple(first), astuple(second), strict=True)
        return all(abs(one - other) < _SAME_GATE for one, other in pairs)
    if isinstance(first, CD) and isinstance(second, CD):
        return abs(first.alpha - second.alpha) < _SAME_GATE
    return first == second
