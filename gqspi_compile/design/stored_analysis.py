"""The figures of the summary that take time, kept in the file where its simulation is slow."""

from collections.abc import Callable
from dataclasses import asdict, astuple, fields
from types import MappingProxyType
from typing import Annotated, Any

from pydantic import AfterValidator

from ..analysis.baselines import Baselines
from ..analysis.evaluation import Evaluation, recall, slow_figures_of
from ..analysis.held_out import HeldOut
from ..analysis.interval import ErrorInterval
from ..analysis.limits import Limit, Limits
from ..analysis.miscalibration import CalibrationCost
from ..analysis.phase_error import PhaseErrors
from ..errors import InputError, one_line
from ..files.schema import Record, named, real, whole
from ..problem.points import Errors

_Share = Annotated[float, real(-2, 2)]
_Cost = Annotated[float, real(-2, 1e7)]
_Words = Annotated[str, AfterValidator(one_line)]
_Errors = tuple[_Share, _Share, _Share, _Share]
_Limit = tuple[_Share | None, _Cost | None, _Words | None, _Words | None]


class _StoredCost(Record):
    key: _Words
    label: _Words
    offset: Annotated[float, real(0, 1e15)]
    text: _Words
    added_error: _Share


class _StoredAnalysis(Record):
    error_budget: dict[_Words, _Share] | None = None
    calibration_costs: list[_StoredCost] | None = None
    nominal_p_err: _Share | None = None
    t2_cost: _Share | None = None
    errors: _Errors | None = None
    error_interval: tuple[_Share, _Share, _Words] | None = None
    held_out: tuple[_Share, tuple[_Share, _Share], Annotated[int, whole(1, 10**12)]] | None = None
    held_out_errors: _Errors | None = None
    limits: tuple[_Limit, _Limit, _Cost] | None = None
    baselines: dict[str, _Cost] | None = None
    phase_errors: tuple[list[tuple[Annotated[int, whole(0, 180)], _Share]], bool] | None = None


def _baselines(costs: dict[str, Any]) -> Baselines:
    names = {field.name for field in fields(Baselines)}
    if not {"guess", "vacuum_homodyne"} <= costs.keys() <= names:
        raise InputError("analysis: it holds other baselines than a design has")
    unstated: dict[str, Any] = dict.fromkeys(names)
    return Baselines(**unstated | costs)


_CONVERSIONS: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    "error_budget": (dict, MappingProxyType),
    "calibration_costs": (
        lambda costs: [asdict(cost) for cost in costs],
        lambda rows: tuple(CalibrationCost(**dict(row)) for row in rows),
    ),
    "errors": (astuple, lambda parts: Errors(*parts)),
    "error_interval": (astuple, lambda parts: ErrorInterval(*parts)),
    "held_out": (astuple, lambda parts: HeldOut(*parts)),
    "held_out_errors": (astuple, lambda parts: Errors(*parts)),
    "limits": (astuple, lambda parts: Limits(Limit(*parts[0]), Limit(*parts[1]), parts[2])),
    "baselines": (Baselines.to_dict, _baselines),
    "phase_errors": (
        lambda phase: (list(phase.errors.items()), phase.is_estimate),
        lambda parts: PhaseErrors(MappingProxyType(dict(parts[0])), parts[1]),
    ),
}
"""To plain values and back, for each figure that is not a number."""
_NUMBER = float, float


def is_slow(design: Evaluation) -> bool:
    """Whether each figure needs the waveforms, or many draws of the device."""
    device = design.problem.device
    if device is None:
        return False
    return device.has_pulses or device.uncertainty is not None or design.executed.is_miscalibrated


def to_plain(design: Evaluation) -> dict[str, Any]:
    """Only what is already computed, so that saving never has to wait."""
    known = slow_figures_of(design) if is_slow(design) else {}
    return {
        name: _CONVERSIONS.get(name, _NUMBER)[0](figure)
        for name, figure in known.items()
        if figure is not None
    }


def restore(design: Evaluation, plain: dict[str, Any]) -> None:
    stored = named("analysis", lambda: _StoredAnalysis(**plain))
    figures = {
        name: _CONVERSIONS.get(name, _NUMBER)[1](value)
        for name, value in stored
        if value is not None
    }
    recall(design, **figures)
