"""Passes, noise, and compiling for a device."""

import pytest

import gqspi_compile as gq

INSTANT = {"entangler_time": "0 s", "rotation_time": "0 s"}


def test_decisions_allow_for_readout_error(paper):
    design = paper.under(device={**INSTANT, "readout_0_as_1": "2 %", "readout_1_as_0": 0.3})
    assert design.response(0) == pytest.approx(0.3 + 0.68 * paper.response(0))
    counts = {"0": 560, "1": 440}
    assert (gq.decide(paper, counts).decision, gq.decide(design, counts).decision) == (
        "inside",
        "outside",
    )
    with pytest.warns(gq.GqspiWarning, match="no β in the range could explain"):
        gq.decide(design, {"1": 1000})
