"""The phase of a complex signal: uniform, or a Gaussian wrapped round the circle."""

import math
import re

import numpy as np

from ..arrays import Reals
from ..errors import InputError, quote
from ..files.schema import named, within
from .priors import Gaussian, Uniform, parse_gaussian
from .quadrature import Rule, gauss_order, gauss_rule, normal_rule

Phase = Uniform | Gaussian

_WIDEST = 2 * math.pi
"""At this width a wrapped Gaussian is uniform to 1e-8, so a wider one was typed in degrees."""
_LAST_HARMONIC = 6.5
"""The harmonic m of a wrapped Gaussian is below 1e-9 once m·sd passes this."""


def to_phase(value: object) -> Phase:
    """The distribution that `uniform` or `gaussian:MEAN,SD` names."""
    if isinstance(value, str):
        is_uniform = re.fullmatch(r"\s*uniform\s*", value, re.IGNORECASE)
        value = Uniform() if is_uniform else parse_gaussian(value) or value
    if isinstance(value, Gaussian):
        named("the mean in radians", within, value.mean, -2 * math.pi, 2 * math.pi)
        named("the standard deviation in radians", within, value.sd, 0, _WIDEST)
    elif not isinstance(value, Uniform):
        raise InputError(f"must be uniform or gaussian:MEAN,SD, but was {quote(value)}")
    return value


def phase_density(phase: Phase, angles: Reals) -> Reals:
    """The probability per radian at each angle."""
    if isinstance(phase, Uniform):
        return np.full_like(angles, 1 / (2 * np.pi))
    nearest = phase.mean + (angles - phase.mean + np.pi) % (2 * np.pi) - np.pi
    turns = math.floor((phase.support[1] - phase.mean + np.pi) / (2 * np.pi))
    images = [phase.density_at(nearest + 2 * np.pi * turn) for turn in range(-turns, turns + 1)]
    return np.sum(images, axis=0)


def phase_window(phase: Phase) -> tuple[float, float]:
    """An interval of at most one turn that holds all of the distribution."""
    if isinstance(phase, Uniform):
        return -math.pi, math.pi
    return max(phase.support[0], phase.mean - math.pi), min(phase.support[1], phase.mean + math.pi)


def phase_bandwidth(phase: Phase) -> float:
    """The highest harmonic of the density."""
    return 0.0 if isinstance(phase, Uniform) else _LAST_HARMONIC / phase.sd


def phase_rule(phase: Phase, harmonics: int, start: float = 0.0) -> Rule:
    """Angles and positive shares that average e^{imθ} exactly for |m| up to `harmonics`.

    Where the angles are equally spaced, the first is `start`.
    """
    count = harmonics + 1 + math.ceil(phase_bandwidth(phase))
    if isinstance(phase, Gaussian):
        shifts, shares = normal_rule(phase.sd, harmonics)
        if len(shifts) < count:
            order = gauss_order(harmonics * shifts[-1])
            return gauss_rule(phase.mean + shifts, shares, order)
    angles = start + 2 * np.pi * np.arange(count) / count
    shares = phase_density(phase, angles)
    return angles, shares / shares.sum()


def draw_phases(phase: Phase, count: int, rng: np.random.Generator) -> Reals:
    """Random phases, in radians."""
    if isinstance(phase, Uniform):
        return rng.uniform(-np.pi, np.pi, count)
    return rng.normal(phase.mean, phase.sd, count)
