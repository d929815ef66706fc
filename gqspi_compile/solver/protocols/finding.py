"""What a protocol's search returns."""

import math
from typing import NamedTuple

from ..families.family import Candidate
from ..search.race import Standings
from ..solution import Solution


class Finding(NamedTuple):
    """`bound` is proven for the ideal cost. `rival` is the paper's circuit, beside free kicks."""

    standings: Standings
    kappa: float | None
    method: str
    bound: float | None = None
    rival: "Finding | None" = None

    @property
    def best(self) -> Candidate:
        return self.standings.ranked[0]

    def solution(self) -> Solution:
        family, params, cost = self.best.family, self.best.params, float(self.best.cost)
        angles = family.angles(params)
        kappa = self.kappa if angles is None else angles.kappa
        assert kappa is not None
        return Solution(
            family.circuit(params),
            kappa,
            self.method,
            angles,
            self.bound,
            cost if math.isfinite(cost) else None,
            rival=self.rival and self.rival.solution(),
            interrupted=self.standings.interrupted,
        )
