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
