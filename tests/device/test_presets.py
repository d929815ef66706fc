"""Passes, noise, and compiling for a device."""

import numpy as np
import pytest

import gqspi_compile as gq


@pytest.mark.parametrize("name", ["cavity", "ion-trap"])
def test_presets_survive_a_round_trip(name):
    device = gq.Device.load(name)
    assert gq.Device(**device.to_dict()) == device
    assert name != "cavity" or device.time_of_kick(2 / np.sqrt(2)) == pytest.approx(428e-9)
