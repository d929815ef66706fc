"""Shots at known signals: what a file's swept values stand for, and what the oscillator gets."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..analysis.inference import checked_shot_phase
from ..analysis.prediction import received_sizes
from ..arrays import Reals, Response, Values
from ..errors import InputError, quote
from ..files.names import plain_name
from ..files.schema import named
from ..problem import Problem
from ..problem.line_rules import size_rules, stacked
from ..problem.phases import phase_rule
from ..problem.points import Points
from ..problem.priors import Uniform
from ..problem.quadrature import normal_rule, series_length
from ..problem.quantities import conversion
from ..problem.units import Units
from ..runner.rows import RowCounts

MAX_SIGNALS = 200_000
"""Distinct values of a sweep. A check of so many takes about a minute."""
COORDINATES = {"α": "alpha", "β": "beta"}
"""A file's names for these symbols. Its "signal" is in the design's own units."""
_NO_UNITS = ("", "1", "dimensionless", "none")
_LEAST_SHARE = 1e-5
"""Rarer draws of the signal's noise are left out of an average."""


@dataclass(frozen=True)
class Source:
    """How the lab's test signal follows from a swept value.

    With `fresh_phase` the value is a size, and each shot has a new phase from the problem's. With
    `with_noise` it carries the problem's `signal_noise`. With neither, it arrives as it is stated.
    """

    problem: Problem
    fresh_phase: bool = False
    with_noise: bool = False

    @classmethod
    def of(cls, problem: Problem, shot_phase: object, with_noise: bool = False) -> "Source":
        is_fresh = shot_phase is not None and checked_shot_phase(problem, shot_phase, 1) == "fresh"
        if with_noise and not problem.signal_noise:
            raise InputError("with_noise would be ignored, as the design has no signal_noise")
        if is_fresh and (problem.regions is not None or problem.classes is not None):
            raise InputError(
                "under regions or classes, sizes at unknown phases cannot give the error; sweep "
                "the signal itself, and leave shot_phase out"
            )
        source = cls(problem, is_fresh, with_noise)
        if is_fresh and source.added_noise and not isinstance(problem.phase, Uniform):
            raise InputError(
                "the signal's noise widens its phase, so sizes at the stated phases cannot give "
                "the error; sweep both parts of the signal, or one that has the noise (with_noise)"
            )
        return source

    @property
    def is_plane(self) -> bool:
        """Whether the swept values are complex."""
        return self.problem.signal_kind.is_complex and not self.fresh_phase

    @property
    def added_noise(self) -> float:
        """The noise of the question's signals that the test signal lacks."""
        return 0.0 if self.with_noise else self.problem.signal_noise

    def spread(self, values: Values, bandwidth: float) -> tuple[Values, Reals]:
        """The signals that arrive, as [value, draw], and the share of each draw."""
        signals = values[:, None]
        shares: Reals = np.ones(1)
        if self.fresh_phase:
            harmonics = series_length(bandwidth * float(values.real.max())) - 1
            angles, shares = phase_rule(self.problem.phase, harmonics)
            signals = signals * np.exp(1j * angles)
        if self.with_noise:
            shifts, weights = self._noise(bandwidth)
            signals = np.add.outer(signals, shifts).reshape(len(values), -1)
            shares = np.outer(shares, weights).ravel()
        return signals, shares

    def chances(self, response: Response, values: Values, bandwidth: float) -> Reals:
        """The chance of "inside" at each swept value, from the response to what arrives."""
        signals, shares = self.spread(values, bandwidth)
        return np.dot(response(signals.ravel()).reshape(signals.shape), shares)

    def points(self, bandwidth: float) -> Points:
        """The question, as weights at values that could be swept."""
        if not self.fresh_phase:
            return Points.of(self.problem, bandwidth, received=not self.with_noise)
        rules_of = received_sizes if self.added_noise else size_rules
        values, weights = stacked(list(rules_of(self.problem, bandwidth)))
        return Points(values, *weights)

    def _noise(self, bandwidth: float) -> tuple[Values, Reals]:
        shifts: Values
        shifts, shares = normal_rule(self.problem.signal_noise, bandwidth)
        if self.problem.signal_kind.is_complex:
            shifts = np.add.outer(1j * shifts, shifts).ravel()
            shares = np.outer(shares, shares).ravel()
        kept = shares > _LEAST_SHARE
        return shifts[kept], shares[kept] / shares[kept].sum()


@dataclass(frozen=True)
class Sweep:
    """At each of `values`, in β or α, `said` of the `shots` shots said "inside"."""

    source: Source
    values: Values
    said: NDArray[np.int64]
    shots: NDArray[np.int64]

    @classmethod
    def of(cls, source: Source, rows: RowCounts, inside: int) -> "Sweep":
        name = rows.name or "signal"
        values = named(
            quote(name), _converted, source, np.asarray(rows.coordinate), name, rows.unit
        )
        said = rows.ones if inside else rows.shots - rows.ones
        return cls(source, values, said, rows.shots).among(rows.shots > 0)

    def among(self, kept: NDArray[np.bool_]) -> "Sweep":
        return Sweep(self.source, self.values[kept], self.said[kept], self.shots[kept])

    @cached_property
    def sizes(self) -> Reals:
        """What a range describes: each value, or its size in the plane."""
        return np.abs(self.values) if self.source.is_plane else self.values.real


def units_of(problem: Problem, name: str, unit: str | None) -> Units:
    """What a coordinate's numbers are, by its name: α, β, or else the design's own units."""
    kind, own, words = problem.signal_kind, problem.signal_units, set(plain_name(name).split())
    is_alpha, is_beta = bool(words & {"alpha", "α"}), bool(words & {"beta", "β"})
    unit = None if unit is None or unit.strip().lower() in _NO_UNITS else unit
    if unit is not None and (is_alpha or is_beta or not own.unit):
        remedy = "name it signal" if own.unit else "convert it, or compile with --calibration"
        raise InputError(f"is in {unit}, but α and β are pure numbers; {remedy}")
    if is_alpha and (is_beta or not kind.translates):
        raise InputError(
            f"is a coherent amplitude, which a {problem.signal} signal of β is not; name it beta"
        )
    if is_beta and kind.is_complex:
        raise InputError(
            "could be a coherent amplitude or −√2 times one; for a complex signal, name it alpha"
        )
    if is_alpha or is_beta:
        return Units.of(kind, "alpha" if is_alpha else "beta", None)
    factor = 1.0 if unit is None else conversion(unit, own.unit)
    return Units(own.symbol, own.scale * factor, unit or own.unit, own.is_complex)


def _converted(source: Source, numbers: np.ndarray, name: str, unit: str | None) -> Values:
    if numbers.dtype.kind not in "iufc" or not np.isfinite(numbers).all():
        raise InputError("must hold finite numbers, the signal of each row")
    if len(numbers) > MAX_SIGNALS:
        raise InputError(
            f"has {len(numbers):,} different values, past the limit of {MAX_SIGNALS:,}; round them"
        )
    if not source.is_plane and np.any(np.imag(numbers)):
        what = "sizes, with shot_phase fresh" if source.fresh_phase else "real for this design"
        raise InputError(f"holds complex numbers, but the signals are {what}")
    numbers = numbers.astype(complex) if source.is_plane else numbers.real.astype(float)
    values = units_of(source.problem, name, unit).to_internal(numbers)
    if source.fresh_phase and values.min() < 0:
        raise InputError("holds negative numbers, but with shot_phase fresh the signals are sizes")
    return values
