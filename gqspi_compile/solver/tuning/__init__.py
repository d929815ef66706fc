"""Fit a circuit to a device's noise. Nothing here loads the compiler of kernels until it tunes."""

from .search import tune

__all__ = ["tune"]
