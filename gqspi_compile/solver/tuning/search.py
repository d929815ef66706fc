"""The race under a device's noise: scouts, entrants, longer descents, edits and a last polish.

Work is counted in steps of descent, and a step of a large circuit counts as several.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import count

import numpy as np

from ...errors import InputError, warn
from ..families.family import Candidate
from ..search.race import Outcome, Race, Standings, ranked
from ..search.refit import Round, rounds_against
from . import starts
from .accuracy import FINE, ROUGH, DeviceAccuracy, rough_for
from .cap import held_under_cap
from .scouting import Scout, Scouting

_STEPS = {
    # By whether the device has pulses, and whether the kicks are free.
    (False, False): 500,
    (False, True): 800,
    (True, False): 1500,
    (True, True): 1500,
}
"""After the scouts, at effort 1, for `_FULL_DEGREE` or more."""
_ROBUST_STEPS = 2500
"""Added for drive errors, which the simpler models do not see, and which make each step dearer."""
_FULL_DEGREE, _LEAST_SHARE = 9, 0.2
"""Shallower circuits have fewer basins, and get less work: down to this share."""
_LEAST_STEPS = 100
"""Enough for two starts to show roughly where they would end."""
_SCREENING, _EDITING = 0.06, 0.75
"""The shares of the work by which those stages end."""
_DEEPENING = {False: ((6, 30, 0.3), (2, 100, 0.65)), True: ((4, 20, 0.2),)}
"""By whether the device has pulses. So many leaders get so many more steps, within this share of
the work. A circuit that was found on ideal gates still gains several percent, which reorders the
leaders. On pulses, more steps on the rough model would only exploit its cutoff.
"""
_LEAST_FOR_EDITING = {False: 250, True: 1200}
"""By whether the device has pulses. With fewer steps of the circuit's own left than this, edits
seldom catch up with their parents.
"""
_START_ROUNDS = ((0, 1.5), (12, 1.15), (20, 1.04), (40, 1.0))
"""A start's steps, each with the multiple of the best cost so far past which it is then dropped."""
_RIVALS_STEPS = 20
"""A rival gets these however far it is behind, as its error is reported."""
_EDIT_ROUNDS = ((12, 1.12), (15, 1.035), (25, 1.005), (40, 1.0))
"""As `_START_ROUNDS`, for an edit against its parent."""
_AHEAD = 4
"""Descents that are under way at once. It is fixed, so that the result does not depend on cores."""
_POPULATION = 4
"""The parents at the start of editing. By its end only the best is left."""
_POLISHED, _LEAST_POLISHING_STEPS = 2, 20
"""The least is taken however dear a step is, so that no design is left wholly untuned."""
_POLISHING = {False: (0.25, [Round(100)] * 3), True: (0.35, [Round(50)] * 4)}
"""By whether the device has pulses: the share of the work, and the rounds that it may pay for."""


class DeviceSearch:
    """Finds circuits of any of `degrees`. Their cost is that of the quick model of the device.

    Args:
        scout: Its problem has a device.
        degrees: Those allowed.
        effort: Scales the work.
    """

    def __init__(self, scout: Scout, degrees: range, effort: float) -> None:
        assert scout.problem.device is not None
        self.problem, self.device = scout.problem, scout.problem.device
        self.degrees, self.effort, self.is_free = degrees, effort, scout.has_free_kicks
        # On pulses, free kicks that were found for ideal gates start too far off to be worth much.
        self._relies_on_scouts = self.is_free and self.device.has_pulses
        self.race = Race(self.problem.seed, 2 * self._steps(degrees[-1]), starts.distinct)
        self._scouting = Scouting(self.race, scout, degrees, effort)

    def run(self, entrants: Callable[[int], Standings]) -> tuple[Standings, Standings]:
        """The standings of the scout's protocol, and those of any rival among the `entrants`.

        Those are the leaders of a full search on a cheaper model, at the degree that leads.
        """
        race = self.race

        @cache
        def entered() -> list[Candidate]:
            leaders = entrants(self._scouting.leading_degree())
            race.admit(_untuned(leaders.ranked))
            if leaders.interrupted:
                raise KeyboardInterrupt
            return starts.distinct(leaders.ranked)

        with race.running():
            if self._relies_on_scouts:
                self._scouting.run(meanwhile=entered)
            elif len(self.degrees) > 1:
                self._scouting.run()
            self._tune(entered())
            if math.isinf(race.field[0].cost):
                self._warn_untuned(entered()[0])
                race.field = _untuned(entered())
        own = [one for one in race.field if starts.is_free(one) == self.is_free]
        rivals = [one for one in race.field if starts.is_free(one) != self.is_free]
        return Standings(own, race.interrupted), Standings(rivals, race.interrupted)

    def _steps(self, degree: int) -> float:
        """A low effort only has to rank designs, so the work falls faster than it does."""
        steps = _STEPS[self.device.has_pulses, self.is_free]
        steps += _ROBUST_STEPS * bool(self.device.rotation_error or self.device.kick_error)
        share = float(np.clip((degree / _FULL_DEGREE) ** 2, _LEAST_SHARE, 1))
        return max(_LEAST_STEPS, steps * share * self.effort * min(1.0, math.sqrt(self.effort)))

    def _tune(self, leaders: list[Candidate]) -> None:
        race, begun = self.race, self.race.spent
        steps = self._steps(starts.degree_of(leaders[0]))
        race.budget = begun + steps
        upcoming = (starts.on_device(leader, race.rng) for leader in leaders)

        def rounds_of(start: Candidate) -> list[Round]:
            if starts.is_free(start) != self.is_free:
                return [Round(_RIVALS_STEPS)]
            return rounds_against(race.field[0], _START_ROUNDS)

        def screen(until: float) -> None:
            entries = (self._entry(start, rounds_of(start), until) for start in upcoming)
            race.run(_descent, entries, until=until, ahead=_POLISHED)

        beside: list[tuple[object, ...]] = []
        if self._relies_on_scouts and math.isfinite(race.field[0].cost):
            firsts = [starts.on_device(one, race.rng) for one in _firsts(leaders)]
            beside = [
                self._entry(one, rounds_of(one), begun + steps * _SCREENING) for one in firsts
            ]
        else:
            screen(begun + steps * _SCREENING)
        if math.isinf(race.field[0].cost):
            return
        until, accuracy = begun + steps * _EDITING, rough_for(race.field)
        for size, iterations, share in _DEEPENING[self.device.has_pulses] if self.is_free else ():
            best, left = self._best(size), begun + share * steps - race.spent
            entries = [
                (one, accuracy, [Round(iterations)], max(left, _LEAST_STEPS / 2) / len(best))
                for one in best
            ]
            race.run(_descent, [*beside, *entries], replacing=[*[None] * len(beside), *best])
        work_of_step = accuracy.work_of_step(race.field[0])
        if until - race.spent >= _LEAST_FOR_EDITING[self.device.has_pulses] * work_of_step:
            race.run(_descent, self._edits(until), until=until, ahead=_AHEAD)
        elif not self._relies_on_scouts:
            screen(until)
        self._polish(steps, work_of_step)

    def _edits(self, until: float) -> Iterator[tuple[object, ...]]:
        race, begun = self.race, self.race.spent
        for number in count():
            size = max(1, math.ceil(_POPULATION * (until - race.spent) / max(until - begun, 1)))
            usable = self._best(size)
            parent = usable[number % len(usable)]
            start = starts.edited(parent, self.degrees, race.rng)
            yield self._entry(start, rounds_against(parent, _EDIT_ROUNDS), until)

    def _polish(self, steps: float, work_of_step: float) -> None:
        race, (share, rounds) = self.race, _POLISHING[self.device.has_pulses]
        accuracy = FINE.suited_to(race.field[0])
        most = max(share * steps, _LEAST_STEPS / 2, _LEAST_POLISHING_STEPS * work_of_step)
        most /= _POLISHED
        polished = race.run(
            _descent, [(one, accuracy, rounds, most) for one in self._best(_POLISHED)]
        )
        # The finer model's costs are not to be compared with the rest of the field's.
        race.field = [*ranked(one for one in polished if math.isfinite(one.cost)), *race.field]
        if self.problem.max_false_alarm is not None:
            race.field[0] = held_under_cap(race.field[0])

    def _best(self, most: int) -> list[Candidate]:
        return [one for one in self.race.field[:most] if math.isfinite(one.cost)]

    def _entry(self, start: Candidate, rounds: list[Round], until: float) -> tuple[object, ...]:
        """No one descent may take more than its share of what remains `until` that much work."""
        most = max(until - self.race.spent, _LEAST_STEPS / 2) / _POLISHED
        return start, rough_for(self.race.field), rounds, most

    def _warn_untuned(self, leader: Candidate) -> None:
        """For circuits too large to descend on, which the reporting simulators may yet run."""
        try:
            ROUGH.fit(starts.on_device(leader, self.race.rng))
        except InputError as error:
            warn(f"the design is not fitted to the full model of the device's noise: {error}")


def _firsts(leaders: Sequence[Candidate]) -> list[Candidate]:
    """The first with free kicks, and the first of the paper's form."""
    return list({starts.is_free(one): one for one in reversed(leaders)}.values())


def _untuned(leaders: Sequence[Candidate]) -> list[Candidate]:
    """The firsts, to stay behind all others in case none can be tuned in time."""
    return [replace(one, cost=math.inf, excess=math.inf) for one in _firsts(leaders)]


def _descent(
    start: Candidate, accuracy: DeviceAccuracy, rounds: Sequence[Round], most: float
) -> Outcome:
    return accuracy.descend(starts.prepared(start), rounds, most)
