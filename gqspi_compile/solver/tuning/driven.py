"""A family of circuits on a device with pulses, where each gate's displacement is a choice too."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Reals
from ...circuit import CD, Angles, Circuit
from ...passes.split_kicks import parts_of
from ...problem import Problem
from ...pulses import default_displacements, displacement_bounds
from ...simulation.engine import Gradient, Layers
from ..families.family import Bounds, Candidate, Curvature, Family

_SPAN = 0.25
"""Of a displacement's parameter, from its least to its largest. It is short because the error
bends some hundred times less with a displacement's logarithm than with an angle."""
_LEAST_SHARE, _LARGEST_SHARE = 0.02, 0.999
"""Strictly inside its bounds a gate's time is smooth in both its kick and its displacement."""
_DIFFERENCE = 1e-6
"""The relative step in a kick by which those bounds are differenced."""


@dataclass(frozen=True)
class Driven:
    """Parameters are those of `gates`, and then one for each of its `count` kicks.

    That one places the displacement between its bounds, on a logarithmic scale.
    """

    gates: Family
    count: int

    @classmethod
    def around(cls, candidate: Candidate, displacements: Reals | None = None) -> Candidate:
        """The candidate with these displacements, or with the pulse builder's own."""
        alphas = candidate.family.layers(candidate.params).alphas
        family = cls(candidate.family, len(alphas))
        if displacements is None:
            assert family.problem.device is not None
            gates = math.sqrt(2) * family._native_kicks(alphas) * np.exp(1j * np.angle(alphas))
            displacements = default_displacements(family.problem.device, gates)
        (low, _), (high, _) = family._log_bounds(alphas)
        shares = (np.log(displacements) - low) / np.maximum(high - low, _DIFFERENCE)
        places = _SPAN * np.clip(shares, _LEAST_SHARE, _LARGEST_SHARE)
        curvature = candidate.curvature
        if curvature is not None:
            # The gates' curvature still holds. The point is left where no descent will resume it.
            known = len(candidate.params)
            inverse = np.eye(known + len(alphas))
            inverse[:known, :known] = curvature.inverse_hessian
            curvature = Curvature(np.full(len(inverse), np.nan), inverse)
        params = np.append(candidate.params, places)
        return replace(candidate, family=family, params=params, curvature=curvature)

    def unwrapped(self, params: Reals) -> Candidate:
        return Candidate(self.gates, params[: -self.count])

    @property
    def problem(self) -> Problem:
        return self.gates.problem

    @property
    def inside(self) -> int:
        return self.gates.inside

    @property
    def bounds(self) -> Bounds:
        low, high = self.gates.bounds
        ones = np.full(self.count, _SPAN)
        return np.append(low, _LEAST_SHARE * ones), np.append(high, _LARGEST_SHARE * ones)

    def _native_kicks(self, alphas: np.ndarray) -> Reals:
        assert self.problem.device is not None
        kicks, cap = math.sqrt(2) * np.abs(alphas), self.problem.device.max_kick
        return kicks / [parts_of(kick, cap) for kick in kicks.tolist()]

    def _log_bounds(self, alphas: np.ndarray) -> Reals:
        """[least or largest, value or slope in the kick's logarithm, kick]."""
        assert self.problem.device is not None
        kicks = self._native_kicks(alphas) * np.array([[1], [1 - _DIFFERENCE]])
        logs = np.log(displacement_bounds(self.problem.device, kicks))
        logs[:, 1] = (logs[:, 0] - logs[:, 1]) / _DIFFERENCE
        return logs

    def layers(self, params: Reals) -> Layers:
        layers = self.gates.layers(params[: -self.count])
        low, high = self._log_bounds(layers.alphas)[:, 0]
        return layers._replace(
            displacements=np.exp(low + (high - low) * params[-self.count :] / _SPAN)
        )

    def gradient(self, params: Reals, slope: Gradient) -> Reals:
        own, shares = params[: -self.count], params[-self.count :] / _SPAN
        alphas = self.gates.layers(own).alphas
        low, high = self._log_bounds(alphas)
        logs, by_log_kicks = low + (high - low) * shares
        by_logs = slope.displacements * np.exp(logs)
        outwards = alphas / np.maximum(np.abs(alphas) ** 2, 1e-30)
        by_gates = Gradient(slope.angles, slope.alphas + by_logs * by_log_kicks * outwards)
        return np.append(self.gates.gradient(own, by_gates), by_logs * (high - low)[0] / _SPAN)

    def angles(self, params: Reals) -> Angles | None:
        return self.gates.angles(params[: -self.count])

    def circuit(self, params: Reals) -> Circuit:
        circuit, chosen = (
            self.gates.circuit(params[: -self.count]),
            self.layers(params).displacements,
        )
        assert chosen is not None
        upcoming = iter(chosen.tolist())
        return circuit.with_ops(
            replace(op, displacement=next(upcoming)) if isinstance(op, CD) else op
            for op in circuit.ops
        )
