"""The free protocol."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import rosen, rosen_der

import gqspi_compile as gq
from gqspi_compile.solver.families.edits import crossed, mutant
from gqspi_compile.solver.families.free_starts import FreeStarts
from gqspi_compile.solver.search import race
from gqspi_compile.solver.search.bfgs import dense
from gqspi_compile.workers import in_parallel

from cases import HARSH, NONLINEAR, PAPER_BAND, SMALL
from oracles import dense_p_inside


def test_free_kicks_beat_the_papers_form_and_homodyne(free):
    assert free.p_err < 0.95 * gq.compile(free.problem, protocol="gqspi").p_err
    assert free.p_err < free.baselines.vacuum_homodyne
    assert len(free.circuit.kicks) == 6
    assert max(free.circuit.kicks) <= 0.5
    assert free.lower_bound is None
    assert free.response(-2.5) == pytest.approx(dense_p_inside(free.circuit, -2.5), abs=1e-9)


def test_at_small_kicks_every_gate_reads_the_signal():
    design = gq.compile(band=PAPER_BAND, kappa=SMALL, degree=3, protocol="free", effort=0.1)
    assert design.p_err == pytest.approx(0.07483, abs=3e-5)  # The bound at degree 6.


@pytest.mark.parametrize(
    "options",
    [
        {**NONLINEAR, "signal": "quadratic", "kappa": 0.8},
        {**NONLINEAR, "signal": "squeeze", "kappa": 0.8},
        {"band": (1, 4), "kappa": 0.4, "prior": "gaussian:1,1.2", "miss_cost": 3},
        {"band": PAPER_BAND, "kappa": 0.4, "max_false_alarm": 0.05},
    ],
)
@pytest.mark.filterwarnings("ignore:this design is .*no better than guessing")
def test_other_signals_priors_and_costs_gain_alike(options):
    paper = gq.compile(degree=2, effort=0.2, **options)
    design = gq.compile(paper.problem, protocol="free")
    assert design.cost < 0.97 * paper.cost
    assert design.false_alarm_rate <= options.get("max_false_alarm", 1)


def test_a_free_design_compiles_against_noise():
    question = gq.Problem(band=PAPER_BAND, kappa=0.5, degree=2, protocol="free", effort=0.05)
    design, blind = gq.compile(question, device=HARSH), gq.compile(question).under(device=HARSH)
    assert design.p_err < 0.95 * blind.p_err
    assert design.ideal_p_err > blind.ideal_p_err  # What it gave up for that.
    assert max(design.circuit.kicks) <= 0.5


def test_ctrl_c_keeps_the_best_design_so_far(free, monkeypatch):
    batches = itertools.count()

    def cut_short(function, calls, **how):
        if next(batches) == 1:
            raise KeyboardInterrupt
        return in_parallel(function, calls, **how)

    monkeypatch.setattr(race, "in_parallel", cut_short)
    with pytest.warns(gq.GqspiWarning, match="interrupted"):
        design = gq.compile(free.problem)
    assert (design.status, design.method) == ("interrupted", f"{free.method} (interrupted)")
    assert free.p_err <= design.p_err <= gq.compile(free.problem, protocol="gqspi").p_err


def test_two_free_kicks_do_not_lose_to_the_papers_circuit():
    paper = gq.compile(band=PAPER_BAND, kappa=0.3, degree=1)
    assert gq.compile(paper.problem, protocol="free", effort=0.05).p_err <= paper.p_err + 1e-6


def test_the_deepest_free_circuit_compiles():
    design = gq.compile(band=PAPER_BAND, kappa=SMALL, degree=50, protocol="free", effort=0.01)
    assert len(design.circuit.kicks) == 100
    assert design.p_err == pytest.approx(0.005434, rel=0.01)  # The bound at degree 100.


@pytest.mark.parametrize(
    ("options", "published"),
    [
        ({"prior": "values:0,0.3", "band": (0.1, 1), "degree": 9, "max_kick": 2}, 0.01),
        ({"range": (0, 2.5), "band": (0.5, 1.5), "degree": 7, "max_kick": 1.5}, 0.2230),
    ],
)
def test_signals_of_unknown_phase_reach_the_reference_errors(options, published):
    assert gq.compile(signal="complex", effort=0.2, **options).p_err < published


def test_a_rare_truth_does_not_collapse_the_search_onto_guessing():
    disc = {"shape": "disc", "centre": [1, 0.3], "radius": 0.9}
    question = {"signal": "complex", "regions": [disc], "range": (0, 2), "prior": "uniform-area"}
    design = gq.compile(**question, degree=2, max_kick=1.5, effort=0.3)
    assert design.p_err < 0.85 * design.baselines.guess


@given(st.integers(0, 2**32), st.integers(1, 5))
def test_edits_keep_the_count_the_cap_and_a_kick_after_the_signal(seed, degree):
    rng, problem = np.random.default_rng(seed), gq.Problem(band=(0, 1), kappa=0.4, degree=degree)
    first, second = (FreeStarts(problem, 0.4).mirrored(2 * degree, rng) for _ in range(2))
    for _ in range(6):
        first, second = mutant(second, rng), crossed(first, second, 2 * degree, rng)
        for layers in (one.family.layers(one.params) for one in (first, second)):
            assert 0 <= layers.split < len(layers.alphas) == 2 * degree
            assert np.sqrt(2) * np.abs(layers.alphas).max() <= 0.4 * (1 + 1e-12)


def test_bfgs_finds_rosenbrocks_minimum_on_a_bound():
    """With x at most 0.5 the minimum of 1 + the function is at (0.5, 0.25). z is held."""

    def function(point):
        return 1 + rosen(point[:2]) / 100, lambda: np.append(rosen_der(point[:2]) / 100, 1.0)

    bounds = np.array([-2, -np.inf, 0.7]), np.array([0.5, np.inf, 0.7])
    point, learned = dense(function, np.array([-1.2, 1, 0.7]), bounds, 8, None)
    point, _ = dense(function, point, bounds, 200, learned)
    assert point == pytest.approx([0.5, 0.25, 0.7], abs=1e-4)


def test_a_dask_cluster_finds_the_same_design(free):
    from distributed import LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster:
        design = gq.compile(free.problem, scheduler=cluster.scheduler_address)
        assert cluster.scheduler.n_tasks > 10
    assert design.circuit == free.circuit
