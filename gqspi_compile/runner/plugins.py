"""Find backends and exporters by entry point, so that a lab can ship its own."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Mapping
from importlib.metadata import entry_points
from typing import Any

import numpy as np

from ..arrays import Counts, Reals
from ..circuit import Circuit
from ..errors import InputError, unknown
from ..options import DEFAULT_BACKEND
from ..problem import Problem
from ..problem.priors import Interval


class Sampler(ABC):
    """A backend: one circuit, prepared once for every β in a range, then sampled many times.

    A subclass is built as `Subclass(circuit, beta_range, **options)`, where the options are its
    own keyword-only arguments.
    """

    batch_size = 1000
    """How many values of β to pass to `sample` at once."""
    follows_model = True
    """False if results may rightly differ from the design's prediction, as on hardware."""
    takes_complex = False
    """True if values may be complex amplitudes α, with `beta_range` a range of |α|."""
    runs_pulses = False
    """True if it follows the waveforms of `circuit.pulsed_on`. Otherwise it is given gates alone."""
    details: Mapping[str, Any] = {}
    """What a result should state, such as the frame and the cutoff."""

    @abstractmethod
    def __init__(self, circuit: Circuit, beta_range: Interval) -> None: ...

    @abstractmethod
    def sample(self, betas: Reals, shots: int, rng: np.random.Generator) -> Counts:
        """For each β, how many of `shots` shots reported "inside"."""

    def probability(self, betas: Reals) -> Reals | None:
        """The exact chance of "inside" for each β, or None if the backend can only sample."""
        return None


def default_backend(problem: Problem) -> str:
    """The backend that is used when none is named."""
    pulsed = problem.device is not None and getattr(problem.device, "has_pulses", False)
    return "pulses" if pulsed else DEFAULT_BACKEND


def left_out(problem: Problem, backend: str) -> str | None:
    """What a backend leaves out of the model that the design's figures come from, if anything."""
    pulsed = problem.device is not None and getattr(problem.device, "has_pulses", False)
    if not pulsed or getattr(find("backends", "backend", backend), "runs_pulses", False):
        return None
    return (
        f"the {backend} backend runs gates, not waveforms: it leaves out what χ, χ′ and Kerr do "
        "beyond the ideal gates, and follows the noise during the large displacements only "
        "roughly; the pulses and exact backends run the design's full model"
    )


def find(group: str, kind: str, name: str, *, load: bool = True) -> Any:
    points = {point.name: point for point in entry_points(group=f"gqspi_compile.{group}")}
    wanted = str(name).strip().lower()
    if wanted not in points:
        raise InputError(unknown(kind, name, points))
    return points[wanted].load() if load else None


def prepare(
    backend: str, circuit: Circuit, beta_range: Interval, options: Mapping[str, Any]
) -> Sampler:
    build = find("backends", "backend", backend)
    accepted = inspect.signature(build).parameters
    given = {name: value for name, value in options.items() if value is not None}
    for name in given:
        if name not in accepted or accepted[name].kind != inspect.Parameter.KEYWORD_ONLY:
            raise InputError(f"{name} would be ignored by the {backend} backend; leave it out")
    return build(circuit, beta_range, **given)
