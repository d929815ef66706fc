"""The search under a device's noise: screen many starts, edit the best of them, then polish.

Work is counted in steps and never in seconds, so that a design can be repeated. A step of a large
circuit counts as several.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from ...errors import InputError, warn
from ...problem import Problem
from ...progress import progress
from ...workers import in_parallel
from ..families.family import Candidate
from ..families.mirrored import Mirrored
from ..search.refit import Heat
from ..search.tournament import Standings, ranked
from . import starts
from .cap import held_under_cap
from .fidelity import FINE, ROUGH, Fidelity

_STEPS = {
    # By whether the device has pulses, and whether the kicks are free.
    (False, False): 500,
    (False, True): 800,
    (True, False): 1000,
    # Pulses change the landscape most: the best probe holds fewer photons than the ideal one.
    (True, True): 3500,
}
"""At effort 1, for `_FULL_COUNT` kicks or more."""
_ROBUST_STEPS = 2500
"""Added for drive errors, which the simpler models do not see, and which make each step dearer."""
_FULL_COUNT, _LEAST_SHARE = 18, 0.1
"""Fewer kicks than this have fewer basins, and get less work: down to this share."""
_LEAST_STEPS = 100
"""Enough for two starts to show roughly where they would end."""
_SCREENING, _EDITING = 0.12, 0.78
"""The shares of the work by which those stages end. Polishing has the rest."""
_LEAST_FOR_EDITING = 900
"""With fewer steps of the circuit's own than this, further starts gain more than edits do."""
_START_HEATS = ((15, 1.2), (20, 1.06), (40, 1.0))
"""A start's steps, each with the multiple of the best cost so far past which it is then dropped."""
_EDIT_HEATS = ((20, 1.2), (25, 1.05), (35, 1.012), (50, 1.0))
"""The same for an edit, against its parent."""
_BATCH = 4
"""Descents that run side by side. It is fixed, so that the result does not depend on the cores."""
_POPULATION = 4
"""The parents at the start of editing. By its end only the best is left."""
_POLISHED, _MOST_POLISHING_STEPS = 2, 300


def steps_allowed(problem: Problem, leader: Candidate, effort: float) -> float:
    """A low effort only has to rank designs, so the work falls faster than it does."""
    device, count = problem.device, len(leader.family.layers(leader.params).alphas)
    assert device is not None
    steps = _STEPS[device.has_pulses, not isinstance(leader.family, Mirrored)]
    steps += _ROBUST_STEPS * bool(device.rotation_error or device.kick_error)
    share = float(np.clip((count / _FULL_COUNT) ** 2, _LEAST_SHARE, 1))
    return max(_LEAST_STEPS, steps * share * effort * min(1.0, math.sqrt(effort)))


class Campaign:
    """`field` holds the distinct candidates so far, best first."""

    def __init__(self, problem: Problem, leaders: list[Candidate], effort: float) -> None:
        self.problem, self.effort, self.leaders = problem, effort, starts.distinct(leaders)
        self.rng, self.field = np.random.default_rng(problem.seed), list[Candidate]()
        self.allowed, self.spent = steps_allowed(problem, leaders[0], effort), 0.0
        self.per_step = math.inf  # What a step of the cheapest circuit so far counts as.
        self._advance: Callable[[int], object] = lambda steps: None

    def run(self) -> Standings:
        """Ctrl-C ends with the best so far."""
        try:
            upcoming = starts.in_turn(self.leaders, self.effort, self.rng)
            with progress("tuning to the device", round(self.allowed), " steps") as self._advance:
                affords_edits = self.allowed >= _LEAST_FOR_EDITING
                self._screen(upcoming, self.allowed * (_SCREENING if affords_edits else _EDITING))
                if math.isinf(self.field[0].cost):
                    return self._untuned()
                if self.allowed >= _LEAST_FOR_EDITING * self.per_step:
                    self._edit(self.allowed * _EDITING)
                else:
                    self._screen(upcoming, self.allowed * _EDITING)
                self._polish()
                if self.problem.max_false_alarm is not None:
                    self.field[0] = held_under_cap(self.field[0])
        except KeyboardInterrupt:
            untuned = [replace(leader, cost=math.inf) for leader in self.leaders]
            return Standings(self.field or untuned, interrupted=True)
        return Standings(self.field)

    def _untuned(self) -> Standings:
        """For circuits too large to descend on, which the reporting simulators may yet run."""
        try:
            ROUGH.fit(self.field[0])
        except InputError as error:
            warn(f"the design is not fitted to the full model of the device's noise: {error}")
        return Standings([replace(leader, cost=math.inf) for leader in self.leaders])

    def _race(
        self, entries: Sequence[tuple[Candidate, list[Heat]]], fidelity: Fidelity, until: float
    ) -> Iterator[Candidate]:
        """No one descent may take more than its share of what remains `until` that much work."""
        most = max(until - self.spent, _LEAST_STEPS / 2) / min(len(entries), _POLISHED)
        race = (fidelity.suited_to(self.field[0]) if self.field else fidelity).race
        for result, spent, per_step in in_parallel(race, [(*entry, most) for entry in entries]):
            self._advance(round(min(spent, max(0, self.allowed - self.spent))))
            self.spent, self.per_step = self.spent + spent, min(self.per_step, per_step)
            yield result

    def _admit(self, results: Iterator[Candidate]) -> None:
        for result in results:
            self.field = starts.distinct(ranked([*self.field, result]))

    def _screen(self, upcoming: Iterator[Candidate], until: float) -> None:
        while self.spent < until:
            # The first two have no bar to drop them, and a low effort affords no more.
            batch = list(islice(upcoming, _BATCH if self.field else _POLISHED))
            if not batch:
                break
            heats = _heats(_START_HEATS, self.field[0] if self.field else None)
            self._admit(self._race([(start, heats) for start in batch], ROUGH, until))

    def _edit(self, until: float) -> None:
        begun = self.spent
        while self.spent < until:
            size = math.ceil(_POPULATION * (until - self.spent) / (until - begun))
            usable = [one for one in self.field[:size] if math.isfinite(one.cost)]
            parents = [usable[i % len(usable)] for i in range(_BATCH)]
            entries = [(starts.edited(one, self.rng), _heats(_EDIT_HEATS, one)) for one in parents]
            self._admit(self._race(entries, ROUGH, until))

    def _polish(self) -> None:
        heats = [Heat(_MOST_POLISHING_STEPS // 3)] * 3
        until = max(self.allowed, self.spent + self.allowed * (1 - _EDITING))
        self.field = ranked(
            self._race([(one, heats) for one in self.field[:_POLISHED]], FINE, until)
        )


def _heats(plan: Sequence[tuple[int, float]], rival: Candidate | None) -> list[Heat]:
    cost = math.inf if rival is None or rival.excess else rival.cost
    return [Heat(steps, slack * cost) for steps, slack in plan]
