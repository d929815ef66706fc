"""A question about a complex signal, on the fewest points that resolve a response.

A step of descent costs in proportion to the points. Weights are [truth, point], "inside" first.

A lattice alone would be exact for every question. Each other route is there because it takes fewer
points than that lattice, by these factors at bandwidths of 10 to 30:

    bands, as sizes times phases (`product_rule`)       2 to 4, and 14 to 24 for single sizes
    the same under noise (`_blurred_sizes`)             3 to 4
    regions and classes about the origin (`OnRings`)    1.1 to 1.5
    a long tail of samples (`_KEPT_APART`)              7 to 12

Rings alone would take ten times the lattice's points for classes far from the origin. Arcs are
integrated whole, as points along them take 6 to 50 times as long for a traced function.
"""

import math
from functools import lru_cache

import numpy as np

from ..arrays import Complexes, Reals
from .classes import Classes
from .line_rules import arcs_of, band_rules, rounded_up, size_rules, stacked
from .plane import Axis, Lattice, OnLattice, PlaneRule, check_count
from .priors import Interval, Uniform
from .quadrature import Rule, compressed, gauss_order, normal_rule
from .regions.arcs import Arcs
from .rings import OnRings, fewer_sizes, product_rule, ring_count
from .statement import Statement

_KEPT_APART = (0, 16, 128)
"""A few far samples cost less as points of their own than the rings that would reach them."""
_LEAST_NOISE_SHARE = 1e-14
"""The corners of the noise's square are dropped below this share, which leaves a disc."""


def plane_rule(problem: Statement, bandwidth: float, noise: float, guarded: bool) -> PlaneRule:
    """Exact to about 1e-9 for responses up to `bandwidth`. `noise` is added to each part."""
    check_count(bandwidth * problem.support[1])
    if problem.classes is not None:
        rule = _of_classes(problem.classes.split(problem.seed)[0], bandwidth)
    elif problem.regions is not None:
        top = rounded_up(bandwidth, (0, problem.support[1]))
        rule = _region_rings(arcs_of(problem, top, guarded), top).rule(bandwidth)
    elif noise and isinstance(problem.phase, Uniform):
        rules = size_rules(problem, bandwidth, guarded=guarded)
        sizes, weights = stacked([_blurred_sizes(rule, noise, bandwidth) for rule in rules])
        return product_rule(*fewer_sizes(sizes, weights, bandwidth), problem.phase, bandwidth)
    else:
        sizes, weights = _band_sizes(problem, bandwidth, guarded)
        rule = product_rule(*fewer_sizes(sizes, weights, bandwidth), problem.phase, bandwidth)
    if noise or Lattice.over(rule[0], bandwidth).size < len(rule[0]):
        return OnLattice.of(*rule, bandwidth).rule(bandwidth, noise)
    return rule


def positive_plane_rule(
    problem: Statement, bandwidth: float, guarded: bool, limit: int
) -> PlaneRule:
    """For bands or regions: positive weights, at no more than about `limit` points."""
    largest = problem.support[1]
    if problem.regions is None:
        while True:
            sizes, weights = _band_sizes(problem, min(bandwidth, limit / largest), guarded)
            if bandwidth * sizes.sum() <= limit:
                return product_rule(sizes, weights, problem.phase, bandwidth)
            bandwidth *= min(math.sqrt(limit / (bandwidth * sizes.sum())), 0.9)
    has_density = len(problem.prior.atoms[0]) == 0
    bandwidth = min(bandwidth, (math.sqrt(limit) if has_density else limit) / largest)
    while True:
        arcs = arcs_of(problem, rounded_up(bandwidth, (0, largest)), guarded)
        if arcs.point_count(bandwidth) <= limit or bandwidth * largest < 1:
            return arcs.positive_rule(bandwidth)
        bandwidth /= math.sqrt(2)


def _thinned(rule: Rule, bandwidth: float) -> Rule:
    """A rule that is exact to rounding, cut to the order that 1e-9 needs."""
    return compressed(*rule, bandwidth, order=lambda phase: gauss_order(phase / 2))


def _band_sizes(problem: Statement, bandwidth: float, guarded: bool) -> tuple[Reals, Reals]:
    def rule_on(low: float, high: float) -> Rule:
        return _thinned(problem.prior.rule(low, high, bandwidth), bandwidth)

    return stacked(band_rules(problem, guarded, rule_on))


def _blurred_sizes(rule: Rule, noise: float, bandwidth: float) -> Rule:
    """The size of the signal plus its noise. A uniform phase stays uniform."""
    shifts, shares = normal_rule(noise, bandwidth)
    check_count(len(rule[0]) * len(shifts) ** 2 / 4)
    shifts, shares = np.add.outer(1j * shifts, shifts).ravel(), np.outer(shares, shares).ravel()
    kept = shares > _LEAST_NOISE_SHARE
    sizes, weights = np.abs(np.add.outer(rule[0], shifts[kept])), np.outer(rule[1], shares[kept])
    return _thinned((sizes.ravel(), weights.ravel()), bandwidth)


def _of_classes(rows: Classes, bandwidth: float) -> PlaneRule:
    """The rows themselves, or else rings or a lattice with the outermost rows kept apart."""
    choices = [(len(rows.values), 0, "rows")]
    for apart in (count for count in _KEPT_APART if count < len(rows.values)):
        sizes, corners = _extent(rows, apart)
        rings = ring_count(Axis.over(sizes, bandwidth).nodes, bandwidth)
        choices += [(apart + rings, apart, "rings")]
        choices += [(apart + Lattice.over(corners, bandwidth).size, apart, "lattice")]
    _, apart, form = min(choices)
    if form == "rows":
        return rows.values, rows.truth_shares
    top = rounded_up(bandwidth, (0, _extent(rows, apart)[0][1]))
    values, weights = _compressed(rows, apart, form, top).rule(bandwidth)
    outer = rows.ascending[len(rows.values) - apart :]
    return np.append(values, rows.values[outer]), np.hstack([weights, rows.truth_shares[:, outer]])


@lru_cache(maxsize=16)
def _extent(rows: Classes, apart: int) -> tuple[Interval, Complexes]:
    """Of all rows but the `apart` largest: the least and greatest size, and two corners."""
    values = rows.values[rows.ascending[: len(rows.values) - apart]]
    corners = [complex(end(np.real(values)), end(np.imag(values))) for end in (np.min, np.max)]
    return (float(abs(values[0])), float(abs(values[-1]))), np.array(corners)


@lru_cache(maxsize=32)
def _compressed(rows: Classes, apart: int, form: str, bandwidth: float) -> OnLattice | OnRings:
    inner = rows.ascending[: len(rows.values) - apart]
    compress = OnRings.of if form == "rings" else OnLattice.of
    return compress(rows.values[inner], rows.truth_shares[:, inner], bandwidth)


_region_rings = lru_cache(maxsize=16)(Arcs.on_rings)
