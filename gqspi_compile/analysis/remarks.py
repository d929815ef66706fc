"""What a reader of a design's figures should also know."""

from collections.abc import Iterator

import numpy as np

from ..problem.points import is_inside, is_scored, mass_below
from ..problem.priors import Samples, Uniform
from .evaluation import Evaluation

_RIVALS = {
    "guess": "Guessing",
    "vacuum_homodyne": "Ideal homodyne detection on the vacuum",
    "squeezed_homodyne": "Ideal homodyne detection on a squeezed probe with as many photons",
}


def notes(design: Evaluation) -> Iterator[str]:
    """How good the design is."""
    bound, frame = design.cost_bound, 1 / (2 * design.degree)
    far_above = bound is not None and design.cost > 1.01 * bound + 1e-7
    if far_above and design.kappa * design.degree > 0.02:
        yield (
            "At this kappa the bound is true but not tight: it ignores the probe's width. "
            "The design is not proven best."
        )
    if design.problem.signal != "displacement" and design.angles and design.kappa > frame:
        yield (
            f"kappa is past the paper's frame condition, kappa <= 1/2d = {frame:.3g}. "
            "The response is exact regardless."
        )
    if design.cap_excess:
        cap = design.problem.max_false_alarm
        yield f"Here false alarms exceed the cap of {cap:g}. Compile again for these conditions."
    for key, rival in _RIVALS.items():
        if getattr(design.baselines, key) < design.cost * (1 - 1e-4) - 1e-9:
            yield f"{rival} beats this design."
            break


def cautions(design: Evaluation) -> Iterator[str]:
    """Signs that the problem may not be the one that was meant."""
    p, (low, high) = design.problem, design.problem.support
    slack, stated = 1e-9 * (high - low), p.range is not None or isinstance(p.prior, Uniform)
    for start, end in p.bands:
        if stated and (-np.inf < start < low - slack or high + slack < end < np.inf):
            yield (
                f"the band [{start:g}, {end:g}] reaches past the range [{low:g}, {high:g}]; "
                "only the part within it counts"
            )
            break
    if isinstance(p.prior, Samples) and len(p.prior.values) < 100 * design.degree:
        yield (
            f"the design is fitted to only {len(p.prior.values):,} samples, and the error and its "
            "bound hold for those; expect more error on fresh signals"
        )
    if p.signal == "displacement" and design.angles and p.kappa:
        yield from _aliasing(design, np.pi / design.kappa)


def _aliasing(design: Evaluation, period: float) -> Iterator[str]:
    """The error made beyond the one period that holds the most of the prior."""
    p = design.problem
    if np.ptp(p.support) <= period * (1 + 1e-9):
        return
    edges = np.linspace(*p.support, 20_001)
    betas, weights = (edges[1:] + edges[:-1]) / 2, np.diff(mass_below(p, edges))
    start = edges[np.argmax(mass_below(p, edges + period) - mass_below(p, edges))]
    beyond = weights * ((betas < start) | (betas > start + period))
    wrong = is_scored(p, betas) * np.abs(
        is_inside(p, betas) - design.ideal_prediction.received(betas)
    )
    if beyond @ wrong > 0.05 * design.ideal_p_err + 1e-6:
        yield (
            f"aliasing matters: {beyond.sum():.1%} of the prior lies beyond one period "
            f"(pi/kappa = {period:.6g}) and causes about {beyond @ wrong:.2g} of the error, "
            "which counts it; leave kappa out to have it chosen"
        )
