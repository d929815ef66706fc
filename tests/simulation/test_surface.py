"""The Chebyshev surface, on functions that are known everywhere."""

import numpy as np
import pytest

import gqspi_compile as gq
from gqspi_compile.simulation.surface import Surface


def wave(alphas, frequency=12.0):
    return 0.5 + 0.5 * np.cos(frequency * (0.6 * alphas.real - 0.8 * alphas.imag) + 0.4)


@pytest.mark.parametrize(("radius", "hint"), [(0.3, 12), (2, 5), (20, 12)])
def test_a_surface_converges_even_from_too_low_a_hint(radius, hint):
    alphas = radius * np.random.default_rng(0).uniform(-1, 1, (20_000, 2)) @ [1, 1j]
    alphas[:2] = radius * (1 + 1j), radius * (-1 - 1j)
    surface = Surface.fit(wave, radius, hint)
    assert surface(alphas) == pytest.approx(wave(alphas), abs=1e-7)
    assert surface.bandwidth >= 12


def test_noise_damps_a_wave_as_a_gaussian():
    alphas = np.linspace(-9, 9, 50) * np.exp(1j * np.arange(50))
    blurred = Surface.fit(wave, 9.8, 12).blurred(0.1, 9)
    assert blurred(alphas) - 0.5 == pytest.approx((wave(alphas) - 0.5) * np.exp(-0.72), abs=1e-8)


def test_a_step_is_refused():
    with pytest.raises(gq.InputError, match="varies too fast"):
        Surface.fit(lambda alphas: 1.0 * (alphas.real > 0.1), 1, 5)
