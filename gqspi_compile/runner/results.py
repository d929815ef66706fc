"""What runs and decisions return."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

from ..printing import Printable, Rows, figure
from ..problem.priors import Interval

Answer = Literal["inside", "outside"]


def answer(inside: bool) -> Answer:
    return "inside" if inside else "outside"


def interval(count: int, total: int, confidence: float = 0.95) -> Interval:
    """Clopper and Pearson's interval for a binomial rate, which never covers too little."""
    from scipy.special import betaincinv

    tail = (1 - confidence) / 2
    low = betaincinv(count, total - count + 1, tail) if count else 0.0
    high = betaincinv(count + 1, total - count, 1 - tail) if count < total else 1.0
    return float(low), float(high)


def _with_interval(rate: float, ends: Interval) -> str:
    return f"{figure(rate)} (95% interval {figure(ends[0])} to {figure(ends[1])})"


@dataclass(frozen=True)
class _Result(Printable):
    def to_dict(self) -> dict[str, Any]:
        """The fields, as `--json` prints them."""
        return asdict(self)


@dataclass(frozen=True)
class Decision(_Result):
    """One shot decides by its bit, and several by Bayes' rule on the response and the prior."""

    decision: Answer
    shots: int
    inside_count: int
    posterior_inside: float

    def _summary(self) -> tuple[str, Rows]:
        return f"decision: {self.decision}", [
            ("shots", f'{self.shots:,}, of which {self.inside_count:,} said "inside"'),
            ("P(inside | shots)", f"{self.posterior_inside:.6g}"),
        ]


@dataclass(frozen=True)
class _Run(_Result):
    error_rate: float
    error_interval: Interval
    backend: str
    frame: str | None
    cutoff: int | None
    seed: int

    def _rows(self, predicted: float) -> Rows:
        basis = f", {self.frame} frame, cutoff {self.cutoff}" if self.frame else ""
        return [
            ("empirical error rate", _with_interval(self.error_rate, self.error_interval)),
            ("predicted error rate", figure(predicted)),
            ("backend", f"{self.backend}{basis}, seed {self.seed}"),
        ]


@dataclass(frozen=True)
class ShotResult(_Run, Decision):
    """Shots of one β. `p_inside` is predicted, and `error_rate` is the share of wrong shots."""

    beta: float
    truth: Answer
    p_inside: float

    def _summary(self) -> tuple[str, Rows]:
        headline, rows = Decision._summary(self)
        predicted = 1 - self.p_inside if self.truth == "inside" else self.p_inside
        truth = ("signal", f"β = {self.beta:g}, which is {self.truth}")
        return headline, [truth, *rows, *self._rows(predicted)]


@dataclass(frozen=True)
class TrialResult(_Run):
    """One shot each for many β from the prior. One in a guard band is never an error."""

    trials: int
    errors: int
    predicted_error: float
    misses: int
    inside_trials: int
    predicted_miss_rate: float
    false_alarms: int
    outside_trials: int
    predicted_false_alarm_rate: float

    def _summary(self) -> tuple[str, Rows]:
        def share(count: int, total: int, where: str, predicted: float) -> str:
            rate = f"{figure(count / total)}, " if total else ""
            return f"{count:,} of {total:,} β {where} ({rate}predicted {figure(predicted)})"

        *rates, backend = self._rows(self.predicted_error)
        alarms = self.false_alarms, self.outside_trials, "outside", self.predicted_false_alarm_rate
        return f"{self.errors:,} errors in {self.trials:,} single-shot trials", [
            *rates,
            ("misses", share(self.misses, self.inside_trials, "inside", self.predicted_miss_rate)),
            ("false alarms", share(*alarms)),
            backend,
        ]
