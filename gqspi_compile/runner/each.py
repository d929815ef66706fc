"""One decision for each shot, where every shot saw a signal of its own."""

import math
import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import IO, Any, NamedTuple

import numpy as np

from ..analysis.inference import posterior
from ..arrays import Counts
from ..design import Design
from ..errors import InputError, warn
from ..files.atomic import check_writable, drafted
from ..files.formats import is_path
from ..files.reading import Reading
from ..files.shot_options import Names, Selection, ShotOptions, is_none, names_in
from ..files.source import split_source
from ..files.table import Table
from ..files.text import PathLike
from ..options import documents
from ..printing import Printable, Rows, figure, with_interval
from ..problem.points import Points
from ..problem.priors import Interval
from .arguments import checked_design
from .decision import answer, reading_fields, reading_rows
from .references import References
from .results import interval
from .score import Score, true_values, truth_name
from .shots.counting import KINDS
from .shots.measurement import Measurement, measured
from .shots.selection import Variable

_LEAST_CONTRAST = 1e-6
"""If "inside" is said no more often than this for signals inside, the answers tell no share."""
_BEYOND_DOUBT = 1 - 1e-6


@dataclass(frozen=True)
class EachResult(Printable):
    """A summary of single-shot decisions. Intervals are at 95%.

    `share_inside` estimates the share of signals inside, corrected for `miss_rate` and
    `false_alarm_rate`. The fields from `errors` on are None without true values.
    `predicted_error` is over the prior, and `predicted_error_here` over the file's own values.
    `dropped` and `references` are as in a `Decision`.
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
    dropped: int = 0
    references: References | None = None

    def to_dict(self) -> dict[str, Any]:
        """The fields, as `--json` prints them."""
        read = reading_fields(self.reading, self.dropped, self.references)
        return asdict(replace(self, references=None)) | read

    def _summary(self) -> tuple[str, Rows]:
        share = "unknown: this design answers alike inside and outside"
        if self.share_inside is not None and self.share_interval is not None:
            share = with_interval(self.share_inside, *self.share_interval)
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
            rows.append(
                ("measured error rate", with_interval(self.error_rate, *self.error_interval))
            )
        rows.append(("predicted error rate", predicted))
        rows += reading_rows(self.reading, self.dropped, self.references)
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

        def estimated(rate: float, share: float) -> _Rate:
            rows = round(share * len(held_out.values))
            return _Rate(rate, *interval(round(rate * rows), rows))

        misses = estimated(errors.miss_rate, errors.inside)
        return misses, estimated(errors.false_alarm_rate, errors.outside), errors.total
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


@documents("reading")
def decide_each(
    design: Design,
    shots: Any,
    output: PathLike,
    *,
    truth: str | None = None,
    truth_unit: str | None = None,
    dataset: str | None = None,
    column: str | int | None = None,
    iq: Names | None = None,
    counts: str | int | None = None,
    select: Selection | None = None,
    pool: Names | None = None,
    references: Sequence[Any] | None = None,
    threshold: float | None = None,
    one_below: bool = False,
    herald: Names | None = None,
    zero: str | None = None,
    one: str | None = None,
    rejected: str | None = None,
    bit_order: str | None = None,
    qubit: int | None = None,
    header: bool | None = None,
    transpose: bool | None = None,
    decimal: str | None = None,
) -> EachResult:
    """Decide on each shot alone, and write the columns shot, decision and posterior_inside.

    Args:
        design: The design that was run.
        shots: As for `decide`, with one entry for each shot. So `counts` can only be "none".
        output: The CSV file to write. It appears whole or not at all.
        truth: The column of true values, in the problem's units, or of the labels inside and
            outside. "RE,IM" names two for a complex signal, and "none" ignores any.
        truth_unit: The unit of the true values, if there is a calibration and the header has none.
        OPTIONS

    >>> design = gq.compile(band=(-50, 50), kappa=0.01, degree=2)
    >>> shots = {"outcome": [0, 1, 1, 0], "beta": [10, 130, -95, 40]}
    >>> result = gq.decide_each(design, shots, "decisions.csv")
    >>> result.shots, result.true_share_inside
    (4, 0.5)
    """
    options, symbol = ShotOptions.among(locals()), truth_name(checked_design(design).problem)
    sources = filter(is_path, (shots, *(references or ())))
    check_writable(output, (split_source(source)[0] for source in sources))

    def signal(table: Table) -> dict[str, Variable]:
        return true_values(table, truth, symbol, dataset if column is None else column)

    named = () if is_none(truth) else names_in(truth)
    with drafted(output) as file:
        with measured(shots, options, signal=signal, named=named, in_order=True) as found:
            tally, score = _write_rows(design, found, truth_unit, file)
            reading = found.reading(tally)
        misses, alarms, predicted = _error_rates(design)
    count, total = int(tally[0, design.circuit.inside]), int(tally[0, :2].sum())
    more: dict[str, Any] = {"dropped": int(tally.sum()) - total, "references": found.references}
    if found.references is not None:
        found.references.warn_if_unlike(design.problem.device)
    if score is not None:
        score.warn_of_range()
        more |= {
            "errors": score.errors,
            "error_rate": score.errors / total,
            "error_interval": interval(score.errors, total),
            "predicted_error_here": None if score.expected is None else score.expected / total,
            "true_share_inside": score.inside / total,
        }
    share, ends = corrected_share(count, total, misses, alarms)
    rates = misses.value, alarms.value, predicted
    return EachResult(os.fspath(output), total, count, share, ends, *rates, reading, **more)


def _write_rows(
    design: Design, found: Measurement, unit: str | None, file: IO[bytes]
) -> tuple[Counts, Score | None]:
    """A dropped shot keeps its number, and has no row. Returns the tally of all."""
    after = [posterior(design.prediction, count, 1) for count in (0, 1)]
    for caution in {own.caution for own in after if own.caution is not None}:
        warn(caution)
    endings = [f",{answer(own.says_inside)},{own.inside!r}\n" for own in after]
    if "counts" in found.shots.roles:
        raise InputError("holds counts, and not the single shots that there are to decide on")
    if unit is not None and not found.shots.signal:
        raise InputError("has no column of true values for truth_unit to apply to")
    score = Score(design, found.shots, unit) if found.shots.signal else None
    tally = np.zeros((1, KINDS), np.int64)
    file.write(b"shot,decision,posterior_inside\n")
    for ((bits,), _, block), _ in found.counter.checked(one_signal=False, in_order=True):
        kept = np.flatnonzero(bits <= 1)
        said_inside = bits[kept] == design.circuit.inside
        rows = zip((kept + tally.sum() + 1).tolist(), said_inside.tolist(), strict=True)
        file.write("".join([f"{shot}{endings[said]}" for shot, said in rows]).encode())
        tally += np.bincount(bits, minlength=KINDS)
        if score is not None and len(kept):
            score.add(said_inside, block.only(kept))
    return tally, score
