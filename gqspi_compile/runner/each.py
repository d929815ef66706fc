"""One decision for each shot, where every shot saw a signal of its own."""

import math
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from os.path import samefile
from typing import IO, Any, NamedTuple

from numpy.typing import ArrayLike

from ..analysis.inference import posterior
from ..design import Design
from ..errors import InputError, warn
from ..files.atomic import drafted
from ..files.formats import is_path
from ..files.reading import Reading
from ..files.shot_options import ShotOptions
from ..files.shots import opened_shots
from ..files.text import PathLike
from ..printing import Printable, Rows, figure
from ..problem.points import Points
from ..problem.priors import Interval
from .arguments import checked_design
from .decision import answer
from .results import interval
from .truth import Score, truth_name

_LEAST_CONTRAST = 1e-6
"""If "inside" is said no more often than this for signals inside, the answers tell no share."""
_BEYOND_DOUBT = 1 - 1e-6


@dataclass(frozen=True)
class EachResult(Printable):
    """A summary of single-shot decisions. Intervals are at 95%.

    `share_inside` estimates the share of signals inside, corrected for `miss_rate` and
    `false_alarm_rate`. The fields from `errors` on are None without true values.
    `predicted_error` is over the prior, and `predicted_error_here` over the file's own values.
    """

    output: str
    shots: int
    inside_count: int
    share_inside: float | None
    share_interval: Interval | None
    miss_rate: float
    false_alarm_rate: float
    predicted_error: float
    reading: Reading
    errors: int | None = None
    error_rate: float | None = None
    error_interval: Interval | None = None
    predicted_error_here: float | None = None
    true_share_inside: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """The fields, as `--json` prints them."""
        return {**asdict(self), "reading": self.reading.to_dict()}

    def _summary(self) -> tuple[str, Rows]:
        def ranged(value: float, ends: Interval) -> str:
            return f"{figure(value)} (95% interval {figure(ends[0])} to {figure(ends[1])})"

        share = "unknown: this design answers alike inside and outside"
        if self.share_inside is not None and self.share_interval is not None:
            share = ranged(self.share_inside, self.share_interval)
        rates = f"misses {figure(self.miss_rate)}, false alarms {figure(self.false_alarm_rate)}"
        rows = [
            ('said "inside"', f"{self.inside_count:,} ({figure(self.inside_count / self.shots)})"),
            ("share of signals inside", share),
            ("corrected for", rates),
        ]
        predicted = figure(self.predicted_error)
        if self.predicted_error_here is not None:
            predicted += (
                f" over the prior, {figure(self.predicted_error_here)} at these true values"
            )
        if self.error_rate is None or self.error_interval is None:
            rows.append(("measured error rate", "needs a column of true values: give --truth"))
        else:
            rows.append(("true share inside", figure(self.true_share_inside or 0.0)))
            rows.append(("measured error rate", ranged(self.error_rate, self.error_interval)))
        rows += [("predicted error rate", predicted), ("read as", str(self.reading))]
        return f"{self.shots:,} decisions, written to {self.output}", rows


class _Rate(NamedTuple):
    """A rate, and the ends of its interval if it is itself measured."""

    value: float
    low: float
    high: float


def _error_rates(design: Design) -> tuple[_Rate, _Rate, float]:
    """The rates of misses and of false alarms over all signals, and the error to expect.

    Guard bands count here, as their signals are in the file too. A design fitted to samples is
    judged on the rows that it did not see.
    """
    problem, prediction = design.problem, design.prediction
    if (held_out := Points.held_out(problem)) is not None:
        errors = held_out.errors(prediction(held_out.values))

        def measured(rate: float, share: float) -> _Rate:
            rows = round(share * len(held_out.values))
            return _Rate(rate, *interval(round(rate * rows), rows))

        misses = measured(errors.miss_rate, errors.inside)
        return misses, measured(errors.false_alarm_rate, errors.outside), errors.total
    errors = prediction.errors
    if problem.guard:
        points = Points.of(problem, prediction.bandwidth, guarded=False)
        errors = points.errors(prediction.received(points.values))
    return _Rate(*[errors.miss_rate] * 3), _Rate(*[errors.false_alarm_rate] * 3), design.p_err


def corrected_share(
    count: int, shots: int, misses: _Rate, alarms: _Rate
) -> tuple[float, Interval] | tuple[None, None]:
    """Rogan and Gladen's estimate: the s for which s·(1 − misses) + (1 − s)·alarms is seen."""
    contrast = 1 - misses.value - alarms.value
    if contrast < _LEAST_CONTRAST:
        return None, None
    seen, (least, most) = count / shots, interval(count, shots)
    share = (seen - alarms.value) / contrast
    held = min(max(share, 0.0), 1.0)
    # The three uncertainties are independent, so they add in quadrature.
    down = math.hypot(
        seen - least, held * (misses.value - misses.low), (1 - held) * (alarms.high - alarms.value)
    )
    up = math.hypot(
        most - seen, held * (misses.high - misses.value), (1 - held) * (alarms.value - alarms.low)
    )
    least, most = interval(count, shots, _BEYOND_DOUBT)
    if most < alarms.low or least > 1 - misses.low:
        warn(
            f'no share of signals inside explains {count:,} "inside" in {shots:,} shots. The '
            "signals do not follow the design's prior, or the bits or the device's noise are "
            "not as stated"
        )
    low, high = (
        min(max(end, 0.0), 1.0) for end in (share - down / contrast, share + up / contrast)
    )
    return held, (low, high)


def decide_each(
    design: Design,
    shots: PathLike | Mapping[str, Any] | ArrayLike,
    output: PathLike,
    *,
    truth: str | None = None,
    truth_unit: str | None = None,
    column: str | int | None = None,
    counts: str | int | None = None,
    dataset: str | None = None,
    threshold: float | None = None,
    header: bool | None = None,
    transpose: bool | None = None,
    decimal: str | None = None,
    bit_order: str | None = None,
    qubit: int | None = None,
    zero: str | None = None,
    one: str | None = None,
) -> EachResult:
    """Decide on each shot alone, and write the columns shot, decision and posterior_inside.

    Args:
        design: The design that was run.
        shots: A file's path, a data frame, or an array, with one entry for each shot.
        output: The CSV file to write. It appears whole or not at all.
        truth: The column of true values, in the problem's units, or of the labels inside and
            outside. "RE,IM" names two for a complex signal, and "none" ignores any.
        truth_unit: The unit of the true values, if there is a calibration and the header has none.
        column: As for `decide`.
        counts: As for `decide`. Only "none" leaves single shots to decide on.
        dataset: As for `decide`.
        threshold: As for `decide`.
        header: As for `decide`.
        transpose: As for `decide`.
        decimal: As for `decide`.
        bit_order: As for `decide`.
        qubit: As for `decide`.
        zero: As for `decide`.
        one: As for `decide`.

    >>> design = gq.compile(band=(-50, 50), kappa=0.01, degree=2)
    >>> shots = {"outcome": [0, 1, 1, 0], "beta": [10, 130, -95, 40]}
    >>> result = gq.decide_each(design, shots, "decisions.csv")
    >>> result.shots, result.true_share_inside
    (4, 0.5)
    """
    options = ShotOptions(
        column=column, counts=counts, dataset=dataset, threshold=threshold, header=header,
        transpose=transpose, decimal=decimal, bit_order=bit_order, qubit=qubit, zero=zero, one=one,
        truth=truth, truth_symbol=truth_name(checked_design(design).problem),
    )  # fmt: skip
    source: Any = shots
    if is_path(source) and all(map(os.path.exists, (source, output))) and samefile(source, output):
        raise InputError(f"{output}: is also an input, which would be lost; choose another name")
    with drafted(output) as file:
        file.write(b"shot,decision,posterior_inside\n")
        total, count, score, reading = _write_rows(design, shots, options, truth_unit, file)
        misses, alarms, predicted = _error_rates(design)
    measured: dict[str, Any] = {}
    if score is not None:
        score.warn_of_range()
        measured = {
            "errors": score.errors,
            "error_rate": score.errors / total,
            "error_interval": interval(score.errors, total),
            "predicted_error_here": None if score.expected is None else score.expected / total,
            "true_share_inside": score.inside / total,
        }
    share, ends = corrected_share(count, total, misses, alarms)
    rates = misses.value, alarms.value, predicted
    return EachResult(os.fspath(output), total, count, share, ends, *rates, reading, **measured)


def _write_rows(
    design: Design, source: Any, options: ShotOptions, unit: str | None, file: IO[bytes]
) -> tuple[int, int, Score | None, Reading]:
    """Returns the number of shots, and of those that said "inside"."""
    after = [posterior(design.prediction, count, 1) for count in (0, 1)]
    for caution in {found.caution for found in after if found.caution is not None}:
        warn(caution)
    endings = [f",{answer(found.says_inside)},{found.inside!r}\n" for found in after]
    total = count = 0
    with opened_shots(source, options) as shots:
        if "counts" in shots.roles:
            raise InputError("holds counts, and not the single shots that there are to decide on")
        if unit is not None and not shots.truth:
            raise InputError("has no column of true values for truth_unit to apply to")
        score = Score(design, shots, unit) if shots.truth else None
        for block in shots:
            said_inside = block.bits == design.circuit.inside
            rows = enumerate(said_inside.tolist(), total + 1)
            file.write("".join([f"{shot}{endings[said]}" for shot, said in rows]).encode())
            total, count = total + len(said_inside), count + int(said_inside.sum())
            if score is not None:
                score.add(said_inside, block.truth)
        return total, count, score, shots.reading()
