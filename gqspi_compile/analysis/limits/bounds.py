"""The limits of one design."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, replace

from ...errors import confirm
from ...problem import Problem
from ...workers import one_thread
from ..baselines.blur import overlap_cost
from ..baselines.decision import shares_of
from ..prediction import Prediction, is_ideal
from .own_probe import OwnProbe
from .quantum import Bound, ProbeSearch
from .weighing import OutOfReachError, Prices, best_prices, has_own_cost

_ROUNDING = 1e-6
"""A design may meet a limit exactly, and then pass it by the limit's own rounding."""
_PROMISED_GAP = 0.01
_LEAST_GAP = 1e-6


@dataclass(frozen=True)
class Limit:
    """Lower bounds on a design's `p_err` and on its `cost`, or the `reason` why there are none.

    `caveat` is set where the bound, though true, may be over 1% below what can be attained.
    """

    error: float | None
    cost: float | None
    reason: str | None = None
    caveat: str | None = None


@dataclass(frozen=True)
class Limits:
    """The least that any measurement could err: on any probe of as many photons, and on this one.

    `overlap` is roughly the cost that would remain if the received signal were known exactly.
    """

    quantum: Limit
    own_probe: Limit
    overlap: float = 0.0


def limits_of(prediction: Prediction, probe_photons: float) -> Limits:
    """Each takes under about a second, or is declined at once."""
    problem = prediction.problem
    inside, outside = (float(part[0]) for part in shares_of(problem))
    if not (inside > 0 and outside > 0):
        return Limits(Limit(0.0, 0.0), Limit(0.0, 0.0))
    shares, bare = (inside, outside), prediction.circuit.noiseless()
    # After waveforms the library is loaded, and idle BLAS threads would slow the next simulations.
    with nullcontext() if bare.pulsed_on is None else one_thread():
        return Limits(
            _checked(prediction, lambda: _quantum(problem, shares, probe_photons)),
            _checked(
                prediction, lambda: _own(problem, shares, OwnProbe(bare, problem, probe_photons))
            ),
            overlap_cost(problem),
        )


def _quantum(problem: Problem, shares: tuple[float, float], photons: float) -> Limit:
    if problem.signal_kind.is_complex or not problem.signal_kind.translates:
        raise OutOfReachError("it is proven only for a displacement of known phase")
    search = ProbeSearch(problem, photons)
    error = cost = search.bound(Prices())
    if has_own_cost(problem):
        cost = search.bound(best_prices(problem, shares, search.least_cost))
    if problem.max_false_alarm is not None:
        # The better probe has its own best price, and attains only what that price gives.
        prices = best_prices(problem, shares, search.least_cost)
        if search.least_cost(prices) > (1 + _PROMISED_GAP) * cost.proven + _LEAST_GAP:
            cost = max(cost, search.bound(prices))
            prices = best_prices(problem, shares, search.least_cost)
        cost = Bound(cost.proven, search.least_cost(prices))
    caveats = [
        f"the best probe found reaches {attained:.3g}{where}"
        for (proven, attained), where in [(error, ""), (cost, " in cost")]
        if attained > (1 + _PROMISED_GAP) * proven + _LEAST_GAP
    ]
    return Limit(error.proven, cost.proven, caveat=next(iter(caveats), None))


def _own(problem: Problem, shares: tuple[float, float], probe: OwnProbe) -> Limit:
    error = cost = probe.least_cost(Prices())
    if has_own_cost(problem):
        cost = probe.least_cost(best_prices(problem, shares, probe.least_cost))
    return Limit(max(error, 0.0), max(cost, 0.0))


def _checked(prediction: Prediction, compute: Callable[[], Limit]) -> Limit:
    """The limit, unless it is out of reach or the design itself does better."""
    try:
        limit = compute()
    except OutOfReachError as reason:
        return Limit(None, None, str(reason))
    assert limit.error is not None
    assert limit.cost is not None
    problem, errors = prediction.problem, prediction.errors
    cap = problem.max_false_alarm
    # A design that breaks its cap is not bound by the limit under that cap.
    cost = errors.cost(problem) if cap is None or errors.false_alarm_rate <= cap else limit.cost
    scale = max(problem.miss_cost, problem.false_alarm_cost)
    excess = max(limit.error - errors.total, (limit.cost - cost) / scale)
    if is_ideal(prediction.circuit):
        confirm("the error and its limit", max(excess, 0.0), 100 * _ROUNDING)
    elif excess > _ROUNDING:
        return Limit(
            None, None, "under this noise the probe is not the one that its gates describe"
        )
    return replace(limit, error=min(limit.error, errors.total), cost=min(limit.cost, cost))
