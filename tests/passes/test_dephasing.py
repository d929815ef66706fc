"""The oscillator's stray turn at each gate: fixed, listed or drawn."""

import numpy as np
import pytest
from scipy import stats

from cases import vector_design
from oracles import dense_p_inside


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
