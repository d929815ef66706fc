"""A circuit for a problem, and every figure that follows from the two.

The summary, the remarks and the design file are written for this class. `Design` extends it
with what a user does with a design, and so may import all three.
"""

import platform
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache, cached_property
from importlib.metadata import version
from types import MappingProxyType
from typing import Any, Literal, Self

import numpy as np

from ..circuit import Angles, Circuit
from ..errors import confirm
from ..passes import as_run, lower
from ..problem import Problem
from ..problem.rules import is_noiseless
from ..simulation import response_of
from .baselines import Baselines, baselines_of
from .budget import error_budget
from .prediction import Prediction
from .resources import Resources, resources_of

Status = Literal["complete", "interrupted", "moved"]

_PHYSICS = frozenset({"problem", "circuit", "angles"})
"""The fields from which the predictions follow. All others are only stated."""

_PREDICTIONS = ("ideal_prediction", "prediction", "executed", "resources")


@cache
def installed_versions() -> str:
    """The software that a design records as its maker."""
    packages = (f"{name} {version(name)}" for name in ("gqspi-compile", "numpy", "scipy"))
    return ", ".join([*packages, f"Python {platform.python_version()}"])


@dataclass(frozen=True)
class Alternative:
    """One design that the protocol "best" tried. It has twice `degree` gates, none past `kappa`."""

    protocol: str
    degree: int
    kappa: float
    p_err: float


@dataclass(frozen=True, repr=False)
class Evaluation:
    """Every figure is computed from the circuit, when first asked for. See `Design`."""

    problem: Problem
    circuit: Circuit
    kappa: float
    method: str
    angles: Angles | None = None
    lower_bound: float | None = None
    cost_bound: float | None = None
    noise_blind_error: float | None = None
    versions: str = field(default_factory=installed_versions, compare=False)
    status: Status = "complete"
    alternatives: tuple[Alternative, ...] = ()
    request: Problem | None = None

    def restated(self, **stated: Any) -> Self:
        """A copy with other stated fields, such as `method`, which keeps the predictions made.

        They are dropped if the problem, the circuit or the angles are among `stated`.
        """
        copy = replace(self, **stated)
        if not _PHYSICS & stated.keys():
            vars(copy).update({key: vars(self)[key] for key in _PREDICTIONS if key in vars(self)})
        return copy

    @property
    def degree(self) -> int:
        """Half the number of conditional displacements."""
        return len(self.circuit.kicks) // 2

    @property
    def p_err(self) -> float:
        """The chance that one shot is wrong, over the prior, under all of the stated noise."""
        return self.prediction.errors.total

    @property
    def ideal_p_err(self) -> float:
        """The same without the device's noise and the dephasing."""
        return self.ideal_prediction.errors.total

    @property
    def miss_rate(self) -> float:
        """The chance of saying "outside" when β is inside."""
        return self.prediction.errors.miss_rate

    @property
    def false_alarm_rate(self) -> float:
        """The chance of saying "inside" when β is outside."""
        return self.prediction.errors.false_alarm_rate

    @property
    def cost(self) -> float:
        """What was minimised: `p_err`, or the expected cost, or under a cap the miss rate."""
        return self.prediction.errors.cost(self.problem)

    @cached_property
    def executed(self) -> Circuit:
        """The circuit as it runs: in the device's native gates, with noise and dephasing."""
        if self.problem.device is not None:
            checks = self.problem.signal_kind.spanning(*self.problem.support, 5)
            native = response_of(lower(self.circuit, self.problem.device), *self.problem.support)
            difference = np.abs(native(checks) - self.ideal_prediction.received(checks)).max()
            confirm("the response in native gates", difference, 1e-8)
        return as_run(self.circuit, self.problem)

    @cached_property
    def resources(self) -> Resources:
        """Gate counts, duration and photon numbers."""
        return resources_of(self.executed, self.problem)

    @cached_property
    def baselines(self) -> Baselines:
        """The `cost` of guessing and of ideal homodyne detection."""
        return baselines_of(self.problem, self.resources.probe_photons)

    @cached_property
    def error_budget(self) -> Mapping[str, float] | None:
        """On a device: the ideal error and each noise source's share, which sum to `p_err`."""
        if self.problem.device is None:
            return None
        return MappingProxyType(
            error_budget(self.executed, self.problem, self.ideal_p_err, self.p_err)
        )

    @cached_property
    def ideal_prediction(self) -> Prediction:
        """The response and the errors without the device's noise and the dephasing."""
        return Prediction(self.circuit, self.problem, self.angles)

    @cached_property
    def prediction(self) -> Prediction:
        """The response and the errors under all of the stated noise. It takes no lab units."""
        if is_noiseless(self.problem):
            return self.ideal_prediction
        return Prediction(self.executed, self.problem)

    @property
    def cap_excess(self) -> float:
        """How far false alarms exceed the cap, as they may under noise that was not solved for."""
        cap = self.problem.max_false_alarm
        return 0.0 if cap is None else max(0.0, self.false_alarm_rate - cap)

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}
