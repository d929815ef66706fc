"""The design: a problem, its circuit, and every figure that follows from the two."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..analysis import inference
from ..analysis.baselines import Baselines, baselines_of
from ..analysis.budget import error_budget
from ..analysis.prediction import Prediction
from ..analysis.resources import Resources, resources_of
from ..arrays import Reals
from ..circuit import Angles, Circuit
from ..device.description import DeviceLike
from ..errors import InputError, confirm, quote
from ..files.text import PathLike
from ..passes import as_run, lower
from ..printing import Printable, Rows
from ..problem import Problem
from ..problem.rules import is_noiseless
from ..simulation import response_of
from . import remarks, store, summary


@dataclass(frozen=True, repr=False)
class Design(Printable):
    """The result of `compile`. Every figure is computed from the circuit, when first asked for.

    `circuit` is the logical circuit, and `angles` its θ and φ if it has the paper's form.
    `lower_bound` and `cost_bound` are proven for `p_err` and `cost`, or None.
    `noise_blind_error` is the device's error for the design that ignores its noise.
    `versions` names the software that compiled it.
    """

    problem: Problem
    circuit: Circuit
    kappa: float
    method: str
    angles: Angles | None = None
    lower_bound: float | None = None
    cost_bound: float | None = None
    noise_blind_error: float | None = None
    versions: str = field(default_factory=store.installed_versions, compare=False)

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
            checks = np.linspace(*self.problem.support, 5)
            native = response_of(lower(self.circuit, self.problem.device), checks[0], checks[-1])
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
    def notes(self) -> tuple[str, ...]:
        """What a reader of the figures should also know."""
        return tuple(remarks.notes(self))

    def response(self, beta: ArrayLike) -> Reals:
        """The chance that one shot says "inside", in the shape of `beta`."""
        try:
            betas = np.array(beta, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"beta must be numbers, but was {quote(beta)}") from None
        if not np.isfinite(betas).all():
            raise InputError(f"beta must be finite, but was {quote(beta)}")
        return self.prediction(betas.ravel()).reshape(betas.shape)[()]

    def error_after(self, shots: int) -> float:
        """The error of the decision from `shots` shots of one β, by Bayes' rule."""
        return inference.error_after(self.prediction, inference.checked_shots(shots))

    def shots_needed(self, target_error: float) -> int:
        """The fewest shots for which `error_after` is at most `target_error`."""
        return inference.shots_needed(self.prediction, inference.checked_target(target_error))

    def under(
        self,
        *,
        device: DeviceLike | None = None,
        dephasing: Any = None,
        dephasing_mode: str | None = None,
        dephasing_draw: str | None = None,
    ) -> "Design":
        """The same circuit on another device or under other dephasing. Nothing is solved again."""
        given = {
            "device": device,
            "dephasing": dephasing,
            "dephasing_mode": dephasing_mode,
            "dephasing_draw": dephasing_draw,
        }
        changes = {key: value for key, value in given.items() if value is not None}
        if not changes:
            return self
        problem = self.problem.replace(**changes, degree=self.degree)
        return replace(
            self,
            problem=problem,
            method=self.method.removesuffix(remarks.MOVED) + remarks.MOVED,
            lower_bound=None,
            cost_bound=None,
            noise_blind_error=None,
        )

    def to_dict(self) -> dict[str, Any]:
        """The figures, as `gqspi compile --json` prints them."""
        return {
            **store.figures(self),
            "offset": None if self.angles is None else self.angles.offset,
            "inside": self.circuit.inside,
            "baselines": asdict(self.baselines),
            "resources": asdict(self.resources),
            "error_budget": None if self.error_budget is None else dict(self.error_budget),
            "notes": list(self.notes),
        }

    def save(self, path: PathLike) -> None:
        """Write the design file, whole or not at all."""
        store.write(self, path)

    @classmethod
    def load(cls, path: PathLike) -> "Design":
        """Read a design file, and confirm that its gates give the error that it states."""
        return store.read(cls, path)

    @cached_property
    def ideal_prediction(self) -> Prediction:
        return Prediction(self.circuit, self.problem, self.angles)

    @cached_property
    def prediction(self) -> Prediction:
        if is_noiseless(self.problem):
            return self.ideal_prediction
        return Prediction(self.executed, self.problem)

    @property
    def cap_excess(self) -> float:
        """How far false alarms exceed the cap, as they may under noise that was not solved for."""
        cap = self.problem.max_false_alarm
        return 0.0 if cap is None else max(0.0, self.false_alarm_rate - cap)

    def _summary(self) -> tuple[str, Rows]:
        return summary.headline(self), summary.rows(self)

    def __repr__(self) -> str:
        return f"<Design: {summary.headline(self)}>"

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}
