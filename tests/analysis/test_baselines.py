"""Priors, signal noise, costs, probes, several shots, baselines and the compiler's choices."""

import numpy as np
import pytest
from scipy import stats

import gqspi_compile as gq
from gqspi_compile.analysis.baselines import baselines_of

from cases import NONLINEAR


def test_homodyne_baselines_have_their_closed_forms(kicked):
    # Each of two edges costs σ·√(2/π) of the range.
    vacuum = 2 * np.sqrt(1 / np.pi) / (np.pi / 0.3)
    narrowing = np.exp(-np.arcsinh(np.sqrt(kicked.resources.probe_photons)))
    assert kicked.baselines.guess == pytest.approx(0.375)
    assert kicked.baselines.vacuum_homodyne == pytest.approx(vacuum, rel=3e-4)
    assert kicked.baselines.squeezed_homodyne == pytest.approx(vacuum * narrowing, rel=3e-4)
    assert "homodyne detection on the vacuum beats" in kicked.notes[-1]


def test_the_homodyne_baseline_of_a_squeeze_signal():
    betas, y = np.linspace(-1, 1, 801)[:-1] + 1 / 800, np.linspace(0, 12, 6001)[:, None] + 1e-3
    density = 2 * stats.norm.pdf(y, scale=np.exp(betas) / np.sqrt(2)) * 2e-3 / len(betas)
    inside = betas > 0.2  # Then p, which widens, is the quadrature to measure.
    problem = gq.Problem(band=(0.2, np.inf), range=NONLINEAR["range"], signal="squeeze", degree=1)
    assert baselines_of(problem, 0).vacuum_homodyne == pytest.approx(
        np.minimum(density @ inside, density @ ~inside).sum(), abs=3e-4
    )
