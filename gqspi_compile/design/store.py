"""The design file. Its format is described in docs/design-file.md."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, Field

from ..analysis.evaluation import (
    STATUS_ENDINGS,
    Alternative,
    Claim,
    Evaluation,
    Status,
    installed_versions,
    recall,
)
from ..device.description import to_device
from ..errors import InputError, one_line, quote
from ..files.atomic import write_atomically
from ..files.reading import faults_of
from ..files.schema import Record, named, real, whole
from ..files.text import PathLike, read_text
from ..options import MAX_DEGREE
from ..problem import Problem, classes_file
from ..problem.overrides import files_among
from ..problem.rules import degree_limit
from ..problem.statement import Kappa
from ..problem.units import PLAIN
from ..progress import doing
from ..solver.families.family import probe_of
from . import stored_analysis, stored_figures, stored_gates, versions
from .layout import json_by_lines
from .stored_schedule import schedule_from_plain

Built = TypeVar("Built", bound=Evaluation)

FORMAT = "gqspi-design"
VERSION = versions.NEWEST

MAX_BYTES = classes_file.MAX_BYTES
"""Room for the largest file of classes, which a design holds in full."""

_Chance = Annotated[float, real(0, 1 + 1e-9)]
_Cost = Annotated[float, real(0, 1e7)]


class _StoredAlternative(Record):
    protocol: str = Field(pattern="^[a-z-]{1,30}$")
    degree: Annotated[int, whole(1, MAX_DEGREE)]
    kappa: Kappa
    p_err: _Chance


class _StoredClaim(Record):
    p_err: _Chance
    model: Annotated[str, Field(max_length=200), AfterValidator(one_line)]


class _Stored(Record):
    p_err: _Chance
    ideal_p_err: _Chance
    miss_rate: _Chance | None = None
    false_alarm_rate: _Chance | None = None
    cost: _Cost | None = None
    degree: int
    kappa: Kappa
    lower_bound: _Chance | None
    cost_bound: _Cost | None
    noise_blind_error: _Chance | None
    method: str = Field(max_length=200)
    status: Status | None = None
    versions: str = Field(max_length=500)
    alternatives: list[_StoredAlternative] = Field([], max_length=1000)
    analysis: dict[str, Any] | None = None
    model: str | None = Field(None, max_length=200)
    simulated_with: str | None = None
    earlier: dict[str, Any] | None = None
    problem: dict[str, Any]
    request: dict[str, Any] | None = None
    angles: dict[str, Any] | None
    circuit: dict[str, Any]
    built_for: dict[str, Any] | None = None
    schedule: dict[str, Any] | None = None


def write(design: Evaluation, path: PathLike) -> None:
    write_atomically(path, json_by_lines(_content(design)))


def read(build: type[Built], path: PathLike) -> Built:
    with doing("checking the design"), faults_of(path):
        content = _parsed(path)
        try:
            stored = _Stored(
                **{key: content[key] for key in _Stored.model_fields if key in content}
            )
            design = _rebuilt(build, stored)
            stored_figures.confirm_unedited(design, content, dict(stored))
            _restore(design, stored, is_vouched_for=stored_figures.is_vouched_for(content))
        except InputError as error:
            raise InputError(f"the design file is damaged: {error}") from None
    return design


def _content(design: Evaluation) -> dict[str, Any]:
    figures = {name: getattr(design, name) for name in stored_figures.FIGURES}
    if design.alternatives:
        figures["alternatives"] = [asdict(tried) for tried in design.alternatives]
    if analysis := stored_analysis.to_plain(design):
        figures["analysis"] = analysis
    problem = design.problem.to_dict()
    optional = {
        "simulated_with": None if design.versions == installed_versions() else installed_versions(),
        "earlier": design.earlier_claim and asdict(design.earlier_claim),
        "request": design.request and _changes(problem, design.request.to_dict()),
        "built_for": design.built_for and design.built_for.to_dict(),
    }
    content = {
        "format": FORMAT,
        "version": VERSION,
        **figures,
        "model": design.model,
        "method": design.bare_method,
        "status": design.status,
        "versions": design.versions,
        "problem": problem,
        **{key: value for key, value in optional.items() if value is not None},
        "angles": design.angles and stored_gates.angles_to_plain(design.angles),
        "circuit": stored_gates.circuit_to_plain(design.circuit),
        **({} if design.schedule is None else {"schedule": design.schedule.to_dict()}),
    }
    content["version"] = versions.lowest_version(design.problem, content)
    if content["version"] == 1:  # It has no key for the status.
        content["method"] += STATUS_ENDINGS.get(content.pop("status"), "")
    return content | stored_figures.checksums(content)


def _changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, Any]:
    """The keys that differ, with None for one that is gone, so that no prior is stored twice."""
    return {key: after.get(key) for key in {**after, **before} if before.get(key) != after.get(key)}


def _parsed(path: PathLike) -> dict[str, Any]:
    text = read_text(path, limit=MAX_BYTES)
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        cause = "it nests too deeply" if isinstance(error, RecursionError) else error
        raise InputError(f"is damaged or is no design file: not valid JSON: {cause}") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f'is no design file: it lacks "format": "{FORMAT}"')
    version = content.get("version")
    if type(version) is not int or version < 1:
        raise InputError(
            f"the design file is damaged: version must be a whole number from 1 to {VERSION}, but "
            f"was {quote(version)}"
        )
    if version > VERSION:
        raise InputError(
            f"has format version {version}, newer than this release's {VERSION}; upgrade "
            "gqspi-compile"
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
    method = one_line(stored.method)
    ended = [status for status, ending in STATUS_ENDINGS.items() if ending in method]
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
        status=stored.status or (ended[-1] if ended else "complete"),
        alternatives=tuple(Alternative(**dict(row)) for row in stored.alternatives),
        request=request,
        built_for=named("built_for", to_device, stored.built_for),
    )


def _problem(name: str, plain: Mapping[str, Any]) -> Problem:
    values = {key: value for key, value in plain.items() if value is not None}
    unmarked = {key: PLAIN.unwrapped(value)[0] for key, value in values.items()}
    if files_among(unmarked) or isinstance(values.get("device"), str):
        raise InputError("it must hold its prior, classes and device, not the name of a file")
    return named(name, lambda: Problem(**values))


def _restore(design: Evaluation, stored: _Stored, *, is_vouched_for: bool) -> None:
    """The schedule and the claim always. The slow figures only if today's model gave them."""
    device = design.problem.device
    if stored.schedule is not None:
        if device is None or not device.has_pulses:
            raise InputError("it has a schedule, but no device with pulses")
        recall(design, schedule=named("schedule", schedule_from_plain, stored.schedule))
    release = design.versions.partition(",")[0]
    stated = {"p_err": stored.p_err, "model": stored.model or f"that of {release}"[:200]}
    claim = named("earlier", _StoredClaim, **(stored.earlier or stated))
    recall(design, stored_claim=Claim(claim.p_err, claim.model))
    software = stored.simulated_with or stored.versions
    is_current = stored.model == design.model and software == installed_versions()
    if stored.analysis and is_vouched_for and is_current:
        stored_analysis.restore(design, stored.analysis)
