"""Priors, signal noise, costs, probes, several shots, baselines and the compiler's choices."""

import numpy as np
import pytest
from scipy import stats

import gqspi_compile as gq
from gqspi_compile.design.baselines import baselines_of
from gqspi_compile.simulation import response_of

from cases import NONLINEAR, PAPER_BAND, SMALL, vector_design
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


def test_the_search_for_a_degree_passes_those_that_cannot_hold_the_cap():
    capped = {"offset": 0, "max_false_alarm": 1e-3}
    with pytest.raises(gq.InputError, match="degree 4"):
        compiled(degree=4, **capped)
    design = compiled(degree=None, target_error=0.1, **capped)
    assert design.response(BETAS)[~INSIDE].mean() <= 1e-3 + 1e-6
    assert design.p_err <= 0.1 < compiled(degree=design.degree - 1, **capped).p_err


def test_a_target_is_not_reached_by_breaking_the_cap():
    """At degree 1 this target is met only with false alarms a little over the cap."""
    options = {"band": (-2.6, 5.2), "kappa": 0.15, "max_false_alarm": 0.1, "effort": 0.05}
    design = gq.compile(device="cavity", target_error=0.31371, **options)
    assert design.degree == 2
    assert design.false_alarm_rate <= 0.1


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


def test_the_square_law_of_dephasing_holds_only_at_zero_signal():
    def change(gamma, beta):
        return vector_design(dephasing=gamma, dephasing_mode=mode).response(
            beta
        ) - vector_design().response(beta)

    mode = "accumulating"
    assert change(2e-3, 0) / change(1e-3, 0) == pytest.approx(4, rel=0.01)
    mode = "mirrored"
    assert change(0.05, 0) == pytest.approx(0, abs=1e-12)
    assert (change(1e-5, 1.3) - change(-1e-5, 1.3)) / 2e-5 == pytest.approx(-0.03391, abs=1e-5)


def test_listed_and_drawn_dephasing():
    listed = vector_design(dephasing=[0.1, -0.05, 0.2, 0.0], dephasing_mode="mirrored")
    assert listed.response(1.3) == pytest.approx(dense_p_inside(listed.executed, 1.3), abs=1e-9)
    assert vector_design(dephasing="0.05," * 7 + "0.05").response(1.3) == pytest.approx(0.97957803)

    nodes, weights = np.polynomial.hermite_e.hermegauss(24)
    fixed = [vector_design(dephasing=0.02 + 0.1 * node).response(1.3) for node in nodes]
    drawn = vector_design(dephasing="gaussian:0.02,0.1")
    assert drawn.response(1.3) == pytest.approx(weights @ fixed / weights.sum(), abs=1e-7)

    draws = np.random.default_rng(0).normal(0.02, 0.2, (300, 8))
    each = [vector_design().under(dephasing=row).response(1.3) for row in draws]
    per_gate = vector_design(dephasing="gaussian:0.02,0.2", dephasing_draw="per-gate")
    assert per_gate.response(1.3) == pytest.approx(np.mean(each), abs=4 * stats.sem(each))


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


def test_a_target_error_finds_the_least_degree():
    design = compiled(degree=None, target_error=0.02)
    assert design.p_err <= 0.02 < compiled(degree=design.degree - 1).lower_bound


def test_the_best_kappa_has_a_period_shorter_than_the_range():
    design = compiled(kappa=None, range=(-HALF, HALF), degree=13)
    assert design.kappa / SMALL == pytest.approx(1.29, abs=0.02)
    assert design.p_err < 0.0305


@pytest.mark.parametrize(
    ("signal", "band", "reach"), [("quadratic", (-0.08, 0.15), 0.3), ("squeeze", (-0.7, 1.5), 2)]
)
def test_the_kappa_chosen_for_a_nonlinear_signal_matches_a_scan(signal, band, reach):
    options = {"signal": signal, "band": band, "range": (-reach, reach), "degree": 2}
    scan = [gq.compile(**options, kappa=k, effort=0.3).p_err for k in np.geomspace(0.3, 3, 15)]
    chosen = gq.compile(**options)
    assert chosen.p_err < min(1.02 * min(scan), 0.9 * chosen.baselines.guess)


def test_a_refusal_on_a_device_quotes_a_degree_that_the_noise_allows():
    with pytest.raises(gq.InputError, match=r"best error found is 0\.17\d+, at degree [48]\."):
        gq.compile(band=(-0.785, 1.57), kappa=0.5, target_error=0.01, device="cavity")


@pytest.mark.parametrize(
    ("kappa", "target", "cause"), [(0.5, 0.05, "gains too little"), (SMALL, 1e-5, "lower bound")]
)
def test_an_unreachable_target_is_refused(kappa, target, cause):
    with pytest.raises(gq.InputError, match=f"{cause}.*best error found is 0.*would lower it"):
        gq.compile(band=PAPER_BAND, kappa=kappa, target_error=target, effort=0.3)


def test_a_stall_near_a_flat_bound_is_refused_at_a_low_degree():
    """Aliasing holds the bound just under the target, and the probe's width the error above it."""
    with pytest.raises(gq.InputError, match=r"gains too little.* at degree [12]?\d\. "):
        gq.compile(
            band=(0.926, 2.083), range=(-2.5, 2.5), kappa=1, prior="gaussian:-0.367,5", guard=0.075,
            max_false_alarm=0.1, probe_squeeze=0.5, target_error=0.2, effort=0.1,
        )  # fmt: skip
