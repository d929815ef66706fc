"""Priors, signal noise, costs, probes, several shots, baselines and the compiler's choices."""

import numpy as np
import pytest
from scipy import stats

import gqspi_compile as gq

from cases import SMALL

HALF = np.pi / (2 * SMALL)
LOW, HIGH = -HALF / 4, HALF / 2
BETAS = (np.arange(200_000) + 0.5) / 100_000 * HALF - HALF
INSIDE = (BETAS > LOW) & (BETAS < HIGH)


def compiled(**options):
    return gq.compile(**{"band": (LOW, HIGH), "kappa": SMALL, "degree": 9} | options)


@pytest.mark.parametrize("shots", [2, 7, 150])
def test_the_error_of_several_shots(paper, shots):
    chances = stats.binom.pmf(np.arange(shots + 1)[:, None], shots, paper.response(BETAS[2::5]))
    inside = INSIDE[2::5]
    expected = np.minimum(chances @ inside, chances @ ~inside).sum() / len(inside)
    assert paper.error_after(shots) == pytest.approx(expected, abs=1e-7)


def test_the_shots_needed_for_a_target(paper):
    needed = paper.shots_needed(0.01)
    assert paper.error_after(needed) <= 0.01 < paper.error_after(needed - 1)
    assert paper.shots_needed(0.05) == 1
    with pytest.raises(gq.InputError, match="still err"):
        paper.shots_needed(1e-6)


@pytest.mark.parametrize(
    ("count", "shots"), [(1, 1), (2, 5), (520, 1000), (5_003_000, 10**7), (0, 10**6)]
)
def test_the_posterior_is_bayes_rule(paper, count, shots):
    betas = (np.arange(4_000_000) + 0.5) / 2_000_000 * HALF - HALF if shots > 1000 else BETAS
    logs = stats.binom.logpmf(count, shots, paper.response(betas))
    likelihood = np.exp(logs - logs.max())
    expected = likelihood[(betas > LOW) & (betas < HIGH)].sum() / likelihood.sum()
    found = gq.decide(paper, {"0": count, "1": shots - count})
    assert found.posterior_inside == pytest.approx(expected, abs=1e-5)
    assert found.decision == ("inside" if expected > 0.5 else "outside")


def test_several_shots_do_not_decide_by_majority():
    design = compiled(miss_cost=30)
    assert design.response([LOW, HIGH]).min() > 0.8
    assert gq.decide(design, {"0": 60, "1": 40}).decision == "outside"
