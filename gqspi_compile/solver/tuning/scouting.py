"""The first leg of the race on a device: short searches on a cheaper model, at many degrees."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count
from typing import Protocol

import numpy as np

from ...errors import InputError
from ...problem import Problem
from ..depth import GROWTH, USUAL_DEGREE, deepest_for_cap, is_too_shallow
from ..families.family import Candidate
from ..search.race import Outcome, Race
from ..search.refit import Round, rounds_against
from . import starts
from .accuracy import DeviceAccuracy, rough_for

_FIRST_DEGREES = (1, 2, 3, 5)
"""All are tried, as the gain from one to the next says little about those that follow."""
_GAIN_OF_DEPTH = {True: 0.02, False: 0.002}
"""By whether the kicks are free. Scouts differ by this share by chance, so each step of `GROWTH`
must gain more.
"""
_CHEAP_DEGREE = 9
"""Below this, the next degree is begun before the last is known to have gained."""
_DEAR_DEPTH = 3
"""Past that degree each step must gain so many times more, as all later work grows with depth."""
_NEARBY, _NEARBY_SHARE = (1, 2, 0, 2, -1, 1), 0.1
"""The scouts after the climb go so many strides from a promising degree. A stride is this share of
it, and at least one. Short searches do deep circuits less justice, so most go deeper.
"""
_STALENESS = 1.015
"""Each scout that is sent near a degree makes it seem this much worse, so others get their turn."""
_SCOUTS, _LEAST_SCOUTS = 6, 4
"""After the climb, at effort 1 and the usual degree. Shallower circuits have fewer basins.
Stopping once three in a row gain nothing saves a tenth of the time, but can cost 7% in the error.
"""
_EFFORT, _CLIMBING_EFFORT = 0.17, 0.05
"""Of each scout. Separate ones end in unlike basins, which one longer search would not keep."""
_LEADERS = 3
"""So many are shown to each scout."""
_CLOSE_SECOND = 1.04
"""A scout's second circuit is screened only within this factor of its first."""
_SCREENING = {False: ((0, 1.4), (12, 1.2)), True: ((50, 1.3), (50, 1.1))}
"""The steps under the noise for a scout's best circuits, by whether false alarms have a cap. The
noise carries a circuit far over that, and it takes many steps to find a good way back under it.
"""
_WORK_PER_STEP = 2
"""Screening is cut short where a step counts as more than this."""
_WORK = 600
"""About the steps under the noise that a scout is worth at effort 1."""


class Scout(Protocol):
    """A protocol's short search on a cheaper model. See `solver/protocols`."""

    @property
    def problem(self) -> Problem: ...

    @property
    def has_free_kicks(self) -> bool: ...

    def scouted(
        self, degree: int, effort: float, seed: int, leaders: Sequence[Candidate]
    ) -> list[Candidate]:
        """Its best circuits of this degree. `leaders` are the race's so far, of any degree."""


class Scouting:
    """Climbs through the degrees for as long as depth gains, and then looks about the best ones."""

    def __init__(self, race: Race, scout: Scout, degrees: range, effort: float) -> None:
        self.race, self.scout, self.degrees, self.effort = race, scout, degrees, effort
        self._tried: list[int] = []

    def run(self, meanwhile: Callable[[], object] = lambda: None) -> None:
        """`meanwhile` is called while the last scout is under way, when a core is free."""

        def entries() -> Iterator[tuple[object, ...]]:
            yield from self._entries()
            meanwhile()

        self.race.run(_scouted, entries(), ahead=2)
        # The last of those may have shown that depth still gains.
        self.race.run(_scouted, self._climb(), ahead=1)

    def leading_degree(self, visits: Counter[int] | None = None) -> int:
        """Cutting false alarms by a factor of e adds at most one to the miss rate, where it can be
        done. So a circuit's excess over the cap counts as so much cost.
        """

        def score(one: Candidate) -> float:
            degree = starts.degree_of(one)
            steps = math.log(degree, GROWTH)
            steps += (_DEAR_DEPTH - 1) * max(0.0, math.log(degree / _CHEAP_DEGREE, GROWTH))
            handicap = (1 + _GAIN_OF_DEPTH[self.scout.has_free_kicks]) ** steps
            handicap *= _STALENESS ** (visits[degree] if visits else 0)
            return (one.cost + one.excess) * handicap

        field = self.race.field
        return starts.degree_of(min(field, key=score)) if field else self.degrees[-1]

    def _climb(self) -> Iterator[tuple[object, ...]]:
        most = self.degrees[-1]
        while (deepest := max(self._tried, default=most)) < most and self._gains(deepest):
            degree = min(most, math.ceil(GROWTH * deepest))
            yield self._entry(degree, _CLIMBING_EFFORT * self.effort, 1)

    def _entries(self) -> Iterator[tuple[object, ...]]:
        least, most, visits = self.degrees[0], self.degrees[-1], Counter[int]()
        root = math.sqrt(self.effort)
        for degree in _FIRST_DEGREES if least < most else ():
            if degree <= most:
                yield self._entry(degree, _CLIMBING_EFFORT * self.effort, 1)
        for number in count():
            yield from self._climb()
            share = min(1.0, self.leading_degree() / USUAL_DEGREE)
            if number >= root * max(_LEAST_SCOUTS, share * _SCOUTS):
                return
            visits[centre := self.leading_degree(visits)] += 1
            stride = max(1, round(_NEARBY_SHARE * centre))
            degree = int(np.clip(centre + stride * _NEARBY[number % len(_NEARBY)], least, most))
            if self.scout.has_free_kicks or degree not in self._tried:
                yield self._entry(degree, _EFFORT * root * min(1.0, root), 2)

    def _gains(self, deepest: int) -> bool:
        """Whether to climb past the `deepest` scout, which may still be under way."""
        problem, field = self.scout.problem, self.race.field
        if not field:
            return deepest < deepest_for_cap(problem)
        near = deepest / GROWTH - 1 if deepest < _CHEAP_DEGREE else deepest / math.sqrt(GROWTH)
        return self.leading_degree() >= near or is_too_shallow(problem, deepest, field[0].cost)

    def _entry(self, degree: int, effort: float, screened: int) -> tuple[object, ...]:
        self._tried.append(degree)
        field, seed = self.race.field, int(self.race.rng.integers(2**31))
        leaders = [starts.without_radii(one) for one in field[:_LEADERS] if math.isfinite(one.cost)]
        search = partial(self.scout.scouted, degree, effort, seed, leaders)
        is_capped = self.scout.problem.max_false_alarm is not None
        rounds = rounds_against(field[0] if field else None, _SCREENING[is_capped])
        return search, _WORK * effort, screened, seed, rough_for(field), rounds


def _scouted(
    search: Callable[[], list[Candidate]], work: float, screened: int, seed: int,
    accuracy: DeviceAccuracy, rounds: Sequence[Round],
) -> Outcome:  # fmt: skip
    """Search on the cheaper model, and screen so many of the best under the noise."""
    rng, most = np.random.default_rng(seed), _WORK_PER_STEP * sum(one.iterations for one in rounds)
    try:
        leaders = starts.distinct(search())[:screened]
    except InputError:  # Too large, or too shallow for the cap. If all are, a full search says so.
        return Outcome([], 0.0)
    outcomes = [
        accuracy.descend(starts.on_device(one, rng), rounds, most)
        for one in leaders
        if one.cost <= _CLOSE_SECOND * leaders[0].cost
    ]
    work += sum(outcome.work for outcome in outcomes)
    return Outcome([outcome.found[0] for outcome in outcomes], work)
