"""The baselines, against closed forms and sums over fine grids of outcomes."""

import numpy as np
import pytest
from scipy import linalg, optimize, special, stats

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


def bayes(inside, outside, miss_cost=1, false_alarm_cost=1, max_false_alarm=None):
    """From joint chances of each outcome. Under a cap, the dual of Neyman and Pearson's problem."""
    if max_false_alarm is None:
        return np.minimum(miss_cost * inside, false_alarm_cost * outside).sum()
    inside, outside = inside / inside.sum(), outside / outside.sum()

    def negated(log_price):
        price = np.exp(log_price)
        return price * max_false_alarm - np.minimum(inside, price * outside).sum()

    return -optimize.minimize_scalar(negated, bounds=(-12, 6), options={"xatol": 1e-9}).fun


def homodyne_of_atoms(values, weights, inside, sd, **rule):
    outcomes, step = np.linspace(values.min() - 9 * sd, values.max() + 9 * sd, 8001, retstep=True)
    chances = stats.norm.pdf(outcomes[:, None], values, sd) * step * weights / weights.sum()
    return bayes(chances @ inside, chances @ ~inside, **rule)


RULES = [{}, {"miss_cost": 7}, {"max_false_alarm": 0.02}]


def test_samples_on_the_edges_of_a_band_are_inside():
    problem = gq.Problem(band=(-1, 1), kappa=0.4, degree=2, prior={"samples": range(-3, 4)})
    assert baselines_of(problem, 1).vacuum_homodyne == pytest.approx(0.146742, abs=2e-6)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("noise", [0, 0.3])
def test_homodyne_on_samples_has_no_binning_bias(rule, noise):
    samples = np.round(np.random.default_rng(3).normal(0, 2, 200), 1)
    bands = [(-1.0, 0.5), (2.0, samples.max())]
    problem = gq.Problem(
        bands=bands,
        degree=2,
        prior={"samples": samples},
        signal_noise=noise,
        detection_efficiency=0.4,
        **rule,
    )
    inside = np.any([(low <= samples) & (samples <= high) for low, high in bands], axis=0)
    found = baselines_of(problem, np.sinh(1.2) ** 2)
    for cost, variance in [
        (found.vacuum_homodyne, 0.5),
        (found.squeezed_homodyne, np.exp(-2.4) / 2),
        (found.detector_homodyne, 0.5 / 0.4),
    ]:
        sd = np.sqrt(variance + noise**2)
        expected = homodyne_of_atoms(samples, np.ones(200), inside, sd, **rule)
        assert cost == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize("kappa", [1 / 2048, 1e-8])
def test_homodyne_keeps_its_digits_at_tiny_kappa(kappa):
    problem = gq.Problem(band=("-pi/(8*kappa)", "pi/(4*kappa)"), kappa=kappa, degree=3)
    expected = 2 * np.sqrt(1 / np.pi) * kappa / np.pi
    assert baselines_of(problem, 0).vacuum_homodyne == pytest.approx(expected, rel=2e-5)


def test_homodyne_leaves_out_guard_bands():
    problem = gq.Problem(band=(0, 20), range=(-20, 20), guard=0.5, degree=2)
    z = 0.5 / np.sqrt(0.5)
    expected = 2 * np.sqrt(0.5) * (stats.norm.pdf(z) - z * stats.norm.sf(z)) / 40
    assert baselines_of(problem, 0).vacuum_homodyne == pytest.approx(expected, rel=1e-4)


def test_real_classes_get_the_homodyne_baselines():
    rng = np.random.default_rng(1)
    inside, weights = np.arange(120) < 50, rng.random(120)
    values = rng.normal(1.0 * inside) + 60 * (np.arange(120) % 3 == 0)
    classes = {"values": values, "labels": inside, "weights": weights}
    found = baselines_of(gq.Problem(classes=classes, degree=2), 0)
    expected = homodyne_of_atoms(values, weights, inside, np.sqrt(0.5))
    assert found.vacuum_homodyne == pytest.approx(expected, abs=1e-5)


def test_a_displaced_probe_is_the_fair_rival_for_a_shear():
    problem = gq.Problem(signal="quadratic", band=(0.3, 1), range=(-1, 1.5), degree=2)
    found = baselines_of(problem, photons := 1.0)
    betas, y = -1 + (np.arange(500) + 0.5) / 200, np.linspace(-22, 22, 2201)[:, None]
    inside = (betas > 0.3) & (betas < 1)

    def coherent(angles):
        """Read x·cos + p·sin of a coherent state, after x → x − 2βp."""
        measured, along = angles
        u = np.array(
            [np.cos(measured) + 0 * betas, np.sin(measured) - 2 * betas * np.cos(measured)]
        )
        means = np.sqrt(2 * photons) * np.array([np.cos(along), np.sin(along)]) @ u
        chances = stats.norm.pdf(y, means, np.hypot(*u) / np.sqrt(2)) * 0.02 / 500
        return bayes(chances @ inside, chances @ ~inside)

    best = optimize.minimize(coherent, [0.9, 1.0], method="Nelder-Mead", tol=1e-2).fun
    assert found.coherent_homodyne == pytest.approx(best, abs=1e-4)
    assert found.displaced_squeezed_homodyne < min(best, found.squeezed_homodyne) - 5e-4


def kannan(k):
    phases = 2 * np.pi * np.arange(96) / 96
    return {
        "values": np.tile(np.sqrt(k) / 2 * np.exp(1j * phases), 2),
        "labels": np.repeat([1, 0], 96),
        "weights": np.append(1 + 0.95 * np.cos(k * phases), 1 - 0.95 * np.cos(k * phases)),
    }


@pytest.mark.parametrize(
    ("question", "expected"),
    [
        ({"band": (0.15, np.inf), "prior": "values:0,0.3"}, (0.5, 0.4838, 0.4570)),
        ({"band": (0.5, 1.5), "range": (0, 2.5)}, (0.4, 0.3878, 0.3187)),
        ({"classes": kannan(4)}, (0.5, 0.4828, 0.5)),
    ],
)
def test_heterodyne_and_counting_have_their_reference_values(question, expected):
    found = baselines_of(gq.Problem(signal="complex", degree=2, **question), 2)
    assert (found.guess, found.vacuum_heterodyne, found.vacuum_counting) == pytest.approx(
        expected, abs=1e-4
    )


@pytest.mark.parametrize("rule", RULES)
def test_lossy_detectors_on_a_ring_follow_rice_and_poisson(rule):
    problem = gq.Problem(
        signal="complex", band=(1, 2), range=(0, 3), degree=2, detection_efficiency=0.6, **rule
    )
    found, sizes = baselines_of(problem, 0), (np.arange(300) + 0.5) / 100
    inside, sd = (sizes > 1) & (sizes < 2), np.sqrt(0.5 / 0.6)
    radii = (np.arange(900)[:, None] + 0.5) / 100
    rice = stats.rice.pdf(radii, sizes / sd, scale=sd) / 100 / 300
    poisson = stats.poisson.pmf(np.arange(40)[:, None], 0.6 * sizes**2) / 300
    for cost, chances in [(found.detector_heterodyne, rice), (found.detector_counting, poisson)]:
        assert cost == pytest.approx(bayes(chances @ inside, chances @ ~inside, **rule), abs=1e-4)
    assert found.fock_counting == pytest.approx(found.vacuum_counting)


def test_a_half_plane_and_a_known_phase_reduce_to_one_quadrature():
    box = [{"shape": "box", "re": [-9, 9], "im": [0, 9]}]
    problem = gq.Problem(
        signal="complex", prior="values:0.8,0.80001", regions=box, degree=2, signal_noise=0.2
    )
    found, heights = baselines_of(problem, 0), 0.8 * np.sin((np.arange(999) + 0.5) / 999 * np.pi)
    for cost, variance in [(found.vacuum_heterodyne, 0.5), (found.vacuum_homodyne, 0.25)]:
        expected = stats.norm.sf(heights / np.sqrt(variance + 0.04)).mean()
        assert cost == pytest.approx(expected, abs=1e-4)
    known = {"band": (0.15, 1), "prior": "values:0,0.3", "phase": "gaussian:1,0.001"}
    found = baselines_of(gq.Problem(signal="complex", degree=2, **known), np.sinh(1) ** 2)
    assert found.squeezed_homodyne == pytest.approx(stats.norm.sf(0.3 * np.e), abs=1e-4)


@pytest.mark.parametrize("photons", [3, 16.75])
def test_a_fock_probe_against_the_displacement_matrix(photons):
    problem = gq.Problem(signal="complex", band=(0.2, 1), prior="values:0.1,0.3,1.4", degree=2)
    lowering = np.diag(np.sqrt(np.arange(1, 90)), 1)
    chances = [linalg.expm(size * (lowering.T - lowering)) ** 2 / 3 for size in (0.1, 0.3, 1.4)]
    by_level = np.minimum(chances[1], chances[0] + chances[2]).sum(0)
    expected = np.interp(photons, np.arange(90), by_level)
    assert baselines_of(problem, photons).fock_counting == pytest.approx(expected, abs=1e-9)


def test_counting_a_noisy_signal_sees_thermal_photons():
    question = {"band": (0.15, 9), "prior": "values:0,1", "signal_noise": 0.4}
    found = baselines_of(gq.Problem(signal="complex", degree=2, **question), 0)
    thermal, m = 2 * 0.4**2, np.arange(60)
    dark = thermal**m / (1 + thermal) ** (m + 1)
    lit = dark * np.exp(-1 / (1 + thermal)) * special.eval_laguerre(m, -1 / (thermal + thermal**2))
    assert found.vacuum_counting == pytest.approx(bayes(lit / 2, dark / 2), abs=1e-7)


def test_a_stated_detector_turns_the_perfect_ones_into_limits():
    question = {"band": (0, 1), "range": (-2, 2), "degree": 2}
    ideal = baselines_of(gq.Problem(**question), 2)
    assert list(ideal.to_dict()) == ["guess", "vacuum_homodyne", "squeezed_homodyne"]
    assert [one.role for one in ideal.listed] == ["rival", "rival", "limit"]
    real = baselines_of(gq.Problem(**question | {"band": (0, 2)}, detection_efficiency=0.5), 2)
    assert (real.best("rival").key, real.best("limit").key) == (
        "detector_homodyne",
        "squeezed_homodyne",
    )
