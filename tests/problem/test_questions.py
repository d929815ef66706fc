"""Priors, signal noise, costs, probes, several shots, baselines and the compiler's choices."""

import numpy as np
import pytest
from scipy import stats

import gqspi_compile as gq
from gqspi_compile.simulation import response_of

from cases import PAPER_BAND, SMALL, vector_design
from oracles import dense_p_inside, integrated_error

HALF = np.pi / (2 * SMALL)
LOW, HIGH = -HALF / 4, HALF / 2
BETAS = (np.arange(200_000) + 0.5) / 100_000 * HALF - HALF
INSIDE = (BETAS > LOW) & (BETAS < HIGH)


def compiled(**options):
    return gq.compile(**{"band": (LOW, HIGH), "kappa": SMALL, "degree": 9} | options)


@pytest.mark.parametrize(
    ("prior", "density", "points"),
    [
        ("gaussian:300,900", stats.norm(300, 900).pdf, ()),
        (
            {"beta": [-3000, 0, 0, 2500], "density": [0, 2, 1, 1]},
            lambda b: 2 + b / 1500 if b < 0 else 1,
            [0],
        ),
    ],
)
def test_priors_are_integrated_and_certified(prior, density, points):
    design = compiled(prior=prior)
    expected = integrated_error(
        design.response, [(LOW, HIGH)], *design.problem.support, density, points
    )
    assert design.p_err == pytest.approx(expected, abs=1e-8)
    assert design.p_err < 1.002 * design.lower_bound
    assert gq.run_trials(design, trials=300_000, backend="exact").error_rate == pytest.approx(
        expected, abs=2e-3
    )


def test_a_prior_of_samples_is_their_average_and_bands_hold_their_ends():
    samples = np.append(np.random.default_rng(0).normal(0, 1000, 5000), [LOW, HIGH] * 100)
    design = compiled(prior={"samples": samples})
    wrong = np.abs(((samples >= LOW) & (samples <= HIGH)) - design.response(samples))
    assert design.p_err == pytest.approx(wrong.mean(), abs=1e-10)
    assert design.p_err < 1.002 * design.lower_bound


def test_a_wide_prior_aliases_and_the_user_is_warned():
    with pytest.warns(gq.GqspiWarning, match="aliasing matters"):
        design = compiled(prior="gaussian:0,4000")
    expected = integrated_error(design.response, [(LOW, HIGH)], -3e4, 3e4, stats.norm(0, 4000).pdf)
    assert design.p_err == pytest.approx(expected, abs=1e-7)


def test_noise_on_the_signal_blurs_the_response_but_not_the_bands():
    design = compiled(signal_noise=200)
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    clean = response_of(design.circuit, -1e4, 1e4)
    assert design.response(700) == pytest.approx(
        weights @ clean(700 + 200 * nodes) / weights.sum(), abs=1e-9
    )
    assert design.p_err == pytest.approx(np.abs(INSIDE - design.response(BETAS)).mean(), abs=1e-8)
    assert compiled().p_err < design.lower_bound <= design.p_err < 1.002 * design.lower_bound
    assert gq.run_trials(design, trials=300_000, backend="exact").error_rate == pytest.approx(
        design.p_err, abs=2e-3
    )


def test_unequal_costs_trade_misses_for_false_alarms():
    design, plain = compiled(miss_cost=5), compiled()
    said = design.response(BETAS)
    assert design.cost == pytest.approx(np.where(INSIDE, 5 * (1 - said), said).mean(), abs=1e-8)
    assert design.cost_bound <= design.cost < 1.001 * design.cost_bound
    assert design.miss_rate < plain.miss_rate / 2
    assert design.lower_bound == pytest.approx(plain.lower_bound, rel=1e-3)


def test_a_guard_band_counts_for_nothing():
    design = compiled(guard=HALF / 10)
    scored = np.minimum(abs(BETAS - LOW), abs(BETAS - HIGH)) > HALF / 10
    assert design.p_err == pytest.approx(
        (scored * np.abs(INSIDE - design.response(BETAS))).mean(), abs=1e-8
    )
    assert gq.run_trials(design, trials=300_000, backend="exact").error_rate == pytest.approx(
        design.p_err, abs=6e-4
    )


@pytest.mark.parametrize(
    ("cap", "offset"), [(0.01, "auto"), (0.01, 0), (1e-4, "auto"), (0.9, "auto")]
)
def test_the_cap_holds_with_the_fewest_misses(cap, offset):
    design = compiled(max_false_alarm=cap, offset=offset)
    assert design.response(BETAS)[~INSIDE].mean() <= cap
    assert design.cost_bound <= design.miss_rate < 1.002 * design.cost_bound + 1e-7


def test_the_bound_stays_tight_under_the_strictest_cap():
    design = gq.compile(
        band=(-np.pi / 8e-6, np.pi / 4e-6), kappa=1e-6, degree=13, max_false_alarm=1e-6
    )
    assert design.false_alarm_rate <= 1e-6
    assert design.cost_bound <= design.miss_rate < 1.001 * design.cost_bound


@pytest.mark.parametrize("options", [{}, {"dephasing": 0.1}])
def test_the_cap_holds_at_a_large_kick(options):
    design = gq.compile(
        band=PAPER_BAND, kappa=0.3, degree=3, max_false_alarm=0.05, effort=0.2, **options
    )
    betas = BETAS[5::10] * SMALL / 0.3
    assert 0.045 < design.response(betas)[~INSIDE[5::10]].mean() <= 0.05 + 1e-5
    assert design.false_alarm_rate <= 0.05


def test_a_cap_that_cannot_hold_is_refused():
    with pytest.raises(gq.InputError, match="keeps false alarms at or below"):
        compiled(band=(800, 2400), offset=0, max_false_alarm=1e-3)
    with pytest.raises(gq.InputError, match="no design up to degree"):
        compiled(band=(800, 2400), offset=0, max_false_alarm=1e-4, degree=None, target_error=0.1)


def test_a_cap_broken_by_other_conditions_is_noted():
    design = compiled(degree=3, max_false_alarm=0.01)
    readout = {"readout_0_as_1": 0.05, "readout_1_as_0": 0.05}
    moved = design.under(device={"entangler_time": "1 us", "rotation_time": "20 ns", **readout})
    assert moved.false_alarm_rate == pytest.approx(0.05 + 0.9 * design.false_alarm_rate)
    assert "exceed the cap" in " ".join(moved.notes)
    assert "exceed the cap" not in " ".join(design.notes)


@pytest.mark.parametrize(
    "probe",
    [{"probe_thermal": 0.7}, {"probe_squeeze": 0.6}, {"probe_thermal": 0.3, "probe_squeeze": -0.3}],
)
@pytest.mark.parametrize("signal", ["displacement", "squeeze"])
def test_probes_agree_with_a_dense_simulation(probe, signal):
    design = vector_design(signal=signal, **probe)
    assert design.response(0.4) == pytest.approx(dense_p_inside(design.circuit, 0.4, 110), abs=1e-7)


def test_squeezing_the_probe_helps_and_heat_hurts(kicked):
    squeezed, hot = (
        gq.compile(kicked.problem, **p) for p in ({"probe_squeeze": 1}, {"probe_thermal": 1})
    )
    assert squeezed.p_err < kicked.p_err < hot.p_err
