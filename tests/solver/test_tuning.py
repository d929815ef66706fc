"""Passes, noise, and compiling for a device."""

import numpy as np
import pytest

import gqspi_compile as gq
from gqspi_compile import passes
from gqspi_compile.simulation import response_of
from gqspi_compile.solver.families.layers import Mirrored
from gqspi_compile.solver.search.descent import Candidate
from gqspi_compile.solver.tuning.commuting_model import CommutingModel
from gqspi_compile.solver.tuning.noisy_model import NoisyModel

from cases import HARSH, PAPER_BAND

BETAS = np.array([-0.9, 0.2, 0.7])
INSTANT = {"entangler_time": "0 s", "rotation_time": "0 s"}


def response(circuit, betas=BETAS):
    return response_of(circuit, betas.min(), betas.max())(betas)


def layers_on(device, entangler):
    """A family, its parameters, and the noisy circuit that the passes make of them."""
    device = {**device, "entangler": entangler, "rotation_time": "0 s"}
    problem = gq.Problem(band=PAPER_BAND, kappa=0.4, degree=2, device=device)
    family, params = Mirrored(problem, 0.4, 2), np.array([0.5, 1.1, 0.3, -0.8, 0.2])
    return family, params, passes.as_run(family.circuit(params), problem)


@pytest.mark.parametrize("entangler", ["cd-z", "cd-x", "ecd"])
def test_the_solvers_noise_model_is_the_passes(entangler):
    family, params, circuit = layers_on(HARSH, entangler)
    modelled = NoisyModel(Candidate(family, params)).at(BETAS)(params)[0]
    assert modelled == pytest.approx(response(circuit), abs=1e-5)


@pytest.mark.parametrize("entangler", ["cd-z", "cd-x", "ecd"])
def test_the_quick_noise_model_is_exact_for_the_qubit_and_heating(entangler):
    device = {key: value for key, value in HARSH.items() if "oscillator" not in key}
    family, params, circuit = layers_on(device, entangler)
    modelled = CommutingModel(family)(params)[0]
    betas = np.pi / 0.4 * np.arange(len(modelled)) / len(modelled)
    assert modelled == pytest.approx(response(circuit, betas), abs=1e-6)


def test_compiling_for_a_device_beats_the_blind_design_and_budgets_the_error():
    design = gq.compile(band=PAPER_BAND, kappa=0.5, device=HARSH, effort=0.06)
    assert 1 <= design.degree <= 3
    assert design.ideal_p_err < design.p_err < design.noise_blind_error
    assert design.lower_bound is None
    budget = design.error_budget
    assert sum(budget.values()) == pytest.approx(design.p_err)
    assert len(budget) == 8
    assert abs(budget["interplay"]) < 0.3 * (design.p_err - design.ideal_p_err)
    result = gq.run_trials(design, trials=10**6, backend="qutip")
    assert result.error_rate == pytest.approx(design.p_err, abs=1.5e-3)


def test_the_commoner_answer_becomes_the_bit_that_is_read_more_surely(tmp_path):
    def compiled(error):
        return gq.compile(
            band=(-1, 2), kappa=0.1, degree=2, device={**INSTANT, error: 0.1}, effort=0.05
        )

    designs = compiled("readout_0_as_1"), compiled("readout_1_as_0")
    assert [design.circuit.inside for design in designs] == [0, 1]
    assert designs[0].p_err == pytest.approx(designs[1].p_err, abs=1e-4)
    for design in designs:
        design.save(tmp_path / "d.json")
        assert gq.Design.load(tmp_path / "d.json") == design
