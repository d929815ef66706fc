"""Find backends and exporters by entry point, so that a lab can ship its own."""

import inspect
from collections.abc import Container, Mapping
from importlib.metadata import entry_points
from typing import Any

from ..circuit import Circuit
from ..errors import InputError, unknown
from ..options import DEFAULT_BACKEND
from ..problem import Problem
from ..problem.priors import Interval
from .mixture import MixtureSampler
from .sampler import Sampler

PULSE_BACKEND = "pulses"


def find(group: str, kind: str, name: str, *, load: bool = True) -> Any:
    """What the entry point `name` of the group `gqspi_compile.<group>` refers to."""
    points = {point.name: point for point in entry_points(group=f"gqspi_compile.{group}")}
    wanted = str(name).strip().lower()
    if wanted not in points:
        raise InputError(unknown(kind, name, points))
    return points[wanted].load() if load else None


def given_options(options: Mapping[str, Any], accepted: Container[str], by: str) -> dict[str, Any]:
    """Those that are not None. A plug-in accepts an option by having a keyword of its name."""
    given = {name: value for name, value in options.items() if value is not None}
    for name in given:
        if name not in accepted:
            raise InputError(f"{name} would be ignored by {by}; leave it out")
    return given


def _has_pulses(problem: Problem) -> bool:
    return problem.device is not None and problem.device.has_pulses


def default_backend(problem: Problem) -> str:
    """The backend that is used when none is named."""
    return PULSE_BACKEND if _has_pulses(problem) else DEFAULT_BACKEND


def left_out(problem: Problem, backend: str) -> str | None:
    """What a backend leaves out of the model that the design's figures come from, if anything."""
    if not _has_pulses(problem):
        return None
    build = find("backends", "backend", backend)
    if _trait(build, "runs_pulses") or not _trait(build, "follows_model"):
        return None
    return (
        f"the {backend} backend runs gates, not waveforms: it leaves out the coherent errors from "
        "χ, χ′, Kerr and any third level, and the dephasing that the gates' large radii add. The "
        "pulses and exact backends run the design's full model"
    )


def _trait(build: Any, name: str) -> bool:
    """An entry point may be any callable that returns a sampler, so the defaults stand in."""
    return bool(getattr(build, name, getattr(Sampler, name)))


def prepare(
    backend: str, circuit: Circuit, beta_range: Interval, options: Mapping[str, Any]
) -> Sampler:
    """The backend's sampler, which is handed only what it says that it understands."""
    build = find("backends", "backend", backend)
    keywords = inspect.signature(build).parameters.values()
    accepted = [keyword.name for keyword in keywords if keyword.kind is keyword.KEYWORD_ONLY]
    given = given_options(options, accepted, f"the {backend} backend")
    if circuit.signal_kind.is_complex and not _trait(build, "takes_complex"):
        raise InputError(
            f"the {backend} backend is written for real values of β, and this signal is complex; "
            "use another backend, or set takes_complex = True on its sampler if it can take them"
        )
    if not _trait(build, "runs_pulses"):
        circuit = circuit.at_gate_level()
    if not _trait(build, "follows_model"):
        # Hardware brings its own miscalibration, so none is added to it.
        circuit = circuit.nominal()
    if circuit.is_miscalibrated and not _trait(build, "averages_miscalibration"):
        return MixtureSampler(circuit, beta_range, lambda one: build(one, beta_range, **given))
    return build(circuit, beta_range, **given)
