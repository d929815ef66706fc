"""From the best circuits for ideal gates to the best on a device."""

from ...problem import Problem
from ..search.tournament import Standings


def tune(problem: Problem, standings: Standings, effort: float) -> Standings:
    """Descend under the device's noise, from the leaders of `standings` and from starts near them.

    Args:
        problem: With a device.
        standings: Candidates from a simpler model, best first.
        effort: Scales the number of steps. At 0.1 the result is good enough to rank degrees.

    Returns:
        Candidates whose cost is that of the fast model. With pulses, their circuits carry each
        gate's displacement.
    """
    from .campaign import Campaign  # It loads the compiler of kernels.

    return Campaign(problem, standings.ranked, effort).run()
