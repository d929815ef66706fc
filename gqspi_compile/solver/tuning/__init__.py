"""Fit a circuit to a device's noise."""
