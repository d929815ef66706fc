"""The design file. Its format is described in docs/files.md."""

import json
import os
from dataclasses import asdict
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BeforeValidator, Field

from ..analysis.evaluation import Evaluation, Status
from ..circuit import CD, Angles, Circuit, Measure, Op, Rotate, Signal
from ..errors import InputError, quote, unknown
from ..files.atomic import write_atomically
from ..files.numbers import to_number
from ..files.schema import Record, named, real, within
from ..files.text import PathLike, read_text
from ..options import MAX_DEGREE
from ..problem import Problem
from ..problem.prior_file import names_a_file
from ..problem.rules import degree_limit, is_noiseless
from ..solver.solution import probe_of

Built = TypeVar("Built", bound=Evaluation)

STATUS_ENDINGS: dict[Status, str] = {
    "interrupted": " (interrupted)",
    "moved": " (compiled for other conditions)",
}
"""Version 1 has no key for the status, and gives it as an ending of the method."""

FORMAT = "gqspi-design"
VERSION = 1
MAX_BYTES = 64 * 1024 * 1024
_FIGURES = (
    "p_err", "lower_bound", "degree", "kappa", "ideal_p_err", "miss_rate", "false_alarm_rate",
    "cost", "cost_bound", "noise_blind_error", "method",
)  # fmt: skip


def figures(design: Evaluation) -> dict[str, Any]:
    return {name: getattr(design, name) for name in _FIGURES}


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


def write(design: Evaluation, path: PathLike) -> None:
    angles = None if design.angles is None else asdict(design.angles)
    head = {
        "format": FORMAT,
        "version": VERSION,
        **figures(design),
        "method": design.method + STATUS_ENDINGS.get(design.status, ""),
        "versions": design.versions,
        "problem": design.problem.to_dict(),
        "angles": angles and {key: value for key, value in angles.items() if key != "kappa"},
    }
    lines = [
        f" {json.dumps(key)}: {json.dumps(value, allow_nan=False)}" for key, value in head.items()
    ]
    ops = ",\n".join(f"  {json.dumps(_op_to_plain(op))}" for op in design.circuit.ops)
    lines.append(f' "circuit": {{"inside": {design.circuit.inside}, "ops": [\n{ops}\n ]}}')
    write_atomically(path, "{\n" + ",\n".join(lines) + "\n}\n")


def _bounded(value: object) -> float:
    return within(to_number(value), -1e7, 1e7)


def _op_from_plain(plain: Any) -> Op:
    match plain:
        case {"op": "rotate", "theta": theta, "phi": phi, "lam": lam}:
            return Rotate(*map(_bounded, (theta, phi, lam)))
        case {"op": "cd", "alpha": [re, im]}:
            return CD(complex(_bounded(re), _bounded(im)))
        case {"op": "signal", "kind": "displacement" | "quadratic" | "squeeze" as kind}:
            return Signal(kind)
        case {"op": "measure"}:
            return Measure()
        case {"op": name} if name not in (names := ("rotate", "cd", "signal", "measure")):
            raise InputError(unknown("operation", name, names))
    raise InputError(f"the operation {quote(plain)} is malformed")


_Number = Annotated[float, BeforeValidator(_bounded)]
_Chance = Annotated[float, real(0, 1 + 1e-9)]


class _StoredAngles(Record):
    theta: tuple[_Number, ...] = Field(min_length=2, max_length=MAX_DEGREE + 1)
    phi: tuple[_Number, ...] = Field(min_length=2, max_length=MAX_DEGREE + 1)
    lambda0: _Number
    offset: Annotated[float, real(-1e13, 1e13)]
    flip: bool


class _StoredCircuit(Record):
    inside: Literal[0, 1]
    ops: list[Any] = Field(max_length=4 * MAX_DEGREE + 4)


class _Stored(Record):
    p_err: _Chance
    ideal_p_err: _Chance
    degree: int
    kappa: Annotated[float, real(1e-9, 100)]
    lower_bound: _Chance | None
    cost_bound: Annotated[float, real(0, 1e7)] | None
    noise_blind_error: _Chance | None
    method: str = Field(max_length=200)
    versions: str = Field(max_length=500)
    problem: dict[str, Any]
    angles: dict[str, Any] | None
    circuit: dict[str, Any]


def read(build: type[Built], path: PathLike) -> Built:
    name = os.fspath(path)
    text = read_text(path, limit=MAX_BYTES)
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        cause = "it nests too deeply" if isinstance(error, RecursionError) else error
        raise InputError(
            f"{name}: is damaged or is no design file: not valid JSON: {cause}"
        ) from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f'{name}: is no design file: it lacks "format": "{FORMAT}"')
    found = content.get("version")
    if type(found) is int and found > VERSION:
        raise InputError(
            f"{name}: has format version {found}, newer than this release's {VERSION}; "
            "upgrade gqspi-compile"
        )
    try:
        if type(found) is not int or found != VERSION:
            raise InputError(f"version must be {VERSION}, but was {quote(found)}")
        return _rebuilt(
            build, _Stored(**{k: content[k] for k in _Stored.model_fields if k in content})
        )
    except InputError as error:
        raise InputError(f"{name}: the design file is damaged: {error}") from None


def _rebuilt(build: type[Built], stored: _Stored) -> Built:
    if names_a_file(stored.problem.get("prior")) or isinstance(stored.problem.get("device"), str):
        raise InputError("it must hold its prior and its device, not the name of a file")
    problem = named("problem", lambda: Problem(**stored.problem))
    gates = named("circuit", lambda: _StoredCircuit(**stored.circuit))
    ops = [named(f"operation {i}", _op_from_plain, op) for i, op in enumerate(gates.ops, 1)]
    circuit, angles = Circuit(tuple(ops), gates.inside, probe_of(problem)), None
    if circuit.signal != problem.signal or len(circuit.kicks) != 2 * stored.degree:
        raise InputError("its circuit does not have the signal and degree that it states")
    if stored.degree > degree_limit(problem)[0]:
        raise InputError(f"its degree is past the limit of {degree_limit(problem)[0]}")
    if stored.angles is not None:
        angles = Angles(
            stored.kappa, **dict(named("angles", lambda: _StoredAngles(**stored.angles or {})))
        )
        if len(angles.theta) != len(angles.phi) or not _same(
            angles.circuit(problem.signal), circuit
        ):
            raise InputError("its angles do not give its circuit")
    method, status = _split_status(stored.method)
    design = build(
        problem, circuit, stored.kappa, method, angles,
        stored.lower_bound, stored.cost_bound, stored.noise_blind_error, stored.versions, status,
    )  # fmt: skip
    for stated in (stored.ideal_p_err, *([stored.p_err] if is_noiseless(problem) else [])):
        if abs(design.ideal_p_err - stated) > 1e-7:
            raise InputError(
                f"it states an error of {stated:.7g}, but its gates give {design.ideal_p_err:.7g}"
            )
    if (stored.lower_bound or 0) > design.ideal_p_err + 1e-9:
        raise InputError("its lower bound is above its error")
    return design


def _split_status(method: str) -> tuple[str, Status]:
    status: Status = "complete"
    for candidate, ending in STATUS_ENDINGS.items():
        if ending in method:
            method, status = method.replace(ending, ""), candidate
    return method, status


def _same(first: Circuit, second: Circuit) -> bool:
    return len(first.ops) == len(second.ops) and all(
        type(a) is type(b)
        and all(
            x == y or abs(x - y) < 1e-9
            for x, y in zip(vars(a).values(), vars(b).values(), strict=True)
        )
        for a, b in zip(first.ops, second.ops, strict=True)
    )
