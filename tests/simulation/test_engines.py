"""One set of closed forms and gradients, against every engine that a search descends on."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gqspi_compile as gq
from gqspi_compile.circuit import Probe
from gqspi_compile.problem.quadrature import period_size
from gqspi_compile.signals import KINDS
from gqspi_compile.simulation import response_of
from gqspi_compile.simulation.fourier import FourierEngine
from gqspi_compile.simulation.pure import engine as pure
from gqspi_compile.simulation.pure.engine import PureEngine
from gqspi_compile.simulation.pure.fft import fast_size
from gqspi_compile.solver.families.family import Candidate, probe_of
from gqspi_compile.solver.families.free import Free
from gqspi_compile.solver.families.mirrored import Mirrored
from gqspi_compile.solver.search.descent import model_of
from gqspi_compile.solver.search.ideal import FINE
from gqspi_compile.solver.tuning.commuting import CommutingEngine
from gqspi_compile.solver.tuning.device_engine import Cutoffs, DeviceEngines

from cases import PHI, THETA
from oracles import fourfold_sum

KAPPA = 0.4
PERFECT = {"entangler": "ecd", "entangler_time": "0 s", "rotation_time": "0 s"}


def on_grid(precision):
    def build(family, params, betas):
        problem = family.problem
        return PureEngine(problem.signal_kind, probe_of(problem), betas, (12, 12), precision)

    return build


def on_device(cutoffs):
    def build(family, params, betas):
        engines = DeviceEngines(family.layers(params), family.problem)
        engines.use(cutoffs)
        return engines.at(betas)

    return build


ENGINES = {
    "fourier": (lambda f, *_: FourierEngine(f.kappa, f.degree, probe_of(f.problem)), 1e-10),
    "commuting": (lambda family, *_: CommutingEngine(family), 1e-10),
    "pure, double": (on_grid(np.float64), 1e-10),
    "pure, single": (on_grid(np.float32), 1e-5),
    "device, laboratory": (on_device(Cutoffs(32, 96)), 1e-5),
    "device, displaced": (on_device(Cutoffs(32, 32, displaced=True)), 1e-5),
}


@pytest.fixture(params=ENGINES)
def engine(request):
    """Gives a model of the paper's circuit over one period, its values of β, and its accuracy."""
    build, accuracy = ENGINES[request.param]

    def model(params, **options):
        degree = len(params) // 2
        problem = gq.Problem(band=(0, 1), kappa=KAPPA, degree=degree, device=PERFECT, **options)
        family = Mirrored(problem, KAPPA, degree)
        betas = np.pi / KAPPA * np.fft.fftfreq(period_size(degree))
        return model_of(family, build(family, params, betas)), betas, accuracy

    return model


def test_one_layer_is_a_ramsey_fringe_about_the_offset(engine):
    theta, peak = 0.6, 0.9
    model, betas, accuracy = engine(params := np.array([theta, 0.3, peak]), probe_squeeze=0.3)
    fringe = 1 - (np.sin(2 * theta) * np.sin(KAPPA * betas - peak / 2)) ** 2
    assert model(params)[0] == pytest.approx(fringe, abs=accuracy)


def test_the_papers_fourfold_sum(engine):
    model, betas, accuracy = engine(params := np.array([*THETA[:-1], *PHI[:-1], 0.0]))
    expected = [
        fourfold_sum(THETA, PHI, KAPPA, lambda s, r, m, beta=beta: np.exp(2j * KAPPA * s * beta))
        for beta in betas[1::3]
    ]
    assert model(params)[0][1::3] == pytest.approx(expected, abs=accuracy)


def assert_gradient(model, params, accuracy, rng):
    direction, step = rng.normal(size=len(params)), accuracy ** (1 / 3) / 10
    values, pullback = model(params)
    slope = pullback(weights := rng.normal(size=len(values))) @ direction
    change = model(params + step * direction)[0] - model(params - step * direction)[0]
    assert slope == pytest.approx(weights @ change / (2 * step), abs=accuracy / step)


def test_the_gradient_is_the_finite_difference(engine):
    rng = np.random.default_rng(1)
    model, _, accuracy = engine(params := rng.normal(size=7))
    assert_gradient(model, params, accuracy, rng)


@given(
    st.sampled_from(sorted(KINDS)),
    st.sampled_from([Probe(), Probe(0.05, 0.2)]),
    st.integers(0, 5),
    st.floats(13, 20),
    st.integers(0, 2**32),
)
def test_free_kicks_on_any_grid_agree_with_the_exact_simulator(signal, probe, split, extent, seed):
    rng, kind = np.random.default_rng(seed), KINDS[signal]
    problem = gq.Problem(
        signal=signal, band=(0.1, 0.3), range=(0, 0.6), degree=3, protocol="free", max_kick=0.5,
        probe_thermal=probe.thermal, probe_squeeze=probe.squeeze,
    )  # fmt: skip
    family, values = Free.of(problem, 0.5, 5, split), kind.spanning(0, 0.6, 19)
    params = np.clip(rng.normal(size=21), *family.bounds)
    model = model_of(family, PureEngine(kind, probe, values, (extent, 15), np.float64))
    exact = response_of(family.circuit(params), 0, 0.6)(values)
    assert model(params)[0] == pytest.approx(exact, abs=2e-6 if probe.thermal else 1e-10)
    assert_gradient(model, params, 1e-10, rng)


@given(st.sampled_from(sorted(KINDS)), st.booleans(), st.integers(1, 3), st.integers(0, 2**32))
def test_a_fitted_grid_holds_the_whole_circuit(signal, is_mirrored, degree, seed):
    """With kicks along one axis, the last of them may be the one that reaches farthest."""
    rng = np.random.default_rng(seed)
    problem = gq.Problem(signal=signal, band=(0.3, 1), range=(0, 1.5), degree=degree, kappa=1)
    family = (
        Mirrored(problem, 1, degree) if is_mirrored else Free.of(problem, 1, 2 * degree, degree)
    )
    params = np.clip(rng.normal(0, 2, len(family.bounds[0])), *family.bounds)
    objective, model = FINE.fit(Candidate(family, params))
    exact = response_of(family.circuit(params), 0, 1.5)(objective.nodes)
    assert model(params)[0] == pytest.approx(exact, abs=2e-5)


def test_the_gradient_does_not_depend_on_what_memory_holds(monkeypatch):
    problem, betas = gq.Problem(band=(0, 1), kappa=0.5, degree=2), np.linspace(-3, 3, 40)
    family, rng = Free.of(problem, 0.5, 4, 2), np.random.default_rng(0)
    params, other = rng.normal(size=(2, 17))

    def gradient(between):
        model = model_of(family, on_grid(np.float64)(family, params, betas))
        pullback = model(params)[1]
        between(model)
        return pullback(betas)

    kept = gradient(lambda model: None)
    assert gradient(lambda model: model(other)) == pytest.approx(kept, abs=1e-12)
    monkeypatch.setattr(pure, "_TAPE_BYTES", 0)
    assert gradient(lambda model: None) == pytest.approx(kept, abs=1e-12)


@given(st.floats(1, 16_000))
def test_grid_sizes_waste_little(wanted):
    assert wanted <= fast_size(wanted) <= max(16, 1.25 * wanted + 1)
