"""The free protocol."""

import pytest

import gqspi_compile as gq
from gqspi_compile.solver.search import tournament

from cases import NONLINEAR, PAPER_BAND, SMALL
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
def test_other_signals_priors_and_costs_gain_alike(options):
    paper = gq.compile(degree=2, effort=0.2, **options)
    design = gq.compile(paper.problem, protocol="free")
    assert design.cost < 0.97 * paper.cost
    assert design.false_alarm_rate <= options.get("max_false_alarm", 1)


def test_a_free_design_compiles_against_noise():
    design = gq.compile(
        band=PAPER_BAND, kappa=0.5, degree=2, protocol="free", device="cavity", effort=0.05
    )
    assert design.ideal_p_err < design.p_err <= design.noise_blind_error
    assert max(design.circuit.kicks) <= 0.5


def test_ctrl_c_keeps_the_best_design_so_far(free, monkeypatch):
    def cut_short(improve, field, iterations, parallel):
        for done, candidate in enumerate(list(field)):
            if parallel and done == 2:
                raise KeyboardInterrupt
            yield improve(candidate, iterations)

    monkeypatch.setattr(tournament, "_each", cut_short)
    with pytest.warns(gq.GqspiWarning, match="interrupted"):
        design = gq.compile(free.problem)
    assert free.p_err <= design.p_err <= gq.compile(free.problem, protocol="gqspi").p_err
