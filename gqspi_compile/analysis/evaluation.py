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

from ..circuit import Angles, Circuit, Schedule
from ..device import Device
from ..errors import confirm
from ..files.reading import Reading
from ..passes import as_run, lower
from ..problem import Problem
from ..problem.points import Errors
from ..problem.rules import is_noiseless
from ..pulses import build_waveforms
from ..simulation import response_of
from .baselines import Baselines, baselines_of
from .budget import error_budget
from .held_out import HeldOut, held_out_errors, held_out_of
from .interval import ErrorInterval, error_interval, is_uncertain
from .limits import Limits, limits_of
from .miscalibration import CalibrationCost, calibration_costs, t2_cost
from .phase_error import PhaseErrors, phase_errors_of
from .prediction import Prediction
from .resources import Resources, resources_of
from .variants import Variants

Status = Literal["complete", "interrupted", "moved"]

STATUS_ENDINGS: dict[Status, str] = {
    "interrupted": " (interrupted)",
    "moved": " (compiled for other conditions)",
}
"""A design's `method` ends with its status."""

_PHYSICS = frozenset({"problem", "circuit", "angles", "built_for"})
"""The fields from which the predictions follow. All others are only stated."""

_FROM_THE_FILE = ("schedule", "stored_claim")
"""What a loaded design has that its fields would not give again."""

_PREDICTIONS = ("ideal_prediction", "prediction", "executed", "resources", *_FROM_THE_FILE)

_SLOW_FIGURES = (
    "error_budget", "calibration_costs", "nominal_p_err", "t2_cost", "error_interval",
    "held_out", "held_out_errors", "limits", "baselines", "phase_errors",
)  # fmt: skip
"""What the summary needs beside `p_err`, and waits for: simulations, or the search for a limit."""

_SAME_ERROR, _SAME_ERROR_THROUGH_PULSES = 2e-5, 1e-4
"""Two simulations of one model differ by less, as they may cut the Fock basis off elsewhere."""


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


@dataclass(frozen=True)
class Claim:
    """An error that a design file states, and the model that produced it."""

    p_err: float
    model: str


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
    built_for: Device | None = None

    def __post_init__(self) -> None:
        method = self.bare_method + STATUS_ENDINGS.get(self.status, "")
        object.__setattr__(self, "method", method)

    @property
    def bare_method(self) -> str:
        """`method` without the status."""
        method = self.method
        for ending in STATUS_ENDINGS.values():
            method = method.replace(ending, "")
        return method

    def restated(self, **stated: Any) -> Self:
        """A copy with other stated fields, such as `method`, which keeps the predictions made.

        Args:
            stated: The new fields. With a problem, a circuit or angles, all is predicted anew.

        >>> gq.compile(band=(-50, 50), kappa=0.01, degree=2).restated(method="mine").method
        'mine'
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
    def p_err_interval(self) -> tuple[float, float] | None:
        """The 95% interval of `p_err`, if the device states how well its parameters are known."""
        interval = self.error_interval
        return None if interval is None else (interval.low, interval.high)

    @cached_property
    def error_interval(self) -> ErrorInterval | None:
        """That interval, and the parameter that contributes most to it."""
        if (device := self.problem.device) is None or not is_uncertain(device):
            return None
        rough = Variants(self.executed, self.problem, self.nominal_p_err, rough=True)
        return error_interval(rough, device, self.executed_on, self.p_err)

    @property
    def ideal_p_err(self) -> float:
        """The same without the device's noise and the dephasing."""
        return self.ideal_prediction.errors.total

    @property
    def miss_rate(self) -> float:
        """The chance of saying "outside" when the signal is inside."""
        return self.prediction.errors.miss_rate

    @property
    def false_alarm_rate(self) -> float:
        """The chance of saying "inside" when the signal is outside."""
        return self.prediction.errors.false_alarm_rate

    @property
    def cost(self) -> float:
        """What was minimised: `p_err`, or the expected cost, or under a cap the miss rate."""
        return self.prediction.errors.cost(self.problem)

    @cached_property
    def executed(self) -> Circuit:
        """The circuit as it runs: in the device's native gates, with noise and dephasing."""
        if (device := self.built_for or self.problem.device) is not None:
            checks = self.problem.signal_kind.spanning(*self.problem.support, 5)
            native = response_of(lower(self.circuit, device), *self.problem.support)
            difference = np.abs(native(checks) - self.ideal_prediction.received(checks)).max()
            confirm("the response in native gates", difference, 1e-8)
        return replace(as_run(self.circuit, self.problem, self.built_for), schedule=self.schedule)

    def executed_on(self, device: Device) -> Circuit:
        """`executed`, with no gate or sample changed, on a device whose parameters differ."""
        problem = self.problem.model_copy(update={"device": device})
        native = as_run(self.circuit, problem, self.built_for or self.problem.device)
        return replace(native, schedule=self.schedule)

    @cached_property
    def schedule(self) -> Schedule | None:
        """On a device with pulses: the shapes and pulses that are played. Its file holds them."""
        device = self.built_for or self.problem.device
        if device is None or not device.has_pulses:
            return None
        native = as_run(self.circuit, self.problem, self.built_for)
        return build_waveforms(native.noiseless(), device).schedule

    @property
    def model(self) -> str:
        """The model that the figures come from, and the release that it belongs to."""
        device, name = self.problem.device, "gates with noise"
        if is_noiseless(self.problem):
            name = "ideal gates"
        elif device is not None and device.has_pulses:
            name = f"waveforms on {'two' if device.anharmonicity is None else 'three'} levels"
        return f"{name}, {installed_versions().partition(',')[0]}"

    @cached_property
    def stored_claim(self) -> Claim | None:
        """What the file stated, for a design that was loaded."""
        return None

    @property
    def earlier_claim(self) -> Claim | None:
        """The `p_err` that its file states, with that one's `model`, if today's model disagrees."""
        if (claim := self.stored_claim) is None:
            return None
        tolerance = _SAME_ERROR if self.schedule is None else _SAME_ERROR_THROUGH_PULSES
        return claim if abs(claim.p_err - self.p_err) > tolerance else None

    @cached_property
    def resources(self) -> Resources:
        """Gate counts, duration and photon numbers."""
        return resources_of(self.executed, self.problem)

    @cached_property
    def baselines(self) -> Baselines:
        """The `cost` of guessing, and of ordinary measurements of the oscillator."""
        return baselines_of(self.problem, self.resources.probe_photons)

    @cached_property
    def error_budget(self) -> Mapping[str, float] | None:
        """On a device: the ideal error and each noise source's share, which sum to `p_err`."""
        if self.problem.device is None:
            return None
        varies = self.executed.is_miscalibrated
        return MappingProxyType(
            error_budget(self._variants, self.ideal_p_err, self.p_err, is_miscalibrated=varies)
        )

    @cached_property
    def _variants(self) -> Variants:
        """Kept, as the budget and each cost would otherwise all search for the same basis."""
        return Variants(self.executed, self.problem, self.nominal_p_err)

    @cached_property
    def nominal_p_err(self) -> float:
        """The error at perfect calibration: `p_err` without the rotation and kick errors."""
        if not self.executed.is_miscalibrated:
            return self.p_err
        return Prediction(self.executed.nominal(), self.problem).errors.total

    @cached_property
    def calibration_costs(self) -> tuple[CalibrationCost, ...]:
        """On a device: what a small error in each drive's strength or frequency would add."""
        device = self.problem.device
        return () if device is None else calibration_costs(self._variants, device)

    @cached_property
    def t2_cost(self) -> float | None:
        """What an `oscillator_t2` 10% shorter would add, if the dephasing is a small part of it."""
        device = self.problem.device
        return None if device is None else t2_cost(self._variants, device)

    @cached_property
    def limits(self) -> Limits:
        """What no measurement can beat: on any probe of as many photons, and on this one."""
        return limits_of(self.prediction, self.resources.probe_photons)

    @property
    def quantum_limit(self) -> float | None:
        """The least error of any probe of as many photons, proven. If None, `limits` says why."""
        return self.limits.quantum.error

    @property
    def helstrom_error(self) -> float | None:
        """The least error of any measurement on this design's probe, or None."""
        return self.limits.own_probe.error

    @cached_property
    def held_out(self) -> HeldOut | None:
        """If fitted to labelled samples: the error on unseen rows, with its 95% interval."""
        return held_out_of(self.prediction)

    @cached_property
    def held_out_errors(self) -> Errors | None:
        """The misses and the false alarms among those rows, or None."""
        return held_out_errors(self.prediction)

    @property
    def held_out_error(self) -> float | None:
        """The error in `held_out`, or None. Quote this one: `p_err` is for the fitted rows."""
        return None if self.held_out is None else self.held_out.error

    @cached_property
    def phase_errors(self) -> PhaseErrors | None:
        """If the signal's phase is assumed known: the error when it is 5° or 20° off."""
        return phase_errors_of(self.prediction, self.ideal_prediction)

    @property
    def readings(self) -> dict[str, Reading]:
        """How the prior's or the classes' file was read. A loaded design holds only the numbers."""
        sources = {"prior": self.problem.prior, "classes": self.problem.classes}
        found = {key: getattr(source, "reading", None) for key, source in sources.items()}
        return {key: reading for key, reading in found.items() if reading is not None}

    @property
    def own_angles(self) -> dict[str, Any] | None:
        """The problem options that give this circuit again with no solving. None for free kicks."""
        if self.angles is None:
            return None
        units = self.problem.signal_units
        offset = float(units.from_internal(self.angles.offset)) + 0.0
        return {
            "kappa": self.angles.kappa,
            "theta": list(self.angles.theta),
            "phi": list(self.angles.phi),
            "lambda0": self.angles.lambda0,
            "offset": f"{offset!r} {units.unit}" if units.unit else offset,
            "inside": self.circuit.inside,
            "flip": self.angles.flip,
        }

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
        stored = {key: vars(self)[key] for key in _FROM_THE_FILE if key in vars(self)}
        return {each.name: getattr(self, each.name) for each in fields(self)} | stored


def slow_figures_of(design: Evaluation) -> dict[str, Any]:
    """Those of the slow figures that have been computed, by name. `errors` always is."""
    known = {name: vars(design)[name] for name in _SLOW_FIGURES if name in vars(design)}
    return {"errors": design.prediction.errors, **known}


def recall(design: Evaluation, **known: Any) -> None:
    """Give a design what was stored or computed for it before, so that it is not made again.

    It takes `schedule`, which must come first, `stored_claim`, and the slow figures.
    """
    if "errors" in known:
        vars(design.prediction)["errors"] = known.pop("errors")
    vars(design).update(known)
