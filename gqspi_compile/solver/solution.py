"""What a solver returns."""

from dataclasses import dataclass

from ..circuit import Angles, Circuit


@dataclass(frozen=True)
class Solution:
    """A logical circuit, with the paper's angles if it has the paper's form.

    `cost_bound` is proven for the cost of every ideal circuit of that form, degree and kappa.
    `cost` is the ideal cost as the solver's own model gave it, for a second route to confirm.
    `blind` is the solution as it stood before it was tuned to a device's noise.
    `estimate` is its error through a device's pulses, in the search's model of them.
    `rival` is the best of the paper's circuits that ran in the same race as free kicks.
    """

    circuit: Circuit
    kappa: float
    method: str
    angles: Angles | None = None
    cost_bound: float | None = None
    cost: float | None = None
    estimate: float | None = None
    blind: "Solution | None" = None
    rival: "Solution | None" = None
    interrupted: bool = False
