"""What a solver returns."""

from dataclasses import dataclass

from ..circuit import Angles, Circuit


@dataclass(frozen=True)
class Solution:
    """A logical circuit, with the paper's angles if it has the paper's form.

    `cost_bound` is proven for the cost of every ideal circuit of that form, degree and kappa.
    `cost` is the ideal cost as the solver's own model gave it, for a second route to confirm.
    `device_cost` is the cost on the device, in the model that the circuit was tuned on.
    `blind` is the solution as it stood before it was tuned to a device's noise.
    """

    circuit: Circuit
    kappa: float
    method: str
    angles: Angles | None = None
    cost_bound: float | None = None
    cost: float | None = None
    device_cost: float | None = None
    blind: "Solution | None" = None
    interrupted: bool = False
