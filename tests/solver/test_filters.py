"""The search for a filter behind a fixed probe."""

import numpy as np
import pytest
from scipy import integrate

import gqspi_compile as gq
from gqspi_compile.solver.families.edits import relative
from gqspi_compile.solver.families.free_starts import FreeStarts
from gqspi_compile.solver.search import filters, hopping
from gqspi_compile.solver.search.filter_model import FilterModel
from gqspi_compile.solver.search.ideal import FINE

from oracles import dense_p_inside

QUESTION = {"band": (0.2, 1.5), "range": (-2, 3), "max_kick": 1.0, "degree": 3, "protocol": "free"}


def parent_of(problem, rng, inside=0):
    start = FreeStarts(problem, problem.max_kick).with_filter(6, 2, rng)
    family = type(start.family).of(problem, problem.max_kick, 6, 2, inside)
    return family.member(start.family.layers(start.params + rng.normal(0, 0.3, len(start.params))))


def filter_of(model, rng, iterations):
    start = np.array([*rng.uniform(0, 2 * np.pi, (2, 4)), model.own_rates])
    return model.descend(start, np.full(iterations, np.inf))


@pytest.mark.parametrize("inside", [0, 1])
@pytest.mark.parametrize("probe", [{}, {"probe_squeeze": 0.3}, {"probe_thermal": 0.1}])
def test_a_filters_cost_is_that_of_the_whole_circuit_in_fock_space(probe, inside):
    rng = np.random.default_rng(inside)
    parent = parent_of(gq.Problem(**QUESTION, **probe), rng, inside)
    model = FilterModel.behind(parent)
    cost, gates = filter_of(model, rng, 5)
    child = relative(parent, model.layers(gates))
    circuit = child.family.circuit(child.params)

    def said_inside(low, high):
        chances = np.vectorize(lambda beta: dense_p_inside(circuit, beta))
        return integrate.fixed_quad(chances, low, high, n=12)[0]

    error = (said_inside(-2, 0.2) + 1.3 - said_inside(0.2, 1.5) + said_inside(1.5, 3)) / 5
    assert cost == pytest.approx(error, abs=3e-3)


def test_a_filters_descent_ends_where_the_whole_circuit_has_no_slope_in_its_rotations():
    rng = np.random.default_rng(2)
    parent = parent_of(gq.Problem(**QUESTION), rng)
    model = FilterModel.behind(parent)

    def steepest(iterations):
        gates = filter_of(model, np.random.default_rng(3), iterations)[1]
        child = relative(parent, model.layers(gates))
        objective, whole = FINE.fit(child)
        return np.abs(whole(child.params)[1](objective.cost.weights)[3:7]).max()

    assert steepest(300) < 0.02 * steepest(0)


def test_new_filters_beat_the_best_filter_of_equal_kicks():
    problem = gq.Problem(band=(-2, 4), range=(-8, 8), max_kick=1.2, degree=6, protocol="free")
    rng = np.random.default_rng(0)
    starts = FreeStarts(problem, 1.2)
    convex = min(
        (FINE.improve(starts.with_filter(12, 4, rng), 200) for _ in range(4)),
        key=lambda one: one.cost,
    )
    costs = [FINE.improve(filters.refiltered(convex, rng), 50).cost for _ in range(8)]
    assert min(costs) < 0.95 * convex.cost


@pytest.mark.parametrize(
    "question",
    [
        {"prior": "values:0,0.3", "band": (0.1, 1)},
        {"prior": "gaussian:0,2", "band": (1, "inf"), "signal_noise": 0.2},
        {"band": (-1, 1), "range": (-500, 500)},
    ],
)
def test_new_filters_keep_the_probe_and_the_limit_on_kicks(question):
    rng = np.random.default_rng(0)
    parent = parent_of(gq.Problem(**question, max_kick=1.0, degree=3, protocol="free"), rng)
    child = filters.refiltered(parent, rng)
    old, new = (one.family.layers(one.params).alphas for one in (parent, child))
    assert new[:2] == pytest.approx(old[:2])
    assert np.sqrt(2) * np.abs(new).max() <= 1 + 1e-12


def test_hops_go_on_from_a_worse_filter_but_return_the_best_circuit(monkeypatch):
    problem = gq.Problem(**QUESTION)
    start = FINE.improve(parent_of(problem, np.random.default_rng(0)), 200)
    parents = []

    def spoiled(parent, rng):
        parents.append(parent.cost)
        return parent_of(problem, rng)

    monkeypatch.setattr(hopping, "refiltered", spoiled)
    monkeypatch.setattr(hopping, "_ROUNDS", ((1, 1.0),))
    monkeypatch.setattr(hopping, "_FILTER_SLACK", 100.0)
    monkeypatch.setattr(hopping, "_CHANCE_OF_NEW_FILTER", 1.0)
    (found,) = hopping.hops(start, [], 24, 0, FINE).found
    assert parents[-1] > 1.1 * parents[0]
    assert found.cost == parents[0] == pytest.approx(start.cost, abs=1e-5)
