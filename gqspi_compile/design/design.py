"""The design: a problem, its circuit, and every figure that follows from the two."""

from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..analysis import inference, remarks, summary
from ..analysis.evaluation import Evaluation
from ..arrays import Reals
from ..device.description import DeviceLike
from ..errors import InputError, quote
from ..files.schema import named
from ..files.text import PathLike
from ..printing import Printable, Rows
from . import store
from .stored_figures import FIGURES


@dataclass(frozen=True, repr=False)
class Design(Evaluation, Printable):
    """The result of `compile`. Every figure is computed from the circuit, when first asked for.

    `circuit` is the logical circuit, and `angles` its θ and φ if it has the paper's form.
    `lower_bound` and `cost_bound` are proven for `p_err` and `cost`, or None.
    `noise_blind_error` is the device's error for the design that ignores its noise.
    `versions` names the software that compiled it.
    """

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a reader of the figures should also know."""
        return tuple(remarks.notes(self))

    def response(self, beta: ArrayLike) -> Reals:
        """The chance that one shot says "inside", in the shape of `beta`."""
        betas = np.asarray(named("beta", self.problem.signal_units.parse_array, beta))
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
            status="moved",
            alternatives=(),
            request=None,
            lower_bound=None,
            cost_bound=None,
            noise_blind_error=None,
        )

    def to_dict(self) -> dict[str, Any]:
        """The figures, as `gqspi compile --json` prints them."""
        return {
            **{name: getattr(self, name) for name in (*FIGURES, "method")},
            "status": self.status,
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

    def _summary(self) -> tuple[str, Rows]:
        return summary.headline(self), summary.rows(self)

    def __repr__(self) -> str:
        return f"<Design: {summary.headline(self)}>"
