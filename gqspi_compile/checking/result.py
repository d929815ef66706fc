"""What a check returns."""

from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from ..analysis.summary import error_text
from ..arrays import Reals
from ..design import Design
from ..files.reading import Reading
from ..printing import Printable, Rows, with_interval
from ..problem.priors import Interval
from ..runner.decision import reading_fields, reading_rows
from ..runner.references import References
from .diagnosis import UNEXPLAINED, Cause
from .pools import Pools
from .signals import Source


class Curves(NamedTuple):
    """What a picture needs. `fitted` is each pool's chance of "inside" under the first cause."""

    design: Design
    source: Source
    pools: Pools
    fitted: Reals | None


@dataclass(frozen=True, repr=False)
class CheckResult(Printable):
    """A design's error as shots at known signals measure it, beside its prediction.

    Intervals are of 95%. `predicted_interval` is None unless the device states its uncertainty.
    `p_value` is the chance of so great a disagreement if all is well. If the result is not
    `consistent`, `cause` is the key of the first of `causes`, or "unexplained".
    """

    consistent: bool
    measured_error: float
    error_interval: Interval
    predicted_error: float
    predicted_interval: Interval | None
    miss_rate: float
    miss_interval: Interval
    false_alarm_rate: float
    false_alarm_interval: Interval
    p_value: float
    cause: str | None
    causes: tuple[Cause, ...]
    next_step: str | None
    shots: int
    signals: int
    notes: tuple[str, ...]
    reading: Reading
    dropped: int
    references: References | None
    curves: Curves = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The fields, as `--json` prints them."""
        plain = {name: value for name, value in vars(self).items() if name != "curves"}
        plain |= {name: list(value) for name, value in plain.items() if isinstance(value, tuple)}
        plain["causes"] = list(map(asdict, self.causes))
        return plain | reading_fields(self.reading, self.dropped, self.references)

    def _summary(self) -> tuple[str, Rows]:
        design = self.curves.design
        misses = with_interval(self.miss_rate, *self.miss_interval)
        alarms = with_interval(self.false_alarm_rate, *self.false_alarm_interval)
        rows = [
            ("measured error", with_interval(self.measured_error, *self.error_interval)),
            ("predicted error", error_text(design)),
            *self._cause_rows(),
            ("misses", f"{misses}; predicted {design.miss_rate:.2g}"),
            ("false alarms", f"{alarms}; predicted {design.false_alarm_rate:.2g}"),
            ("shots", f"{self.shots:,} at {self.signals:,} signals"),
            *reading_rows(self.reading, self.dropped, self.references),
            *(("note", note) for note in self.notes),
        ]
        verb = "agree" if self.consistent else "do not agree"
        return f"The shots {verb} with the prediction", rows

    def _cause_rows(self) -> Rows:
        if self.next_step is None:
            return []
        texts = [_in_words(cause, len(self.causes) > 1) for cause in self.causes]
        others = "or else"
        if self.cause == UNEXPLAINED:
            texts.insert(0, "none of the device's parameters, nor the signal, explains it")
            others = "nearest"
        rows = [(others if place else "likeliest cause", text) for place, text in enumerate(texts)]
        return [*rows, ("next", self.next_step)]


def _in_words(cause: Cause, has_rivals: bool) -> str:
    text = cause.text + f" (probability {cause.probability:.0%})" * has_rivals
    if cause.share_explained == 1:
        return text
    return f"{text}; that accounts for {min(cause.share_explained, 0.99):.0%} of the disagreement"
