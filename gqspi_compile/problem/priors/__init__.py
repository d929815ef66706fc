"""What is known of the signal before the shot."""

from .single_values import Mixture, SingleValues
from .smooth import MAX_BETA, Gaussian, Interval, Prior, Uniform, UniformArea, parse_gaussian
from .tables import Density, PointError, Samples, tabulated

__all__ = [
    "MAX_BETA", "Density", "Gaussian", "Interval", "Mixture", "PointError", "Prior", "Samples",
    "SingleValues", "Uniform", "UniformArea", "parse_gaussian", "tabulated",
]  # fmt: skip
