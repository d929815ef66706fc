"""A question about a displacement, seen through a few functions of the signal.

Write b(p) for e^{iβp} as a vector in L²(inside) ⊕ L²(outside), the two measures being the prior's
parts. A probe of momentum density q has the Gram operator Γ = ∫ q(p) b(p) b(p)† dp, and the least
cost of any measurement on it is the greatest Tr(XΓ) over all X with X ≤ miss·Π_inside and
X ≤ false_alarm·Π_outside. Any one such X therefore bounds the cost of every probe from below, by
the mean of e(p) = b(p)† X b(p).

An X that acts on a few functions within each truth, and is zero on the rest, meets both conditions
on the whole space if it does on those functions. So leaving out functions, and the prior outside
the windows, can loosen the bound but never break it.
"""

import numpy as np

from ...arrays import Complexes, Reals
from ...problem.quadrature import Rule
from .weighing import Prices

_FAINTEST = 1e-6
"""Functions that the probes excite less than this, in amplitude, are left out."""
_ROUNDING = 1e-13
_BLOCK = 128


class Subspace:
    """The functions of one window: those that the waves at `spanning` momenta excite.

    Densities are weights at ±`momenta`. `rules` must be exact up to every momentum asked for.
    """

    def __init__(self, rules: list[Rule], momenta: Reals, spanning: Reals) -> None:
        self._nodes = [nodes for nodes, _ in rules]
        self._functions = [_dominant_functions(rule, spanning) for rule in rules]
        self._signs = np.repeat([1.0, -1.0], [len(functions) for functions in self._functions])
        self._masses = [float(weights.sum()) for _, weights in rules]
        waves = [np.exp(1j * np.outer(nodes, momenta)) for nodes in self._nodes]
        self._vectors = np.vstack(
            [f @ wave for f, wave in zip(self._functions, waves, strict=True)]
        )
        both = (np.hstack([wave.conj(), wave]) for wave in waves)
        self._kernels = [(e.conj().T * w) @ e for e, (_, w) in zip(both, rules, strict=True)]

    def least_cost(self, density: Reals, prices: Prices) -> float:
        """Helstrom's, from the two states as matrices in p. It does not use the functions."""
        roots = np.sqrt(np.tile(density, 2) / 2)
        difference = prices.miss * self._kernels[0] - prices.false_alarm * self._kernels[1]
        trace_norm = np.abs(np.linalg.eigvalsh(np.outer(roots, roots) * difference)).sum()
        total = prices.miss * self._masses[0] + prices.false_alarm * self._masses[1]
        return float(total - trace_norm) / 2

    def dual(self, density: Reals, prices: Prices, floor: float) -> tuple[Reals, float]:
        """The best X for Γ + δ, and Tr(X(Γ + δ)), whose slope in the density is e(p).

        δ is `floor` times the priced weight of the lighter truth. A higher one keeps X smaller.
        """
        roots = np.sqrt(np.where(self._signs > 0, prices.miss, prices.false_alarm))
        priced = (self._vectors * np.outer(roots, np.sqrt(density))).view(float)
        # Γ is real, because the density is even.
        values, vectors = np.linalg.eigh(priced @ priced.T)
        lighter = min(prices.miss * self._masses[0], prices.false_alarm * self._masses[1])
        values = np.maximum(values, 0) + max(floor * lighter, _ROUNDING * values[-1])
        root = vectors * np.sqrt(values)
        sizes, directions = np.linalg.eigh((root.T * self._signs) @ root)
        half = (vectors / np.sqrt(values)) @ directions * np.sqrt(np.abs(sizes))
        dual = np.outer(roots, roots) * (np.eye(len(half)) - half @ half.T) / 2
        return dual, float(values.sum() - np.abs(sizes).sum()) / 2

    def feasible(self, dual: Reals, prices: Prices) -> Reals:
        """`dual`, lowered by whatever rounding has put it above either of its two ceilings."""
        ceilings = (prices.miss * (self._signs > 0), prices.false_alarm * (self._signs < 0))
        excess = max(np.linalg.eigvalsh(dual - np.diag(ceiling))[-1] for ceiling in ceilings)
        return dual - max(excess, 0.0) * np.eye(len(dual))

    def potential(self, dual: Reals) -> Reals:
        """e(p) at the momenta."""
        return _quadratic_form(dual, self._vectors)

    def depth(self, dual: Reals) -> float:
        """How far below zero e(p) could go. By Bessel's inequality, |b|² is within each mass."""
        roots = np.sqrt(np.where(self._signs > 0, *self._masses))
        return 2 * max(0.0, -float(np.linalg.eigvalsh(dual * np.outer(roots, roots))[0]))

    def potential_on_lattice(self, dual: Reals, step: float, count: int) -> Reals:
        """e(p) at p = 0, step, 2·step, …"""
        waves = [np.exp(1j * step * np.outer(nodes, np.arange(_BLOCK))) for nodes in self._nodes]
        parts = []
        for start in range(0, count, _BLOCK):
            vectors = [
                functions @ (np.exp(1j * step * start * nodes)[:, None] * wave).view(float)
                for functions, nodes, wave in zip(self._functions, self._nodes, waves, strict=True)
            ]
            parts.append(_quadratic_form(dual, np.vstack(vectors).view(complex)))
        return np.concatenate(parts)[:count]


def _quadratic_form(matrix: Reals, vectors: Complexes) -> Reals:
    parts = np.ascontiguousarray(vectors).view(float)
    return (parts * (matrix @ parts)).sum(0).reshape(-1, 2).sum(1)


def _dominant_functions(rule: Rule, momenta: Reals) -> Reals:
    """Orthonormal functions that span the waves at these momenta, each times the rule's weights."""
    nodes, weights = rule
    if not weights.sum() > 0:
        return np.empty((0, len(nodes)))
    phases, roots = np.outer(nodes, momenta), np.sqrt(weights)
    waves = roots[:, None] * np.hstack([np.cos(phases), np.sin(phases)])
    functions, sizes, _ = np.linalg.svd(waves, full_matrices=False)
    return functions[:, sizes > _FAINTEST * sizes[0]].T * roots
