"""Several shots, against sums of binomials over fine grids of the signal."""

import numpy as np
import pytest
from scipy import special, stats

import gqspi_compile as gq
from gqspi_compile.analysis.inference import error_after, errors_after, posterior, shots_needed
from gqspi_compile.analysis.prediction import Prediction
from gqspi_compile.circuit import CD, Circuit, Measure, Rotate, Signal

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


def joint_counts(chances, inside, shots):
    """For equally likely signals: each count's joint probability with each truth."""
    table = stats.binom.pmf(np.arange(shots + 1)[:, None], shots, chances) / len(chances)
    return table @ inside, table @ ~inside


def decisions(prediction, shots, *phase):
    return np.array([posterior(prediction, k, shots, *phase).says_inside for k in range(shots + 1)])


@pytest.fixture(scope="module")
def capped():
    return compiled(max_false_alarm=0.02, degree=3)


@pytest.mark.parametrize("shots", [1, 2, 5, 40])
def test_a_cap_holds_for_several_shots(capped, shots):
    inside, outside = joint_counts(capped.response(BETAS[2::5]), INSIDE[2::5], shots)
    says = decisions(capped.prediction, shots)
    assert outside[says].sum() / outside.sum() <= 0.02 + 1e-7
    # It is Neyman and Pearson's rule: the likeliest counts, until the next would break the cap.
    ratios = inside / outside
    following = np.flatnonzero(~says)[ratios[~says].argmax()]
    assert ratios[says].min() > ratios[following]
    assert (outside[says].sum() + outside[following]) / outside.sum() > 0.02
    found = errors_after(capped.prediction, shots)
    assert (found.miss, found.false_alarm) == pytest.approx(
        (inside[~says].sum(), outside[says].sum()), abs=1e-7
    )


def test_many_shots_do_not_spend_the_cap_on_hopeless_counts(capped):
    assert errors_after(capped.prediction, 4000).false_alarm_rate < 0.01
    for shots in (4000, 10**6):
        for beta, expected in [(HALF / 8, True), (0.55 * HALF, False)]:
            found = posterior(capped.prediction, round(shots * capped.response(beta)), shots)
            assert (found.says_inside, found.caution) == (expected, None)


@pytest.mark.parametrize("options", [{"max_false_alarm": 0.02}, {"miss_cost": 6}])
def test_the_shots_needed_are_the_fewest_where_more_can_be_worse(options):
    design = compiled(degree=3, **options)
    errors = [design.error_after(shots) for shots in range(1, 25)]
    assert np.diff(errors).max() > 0
    for target in np.array(errors[3::4]) + 1e-8:
        assert design.shots_needed(target) == 1 + np.argmax(errors <= target)


def test_costs_weigh_the_decision_and_its_error():
    design = compiled(miss_cost=6, degree=3)
    inside, outside = joint_counts(design.response(BETAS[2::5]), INSIDE[2::5], 9)
    says = 6 * inside > outside
    assert list(decisions(design.prediction, 9)) == list(says)
    assert design.error_after(9) == pytest.approx(np.where(says, outside, inside).sum(), abs=1e-7)


def test_a_cap_that_is_lost_is_reported(capped):
    *gates, _ = capped.circuit.ops
    misread = Prediction(capped.circuit.with_ops([*gates, Measure(0.3, 0.3)]), capped.problem)
    assert "does not hold the cap" in posterior(misread, 1, 1).caution
    assert 'always "outside"' in posterior(misread, 2, 2).caution
    assert posterior(misread, 7, 10).caution is None
    assert 0 < errors_after(misread, 10).false_alarm_rate <= 0.02


@pytest.mark.parametrize(("count", "shots"), [(3, 200), (40, 10**4), (10**5, 10**5)])
def test_the_log_odds_keep_the_size_of_a_tiny_probability(paper, count, shots):
    def log_mass(low, high):
        # Cells that shrink towards the ends, where the likelihood is steepest.
        edges = low + (high - low) * np.sin(np.linspace(0, np.pi / 2, 60_001)) ** 2
        logs = stats.binom.logpmf(count, shots, paper.response((edges[1:] + edges[:-1]) / 2))
        return special.logsumexp(logs, b=np.diff(edges))

    expected = log_mass(LOW, HIGH) - np.logaddexp(log_mass(-HALF, LOW), log_mass(HIGH, HALF))
    assert abs(expected) > 100
    assert posterior(paper.prediction, count, shots).log_odds == pytest.approx(expected, abs=0.01)


def cat(signal="complex", **question):
    """Two gates, which say "inside" with the chance sin²(2·Re α), or sin²(√2·β)."""
    half = Rotate(np.pi / 4)
    circuit = Circuit((half, CD(1j), Signal(signal), CD(-1j), half, Measure()), inside=1)
    return Prediction(circuit, gq.Problem(signal=signal, degree=1, **question))


SIZES = (np.arange(600) + 0.5) / 600
PLANE = np.outer(SIZES, np.exp(2j * np.pi * (np.arange(256) + 0.5) / 256))
CHANCES = np.sin(2 * PLANE.real) ** 2


@pytest.mark.parametrize("phase", ["fixed", "fresh"])
def test_several_shots_of_unknown_phase(phase):
    prediction = cat(band=(0.4, 1), range=(0, 1))
    chances = CHANCES if phase == "fixed" else CHANCES.mean(1, keepdims=True)
    inside, outside = joint_counts(chances.ravel(), np.repeat(SIZES > 0.4, chances.shape[1]), 12)
    expected = np.minimum(inside, outside).sum()
    assert error_after(prediction, 12, phase) == pytest.approx(expected, abs=2e-6)
    found = posterior(prediction, 4, 12, phase)
    assert found.inside == pytest.approx(inside[4] / (inside[4] + outside[4]), abs=1e-5)
    assert found.caution is None
    assert shots_needed(prediction, expected + 1e-5, phase) == 12


def test_several_shots_of_a_region():
    prediction = cat(regions=[{"shape": "box", "re": [-1, 1], "im": [0, 1]}], range=(0, 1))
    assert error_after(prediction, 9, "fixed") == pytest.approx(0.5, abs=1e-6)
    with pytest.raises(gq.InputError, match="can change the right answer"):
        error_after(prediction, 9, "fresh")


def test_the_phase_of_several_shots_must_be_stated(paper):
    prediction = cat(band=(0.4, 1), range=(0, 1))
    assert error_after(prediction, 1) == prediction.errors.total
    with pytest.raises(gq.InputError, match="need shot_phase"):
        posterior(prediction, 1, 2)
    with pytest.raises(gq.InputError, match="did you mean 'fresh'"):
        error_after(prediction, 2, "frseh")
    with pytest.raises(gq.InputError, match="no phase to draw"):
        error_after(paper.prediction, 2, "fresh")


@pytest.mark.parametrize("signal", ["complex", "displacement"])
def test_several_shots_of_classes(signal):
    inside = np.arange(40) < 15
    values = np.random.default_rng(0).normal(0.5 * inside, 0.25)
    chances = np.sin(2 * values if signal == "complex" else np.sqrt(2) * values) ** 2
    values = values + 0.3j if signal == "complex" else values
    prediction = cat(signal, classes={"values": values, "labels": inside, "weights": np.ones(40)})
    means = np.where(inside, chances[inside].mean(), chances[~inside].mean())
    for phase, own in [("fixed", chances), ("fresh", means)]:
        expected = np.minimum(*joint_counts(own, inside, 7)).sum()
        assert error_after(prediction, 7, phase) == pytest.approx(expected, abs=1e-9)


def test_many_shots_cannot_tell_apart_samples_of_one_distribution():
    values = np.random.default_rng(0).uniform(0.1, 1, 80)
    prediction = cat("displacement", classes={"values": values, "labels": np.arange(80) % 2})
    assert error_after(prediction, 10_000) > 0.3
    assert "labelled samples could give" in posterior(prediction, 500_000, 10**6).caution
