"""The error on samples that a design did not see."""

import numpy as np
import pytest
from scipy import stats

import gqspi_compile as gq
from gqspi_compile.analysis.held_out import held_out_of
from gqspi_compile.analysis.prediction import Prediction
from gqspi_compile.circuit import CD, Circuit, Measure, Rotate, Signal

HALF = Rotate(np.pi / 4)
CAT = Circuit((HALF, CD(1j), Signal("complex"), CD(-1j), HALF, Measure()), inside=1)
"""It says "inside" with the chance sin²(2·Re α)."""


def held_out(**classes):
    return held_out_of(Prediction(CAT, gq.Problem(signal="complex", degree=1, classes=classes)))


def test_the_interval_covers_the_true_error():
    rng, inside = np.random.default_rng(0), np.arange(200) % 2
    # Each class is centred on a sure answer, and errs by the mean of sin²(2x).
    true_error = (1 - np.exp(-8 * 0.15**2)) / 2
    found = [
        held_out(values=rng.normal(np.pi / 4 * inside, 0.15) + 0.2j, labels=inside)
        for _ in range(100)
    ]
    lows, highs = np.transpose([one.interval for one in found])
    assert found[0].rows == 50
    assert np.mean([one.error for one in found]) == pytest.approx(true_error, abs=0.005)
    assert np.mean((lows < true_error) & (true_error < highs)) >= 0.95
    assert (highs - lows).mean() < 0.11


def test_sure_answers_give_the_binomial_interval():
    inside = np.arange(80) % 2
    values = np.pi / 4 * (inside ^ (np.arange(80) < 20)) + 0j
    found = held_out(values=values, labels=inside)
    expected = stats.binomtest(round(found.error * 20), 20).proportion_ci()
    assert found.error > 0
    assert found.interval == pytest.approx(tuple(expected))
    assert held_out(values=values, labels=inside, weights=np.ones(80)) is None
