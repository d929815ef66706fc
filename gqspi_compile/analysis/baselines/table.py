"""The baselines of one design, each with its words and its role."""

from dataclasses import dataclass, fields
from typing import Literal

Role = Literal["rival", "limit"]

_WORDS = {
    "guess": ("guessing", "Guessing"),
    "vacuum_homodyne": ("homodyne, vacuum", "Ideal homodyne detection on the vacuum"),
    "squeezed_homodyne": (
        "homodyne, squeezed",
        "Ideal homodyne detection on a squeezed probe with as many photons",
    ),
    "coherent_homodyne": (
        "homodyne, coherent",
        "Ideal homodyne detection on a coherent probe with as many photons",
    ),
    "displaced_squeezed_homodyne": (
        "homodyne, displaced and squeezed",
        "Ideal homodyne detection on a displaced and squeezed probe with as many photons",
    ),
    "vacuum_heterodyne": ("heterodyne, vacuum", "Ideal heterodyne detection on the vacuum"),
    "vacuum_counting": ("counting, vacuum", "Ideal photon counting on the vacuum"),
    "fock_counting": (
        "counting, Fock probe",
        "Ideal photon counting on a Fock probe with as many photons",
    ),
    "detector_homodyne": (
        "your detector: homodyne",
        "Homodyne detection on the vacuum with your detector",
    ),
    "detector_coherent_homodyne": (
        "your detector: homodyne, coherent",
        "Homodyne detection on a coherent probe with as many photons and your detector",
    ),
    "detector_heterodyne": (
        "your detector: heterodyne",
        "Heterodyne detection on the vacuum with your detector",
    ),
    "detector_counting": (
        "your detector: counting",
        "Photon counting on the vacuum with your detector",
    ),
}
"""A label for a row of a table, and the subject of a sentence."""

_NONCLASSICAL = {"squeezed_homodyne", "displaced_squeezed_homodyne", "fock_counting"}


@dataclass(frozen=True)
class Baseline:
    """Another way to decide, and its cost.

    Its `role` is "rival" if a lab could do it instead, and "limit" if it only marks how well the
    question can be answered.
    """

    key: str
    label: str
    subject: str
    role: Role
    cost: float


@dataclass(frozen=True)
class Baselines:
    """The design's cost, which by default is its error, as other strategies would score it.

    Every probe but the vacuum has the design's mean photon number. Detection is perfect, but for
    the `detector_` fields, which have the problem's `detection_efficiency`. A field is None where
    it does not apply, or for a complex signal where its probe is too large to compute.

    >>> design = gq.compile(band=(-50, 50), kappa=0.01, degree=2)
    >>> round(design.baselines.vacuum_homodyne, 4)
    0.0036
    >>> design.baselines.best("rival").label
    'homodyne, vacuum'
    """

    guess: float
    vacuum_homodyne: float
    squeezed_homodyne: float | None
    coherent_homodyne: float | None = None
    displaced_squeezed_homodyne: float | None = None
    vacuum_heterodyne: float | None = None
    vacuum_counting: float | None = None
    fock_counting: float | None = None
    detector_homodyne: float | None = None
    detector_coherent_homodyne: float | None = None
    detector_heterodyne: float | None = None
    detector_counting: float | None = None

    def to_dict(self) -> dict[str, float]:
        """The costs that apply, by the names of their fields."""
        costs = {field.name: getattr(self, field.name) for field in fields(self)}
        return {key: cost for key, cost in costs.items() if cost is not None}

    @property
    def listed(self) -> tuple[Baseline, ...]:
        """The baselines that apply, each with its words and its role."""
        return tuple(
            Baseline(key, *_WORDS[key], self._role(key), cost)
            for key, cost in self.to_dict().items()
        )

    def best(self, role: Role) -> Baseline:
        """The cheapest baseline of a role, and of equals the simplest.

        Args:
            role: "rival" for what a lab could do instead, or "limit" for what marks the limit.
                Whatever a rival reaches is within the limit too.
        """
        listed = [one for one in self.listed if role == "limit" or one.role == "rival"]
        least = min(one.cost for one in listed)
        return next(one for one in listed if one.cost <= least * (1 + 1e-9))

    def _role(self, key: str) -> Role:
        """A perfect detector stands in for the lab's own until its efficiency is stated."""
        if key == "guess" or key.startswith("detector_"):
            return "rival"
        return "limit" if key in _NONCLASSICAL or self.detector_homodyne is not None else "rival"
