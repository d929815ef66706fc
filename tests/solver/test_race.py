"""The race: its field, its hops, and its entrants of all degrees and forms on a device."""

import itertools
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import gqspi_compile as gq
from gqspi_compile import workers
from gqspi_compile.solver.families.edits import relative
from gqspi_compile.solver.families.family import Candidate, Curvature
from gqspi_compile.solver.families.free_starts import FreeStarts
from gqspi_compile.solver.search import hopping, race
from gqspi_compile.solver.search.bfgs import point_of

from cases import HARSH, PAPER_BAND, SMALL
from oracles import dense_p_inside

LAB = {"units": "alpha", "band": (0.5, 1.5), "range": (0, 3), "protocol": "best"}
SHORT = {**LAB, "device": "cavity-15khz", "degree": 3, "effort": 0.1}
INSTANT = {"entangler_time": "0 s", "rotation_time": "0 s"}


@pytest.fixture(scope="module")
def raced():
    return gq.compile(**SHORT)


def test_a_dense_field_keeps_one_candidate_in_each_gap():
    field = [Candidate(None, None, 1.004**place) for place in range(10)]
    assert race.distinct(field, 0.01) == field[::3]


def test_a_child_inherits_its_parents_curvature_in_its_own_coordinates(monkeypatch):
    """The same gates get other parameters, but the fall that Newton's step promises is the same."""
    monkeypatch.setattr(hopping, "_STIFFENING", 0.0)
    rng = np.random.default_rng(0)
    family = FreeStarts(gq.Problem(band=(0, 1), kappa=0.4, degree=2), 1.0).mirrored(4, rng).family
    half, point, root = family.bounds[1][9], rng.normal(size=17), rng.normal(size=(17, 17))
    point[9:13] = half * np.array([0.7, 2.1, 3.9, -0.4])  # One in each quarter of the sine.

    def params_at(point):
        return np.concatenate([point[:9], half * np.sin(point[9:13] / half), point[13:]])

    def promised_fall(point, inverse_hessian):
        def value(point):
            return dense_p_inside(family.circuit(params_at(point)), 0.3)

        slope = np.array([value(point + step) - value(point - step) for step in 1e-5 * np.eye(17)])
        return slope @ inverse_hessian @ slope / 2e-5**2

    parent = Candidate(family, params_at(point), curvature=Curvature(point, root @ root.T))
    child = hopping.with_curvature(relative(parent, family.layers(parent.params)), parent)
    assert child.curvature.point == pytest.approx(point_of(child.params, *family.bounds))
    assert promised_fall(*child.curvature) == pytest.approx(
        promised_fall(*parent.curvature), rel=1e-4
    )


def test_unequal_kicks_beat_the_proven_bound_for_equal_ones():
    """At such small kicks no gate can squeeze, so 8 equal ones do no better than degree 8."""
    question = {"band": (-804, 1608), "range": (-3217, 3217)}
    design = gq.compile(**question, degree=4, protocol="free", max_kick=8 * SMALL, effort=0.5)
    assert design.p_err < 0.8 * gq.compile(**question, degree=8).lower_bound


@pytest.mark.parametrize("threads", [1, 5])
def test_a_seed_gives_one_design_on_any_number_of_cores(raced, threads, monkeypatch):
    with ThreadPoolExecutor(threads) as pool:
        monkeypatch.setattr(workers, "_threads", lambda: pool)
        assert gq.compile(**SHORT).circuit == raced.circuit


def test_the_race_finds_the_same_design_on_dask(raced):
    from distributed import LocalCluster

    options = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster:
        design = gq.compile(**SHORT, scheduler=cluster.scheduler_address)
        assert cluster.scheduler.n_tasks > 10
    assert design.circuit == raced.circuit


def test_a_seed_gives_one_design_whichever_kernels_were_loaded_first(raced):
    """A search on ideal gates loads the compiled descent before its parts, and a race after."""
    ideal = "gq.compile(band=(0, 1), kappa=0.5, degree=3, protocol='free', effort=0.05)"
    for earlier in ("", ideal):
        program = f"import gqspi_compile as gq\n{earlier}\nprint(gq.compile(**{SHORT}).circuit.ops)"
        run = subprocess.run([sys.executable, "-c", program], check=True, capture_output=True)
        assert run.stdout.decode().strip() == str(raced.circuit.ops)


@pytest.mark.parametrize("results", [2, 6, 12])
def test_ctrl_c_keeps_the_best_so_far_at_any_stage_on_a_device(raced, results, monkeypatch):
    taken = itertools.count(1)

    def cut_short(function, calls, **how):
        for result in workers.in_parallel(function, calls, **how):
            yield result
            if "tuning" in function.__module__ and next(taken) == results:
                raise KeyboardInterrupt

    monkeypatch.setattr(race, "in_parallel", cut_short)
    with pytest.warns(gq.GqspiWarning, match="interrupted"):
        design = gq.compile(**SHORT)
    assert design.status == "interrupted"
    assert 0.99 * raced.p_err < design.p_err < 0.8 * design.baselines.guess


@pytest.mark.parametrize("device", ["cavity-15khz", "cavity-33khz"])
def test_the_runner_up_is_near_what_the_papers_circuit_reaches_alone(device):
    question = SHORT | {"device": device, "degree": 7}
    winner, second = gq.compile(**question).alternatives
    assert (winner.protocol, second.protocol) == ("free", "gqspi")
    own = {"protocol": "gqspi", "degree": second.degree, "kappa": second.kappa}
    assert second.p_err == pytest.approx(gq.compile(**question | own).p_err, rel=0.1)


def test_the_papers_circuit_gets_the_degree_that_a_scan_finds_best():
    question = gq.Problem(band=PAPER_BAND, kappa=0.25, device=HARSH, effort=0.05)
    scan = [gq.compile(question, degree=degree).p_err for degree in range(1, 10)]
    assert 0 < np.argmin(scan) < 8
    assert gq.compile(question).p_err < 1.005 * min(scan)


def test_free_kicks_put_the_commoner_answer_on_the_bit_that_is_read_more_surely():
    question = gq.Problem(band=(-1, 2), kappa=0.3, degree=2, protocol="free", effort=0.2)
    for error, inside in (("readout_0_as_1", 0), ("readout_1_as_0", 1)):
        design = gq.compile(question, device={**INSTANT, error: 0.1})
        assert design.circuit.inside == inside
        *ops, last, measure = design.circuit.ops
        swapped = replace(design.circuit, ops=(*ops, last.flipped, measure), inside=1 - inside)
        assert gq.Design(design.problem, swapped, 0.3, "swapped").p_err > design.p_err + 0.02


def test_noise_does_not_push_a_capped_search_into_the_shallowest_circuit():
    """Half of the cap is spent on the readout alone. Two gates miss 83% of the signals."""
    design = gq.compile(**SHORT | {"effort": 0.5}, max_false_alarm=0.1)
    assert design.false_alarm_rate <= 0.1
    assert design.miss_rate < 0.75
