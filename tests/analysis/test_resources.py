"""Passes, noise, and compiling for a device."""

import numpy as np
import pytest

import gqspi_compile as gq


def test_resources_have_their_closed_forms():
    device = {"entangler_time": "300 ns", "rotation_time": "20 ns", "signal_time": "1 us"}
    used = gq.compile(
        theta=[np.pi / 4, 1], phi=[0, 0], kappa=0.6, band=(0, 1), range=(-3, 2), device=device
    ).resources
    assert (used.entanglers, used.pulses) == (2, 2)
    assert used.duration == pytest.approx(1.64e-6)
    assert (used.probe_photons, used.peak_photons) == pytest.approx((0.18, 0.18 + 4.5))
