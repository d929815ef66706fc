"""What a circuit answers, and how often it is wrong, on one problem."""

from functools import cached_property

import numpy as np

from ..arrays import Reals, Response
from ..circuit import Angles, Circuit
from ..errors import confirm
from ..problem import Problem
from ..problem.points import Errors, Points
from ..problem.priors import Interval
from ..problem.quadrature import normal_rule
from ..simulation import response_of
from ..simulation.curve import Curve
from ..simulation.fourier import fourier_response
from ..simulation.response import bandwidth_of


def received_range(problem: Problem, low: float, high: float) -> Interval:
    """Where the signal that reaches the oscillator can lie, when β is in [low, high]."""
    return low - 8 * problem.signal_noise, high + 8 * problem.signal_noise


class Prediction:
    """`angles` may be given when they describe `circuit` exactly. The FFT formula then serves,
    once the gate-by-gate simulation has confirmed it.
    """

    def __init__(self, circuit: Circuit, problem: Problem, angles: Angles | None = None) -> None:
        self.circuit, self.problem = circuit, problem
        self.span = received_range(problem, *problem.support)
        self._formula: Response | None = None
        if angles is not None and circuit.signal == "displacement":
            self._formula = fourier_response(angles, circuit.probe, circuit.inside)
            checks = angles.offset + np.array([-0.83, -0.21, 0.13, 0.58]) * np.pi / (
                2 * angles.kappa
            )
            simulated = response_of(circuit, checks[0], checks[-1])(checks)
            rounding = 1e-14 * angles.degree * angles.kappa * abs(angles.offset)
            confirm(
                "the response", np.abs(self._formula(checks) - simulated).max(), 1e-8 + rounding
            )

    @cached_property
    def _within_span(self) -> Response:
        return self._formula or response_of(self.circuit, *self.span)

    def received(self, betas: Reals) -> Reals:
        """The chance of "inside" when exactly these signals reach the oscillator."""
        low, high = betas.min(), betas.max()
        if self._formula is None and not self.span[0] <= low <= high <= self.span[1]:
            return response_of(self.circuit, low, high)(betas)
        return self._within_span(betas)

    @cached_property
    def _curve(self) -> Curve:
        return Curve.fit(self._within_span, *self.span, bandwidth_of(self.circuit))

    @cached_property
    def bandwidth(self) -> float:
        if self.circuit.signal == "displacement":
            return bandwidth_of(self.circuit)
        return self._curve.bandwidth

    def __call__(self, betas: Reals) -> Reals:
        """The chance of "inside" for each β, averaged over the signal's noise."""
        if not len(betas):
            return np.empty(0)
        noise, (low, high) = self.problem.signal_noise, self.problem.support
        shifts, shares = normal_rule(noise, self.bandwidth if noise else 0.0)
        many = len(betas) * len(shifts) > 64 + 2 * bandwidth_of(self.circuit) * (high - low)
        if not (many and low <= betas.min() and betas.max() <= high):
            return (
                self.received(np.add.outer(betas, shifts).ravel()).reshape(len(betas), -1) @ shares
            )
        total = np.zeros(len(betas))
        for shift, share in zip(shifts, shares, strict=True):
            total += share * self._curve(betas + shift)
        return total

    @cached_property
    def errors(self) -> Errors:
        points = Points.of(self.problem, self.bandwidth)
        if self.circuit.signal == "displacement":
            return points.errors(self._within_span(points.values))
        return points.errors(self._curve(points.values))
