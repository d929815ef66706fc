"""What a circuit answers, and how often it is wrong, on one problem."""

from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Reals, Response, Values
from ..circuit import Angles, Circuit
from ..errors import InputError, confirm, quote
from ..files.schema import named
from ..problem import Problem
from ..problem.points import Errors, Points, size_rules
from ..problem.priors import Interval
from ..problem.quadrature import NOISE_REACH, Rule, compressed, normal_rule
from ..simulation import response_of
from ..simulation.curve import Curve
from ..simulation.fourier import fourier_response
from ..simulation.response import bandwidth_of, kick_strength
from ..simulation.surface import Surface, corner, nodes_per_side, plane_bandwidth

_FORMULA_CHECKS = np.array([-0.83, -0.21, 0.13, 0.58])
"""Where the FFT formula is checked, in half periods from the offset: no two are symmetric."""
_CHEAP_SIZE = 4.0
"""Up to this |α|, a response that also covers a surface's corners costs little more to build."""


def received_range(problem: Problem, low: float, high: float) -> Interval:
    """Where the signal that reaches the oscillator can lie, when β or |α| is in [low, high]."""
    margin = NOISE_REACH * problem.signal_noise
    if problem.signal_kind.is_complex:
        return max(low - margin, 0.0), high + margin
    return low - margin, high + margin


def received_sizes(problem: Problem, bandwidth: float) -> list[Rule]:
    """Rules for the |α| that reaches the oscillator. Its noise looks the same from every side."""
    rules = list(size_rules(problem, bandwidth))
    if not problem.signal_noise:
        return rules
    shifts, shares = normal_rule(problem.signal_noise, bandwidth)
    around, both = np.add.outer(shifts, 1j * shifts).ravel(), np.outer(shares, shares).ravel()
    return [
        compressed(
            np.abs(np.add.outer(sizes, around)).ravel(), np.outer(w, both).ravel(), bandwidth
        )
        for sizes, w in rules
    ]


def is_ideal(circuit: Circuit) -> bool:
    """Whether the oscillator and the qubit go through the gates as written, in every shot."""
    varies = circuit.drifts or circuit.rotation_error or circuit.kick_error
    return not (circuit.decays or varies or circuit.pulsed_on is not None)


class Prediction:
    """The chance of "inside" as a function of the signal, and the errors that follow.

    `angles` may be given when they describe `circuit` exactly. The FFT formula then serves, once
    the gate-by-gate simulation has confirmed it. Under noise a response is costly to build, so
    each is kept, and many values are read from a `Curve` or a `Surface` fitted to it.
    """

    def __init__(self, circuit: Circuit, problem: Problem, angles: Angles | None = None) -> None:
        self.circuit, self.problem = circuit, problem
        self.span = received_range(problem, *problem.support)
        self._kind = circuit.signal_kind
        self._built: list[tuple[Interval, Response]] = []
        if angles is not None and self._kind.is_periodic:
            self._built.append(((-np.inf, np.inf), _confirmed_formula(circuit, angles)))

    def received(self, values: Values) -> Reals:
        """The chance of "inside" when exactly these signals reach the oscillator."""
        if not len(values):
            return np.empty(0)
        if self._kind.is_complex:
            values = np.asarray(values, complex)
            if _in_square(values, self.span[1]) and self._wants_surface(values):
                return self._surface(values)
        return self._simulated(values)

    def __call__(self, values: Values) -> Reals:
        """The chance of "inside" for each value, averaged over the signal's noise."""
        if not len(values):
            return np.empty(0)
        if self._kind.is_complex:
            return self._in_plane(np.asarray(values, complex))
        return self._on_line(values)

    def in_units(self, beta: Any) -> Reals:
        """The same for a user's signal, or an array of them, in the problem's units."""
        values = np.asarray(named("beta", self.problem.signal_units.parse_array, beta))
        if not np.isfinite(values).all():
            raise InputError(f"beta must be finite, but was {quote(beta)}")
        return self(values.ravel()).reshape(values.shape)[()]

    @cached_property
    def bandwidth(self) -> float:
        """The response's highest angular frequency, per unit of the signal's value."""
        if self._kind.is_complex:
            own = plane_bandwidth(self.circuit, exact=is_ideal(self.circuit))
            return own * kick_strength(self.circuit)
        return bandwidth_of(self.circuit) if self._kind.translates else self._curve.bandwidth

    @cached_property
    def errors(self) -> Errors:
        """The errors of one shot, over the prior."""
        points = Points.of(self.problem, self.bandwidth)
        response = self.received if self._kind.translates else self._curve
        return points.errors(response(points.values))

    def _simulated(self, values: Values) -> Reals:
        sizes = np.abs(values) if self._kind.is_complex else values
        return self._response_for(float(sizes.min()), float(sizes.max()))(values)

    def _response_for(self, low: float, high: float) -> Response:
        """One that was built already, if it holds there. Else one for the whole span, if it can."""
        for (first, last), response in self._built:
            if first <= low and high <= last:
                return response
        if self._kind.is_complex:
            widest = corner(self.span[1]) * (1 + 1e-9)
            low, high = 0.0, max(high, widest if widest <= _CHEAP_SIZE else self.span[1])
        elif self.span[0] <= low and high <= self.span[1]:
            low, high = self.span
        # Those for far values are not all kept, as they could fill the memory.
        self._built = [one for one in self._built if one[0][0] <= self.span[0] <= one[0][1]][:2]
        self._built.append(((low, high), response_of(self.circuit, low, high)))
        return self._built[-1][1]

    @cached_property
    def _curve(self) -> Curve:
        return Curve.fit(self._response_for(*self.span), *self.span, bandwidth_of(self.circuit))

    def _on_line(self, betas: Reals) -> Reals:
        noise, (low, high) = self.problem.signal_noise, self.problem.support
        shifts, shares = normal_rule(noise, self.bandwidth if noise else 0.0)
        curve_nodes = 64 + 2 * bandwidth_of(self.circuit) * (high - low)
        if len(betas) * len(shifts) <= curve_nodes or betas.min() < low or high < betas.max():
            received = self.received(np.add.outer(betas, shifts).ravel())
            return received.reshape(len(betas), -1) @ shares
        total = np.zeros(len(betas))
        for shift, share in zip(shifts, shares, strict=True):
            total += share * self._curve(betas + shift)
        return total

    @cached_property
    def _surface(self) -> Surface:
        return self._surface_to(self.span[1])

    def _surface_to(self, radius: float) -> Surface:
        return Surface.fit(self._response_for(0.0, corner(radius)), radius, self.bandwidth)

    @cached_property
    def _blurred_surface(self) -> Surface:
        return self._surface.blurred(self.problem.signal_noise, self.problem.support[1])

    def _wants_surface(self, alphas: Values) -> bool:
        """An ideal simulation pays for each value, and one with noise for each imaginary part."""
        if "_surface" in vars(self):
            return True
        side = nodes_per_side(self.span[1], self.bandwidth)
        if len(alphas) > side**2:
            return True
        return not is_ideal(self.circuit) and len(np.unique(alphas.imag)) > 2 * side

    def _in_plane(self, alphas: Values) -> Reals:
        noise = self.problem.signal_noise
        if not noise:
            return self.received(alphas)
        if _in_square(alphas, self.problem.support[1]):
            return self._blurred_surface(alphas)
        shifts, shares = normal_rule(noise, self.bandwidth)
        radius = float(np.abs(alphas).max())
        wider = radius + NOISE_REACH * noise
        if len(alphas) * len(shifts) ** 2 > nodes_per_side(wider, self.bandwidth) ** 2:
            return self._surface_to(wider).blurred(noise, radius)(alphas)
        around = np.add.outer(alphas, np.add.outer(1j * shifts, shifts))
        return self._simulated(around.ravel()).reshape(around.shape) @ shares @ shares


def _in_square(alphas: Values, radius: float) -> bool:
    return max(np.abs(alphas.real).max(), np.abs(alphas.imag).max()) <= radius * (1 + 1e-12)


def _confirmed_formula(circuit: Circuit, angles: Angles) -> Response:
    formula = fourier_response(angles, circuit.probe, circuit.inside)
    checks = angles.offset + _FORMULA_CHECKS * np.pi / (2 * angles.kappa)
    simulated = response_of(circuit, checks[0], checks[-1])(checks)
    rounding = 1e-14 * angles.degree * angles.kappa * abs(angles.offset)
    confirm("the response", np.abs(formula(checks) - simulated).max(), 1e-8 + rounding)
    return formula
