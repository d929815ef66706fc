"""The design file. Its format is described in docs/designs.md."""

import json
import os
from collections.abc import Mapping
from dataclasses import asdict
from typing import Annotated, Any, TypeVar

from pydantic import Field

from ..analysis.evaluation import Alternative, Evaluation, Status, installed_versions
from ..errors import InputError, one_line, quote
from ..files.atomic import write_atomically
from ..files.schema import Record, named, real, whole
from ..files.text import PathLike, read_text
from ..options import MAX_DEGREE
from ..problem import Problem
from ..problem.problem import stored_names_a_file
from ..problem.rules import degree_limit
from ..progress import doing
from ..solver.families.family import probe_of
from . import stored_analysis, stored_figures, stored_gates, version_1

Built = TypeVar("Built", bound=Evaluation)

FORMAT = "gqspi-design"
VERSION = 2
"""The newest version. A design that needs nothing of it is written as version 1."""

MAX_BYTES = 128 * 1024 * 1024
"""Room for the largest file of classes, which a design holds in full."""

_LAST_DIGIT = 1e-6
"""The summary prints errors to this place."""

_Chance = Annotated[float, real(0, 1 + 1e-9)]
_Cost = Annotated[float, real(0, 1e7)]
_Kappa = Annotated[float, real(1e-9, 100)]


class _StoredAlternative(Record):
    protocol: str = Field(pattern="^[a-z-]{1,30}$")
    degree: Annotated[int, whole(1, MAX_DEGREE)]
    kappa: _Kappa
    p_err: _Chance


class _Stored(Record):
    p_err: _Chance
    ideal_p_err: _Chance
    miss_rate: _Chance | None = None
    false_alarm_rate: _Chance | None = None
    cost: _Cost | None = None
    degree: int
    kappa: _Kappa
    lower_bound: _Chance | None
    cost_bound: _Cost | None
    noise_blind_error: _Chance | None
    method: str = Field(max_length=200)
    status: Status | None = None
    versions: str = Field(max_length=500)
    alternatives: list[dict[str, Any]] = Field([], max_length=1000)
    analysis: dict[str, Any] | None = None
    checksum: str | None = None
    problem: dict[str, Any]
    request: dict[str, Any] | None = None
    angles: dict[str, Any] | None
    circuit: dict[str, Any]


def write(design: Evaluation, path: PathLike) -> None:
    write_atomically(path, _laid_out(_content(design)))


def read(build: type[Built], path: PathLike) -> Built:
    name = os.fspath(path)
    with doing("checking the design"):
        content = _parsed(name)
        try:
            stored = _Stored(
                **{key: content[key] for key in _Stored.model_fields if key in content}
            )
            design = _rebuilt(build, stored)
            _confirm(design, stored, content)
            if stored.analysis and _is_reproduced(design, stored):
                stored_analysis.recall(design, stored.analysis)
        except InputError as error:
            raise InputError(f"{name}: the design file is damaged: {error}") from None
    return design


def _content(design: Evaluation) -> dict[str, Any]:
    figures = {name: getattr(design, name) for name in stored_figures.FIGURES}
    if design.alternatives:
        figures["alternatives"] = [asdict(tried) for tried in design.alternatives]
    if design.versions == installed_versions() and (analysis := stored_analysis.to_plain(design)):
        figures["analysis"] = analysis
    problem = design.problem.to_dict()
    content = {
        "format": FORMAT,
        "version": VERSION,
        **figures,
        "checksum": stored_figures.checksum(figures),
        "method": design.method,
        "status": design.status,
        "versions": design.versions,
        "problem": problem,
        **({"request": _changes(problem, design.request.to_dict())} if design.request else {}),
        "angles": design.angles and stored_gates.angles_to_plain(design.angles),
        "circuit": stored_gates.circuit_to_plain(design.circuit),
    }
    if version_1.can_hold(design.problem, content):
        content["version"] = 1
        content["method"] += version_1.STATUS_ENDINGS.get(content.pop("status"), "")
    return content


def _changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, Any]:
    """The keys that differ, with None for one that is gone, so that no prior is stored twice."""
    return {key: after.get(key) for key in {**after, **before} if before.get(key) != after.get(key)}


def _laid_out(content: dict[str, Any]) -> str:
    """JSON with one key, or one operation, to a line."""

    def pairs(table: Mapping[str, Any], but: str) -> list[str]:
        return [
            f'"{key}": {json.dumps(value, allow_nan=False)}'
            for key, value in table.items()
            if key != but
        ]

    ops = ",\n".join(f"  {json.dumps(op)}" for op in content["circuit"]["ops"])
    circuit = ", ".join([*pairs(content["circuit"], but="ops"), f'"ops": [\n{ops}\n ]'])
    lines = [*pairs(content, but="circuit"), f'"circuit": {{{circuit}}}']
    return "{\n " + ",\n ".join(lines) + "\n}\n"


def _parsed(name: str) -> dict[str, Any]:
    text = read_text(name, limit=MAX_BYTES)
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        cause = "it nests too deeply" if isinstance(error, RecursionError) else error
        raise InputError(
            f"{name}: is damaged or is no design file: not valid JSON: {cause}"
        ) from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f'{name}: is no design file: it lacks "format": "{FORMAT}"')
    version = content.get("version")
    if type(version) is not int or version < 1:
        raise InputError(
            f"{name}: the design file is damaged: version must be a whole number from 1 to "
            f"{VERSION}, but was {quote(version)}"
        )
    if version > VERSION:
        raise InputError(
            f"{name}: has format version {version}, newer than this release's {VERSION}; "
            "upgrade gqspi-compile"
        )
    return content


def _rebuilt(build: type[Built], stored: _Stored) -> Built:
    problem, request = _problem("problem", stored.problem), None
    if stored.request is not None:
        request = _problem("request", stored.problem | stored.request)
    circuit = stored_gates.circuit_from_plain(stored.circuit, probe_of(problem))
    if circuit.signal != problem.signal or len(circuit.kicks) != 2 * stored.degree:
        raise InputError("its circuit does not have the signal and degree that it states")
    if stored.degree > (limit := degree_limit(problem)[0]):
        raise InputError(f"its degree is past the limit of {limit}")
    angles = None
    if stored.angles is not None:
        angles = stored_gates.angles_from_plain(stored.angles, stored.kappa, circuit)
    method, status = version_1.split_status(one_line(stored.method))
    return build(
        problem=problem,
        circuit=circuit,
        kappa=stored.kappa,
        method=method,
        angles=angles,
        lower_bound=stored.lower_bound,
        cost_bound=stored.cost_bound,
        noise_blind_error=stored.noise_blind_error,
        versions=one_line(stored.versions),
        status=stored.status or status,
        alternatives=tuple(named("alternatives", _alternative, row) for row in stored.alternatives),
        request=request,
    )


def _problem(name: str, plain: Mapping[str, Any]) -> Problem:
    values = {key: value for key, value in plain.items() if value is not None}
    if stored_names_a_file(values):
        raise InputError("it must hold its prior, classes and device, not the name of a file")
    return named(name, lambda: Problem(**values))


def _alternative(plain: dict[str, Any]) -> Alternative:
    return Alternative(**dict(_StoredAlternative(**plain)))


def _confirm(design: Evaluation, stored: _Stored, content: Mapping[str, Any]) -> None:
    stored_figures.confirm_errors(design, dict(stored))
    if stored.checksum is None:
        stored_figures.confirm_consistent(design.problem, dict(stored))
    elif stored.checksum != stored_figures.checksum(content):
        raise InputError("its figures were edited: they do not match its checksum")


def _is_reproduced(design: Evaluation, stored: _Stored) -> bool:
    """Whether this software would give the stored analysis again, to the digits printed."""
    same_software = stored.checksum is not None and stored.versions == installed_versions()
    return same_software and abs(design.p_err - stored.p_err) < _LAST_DIGIT
