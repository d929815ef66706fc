"""The interval of a design's error, on a device that states how well it is known."""

import re

import numpy as np
import pytest

import gqspi_compile as gq
from gqspi_compile.analysis import evaluation
from gqspi_compile.analysis.interval import Changes
from gqspi_compile.printing import with_interval
from gqspi_compile.pulses.parameters import moved

from cases import ROOT

FITTED = {
    "sd": {
        "chi": "1 kHz",
        "oscillator_gain": 0.03,
        "qubit_gain": 0.01,
        "oscillator_dephasing": "40 /s",
        "qubit_t2": "60 us",
        "readout_1_as_0": 0.002,
    },
    "correlation": {"chi": {"oscillator_gain": -0.9}},
}


@pytest.fixture(scope="module")
def pulsed():
    return gq.Design.load(ROOT / "tests" / "stored" / "design-3.json")


def unsure(design, uncertainty, **changes):
    return design.under(device=design.problem.device.replace(**changes, uncertainty=uncertainty))


def test_a_readout_error_gives_its_closed_form(kicked):
    design = kicked.under(device=gq.Device(entangler_time="1 us", rotation_time="50 ns"))
    assert design.p_err_interval is None
    slope = (unsure(design, None, readout_0_as_1=0.1).p_err - design.p_err) / 0.1
    for stated, ends in ((0.05, (-0.0196, 0.0196)), (0.0, (0, 0.0196))):
        own = unsure(design, {"sd": {"readout_0_as_1": 0.01}}, readout_0_as_1=stated)
        added = np.subtract(own.p_err_interval, own.p_err)
        assert added == pytest.approx(sorted(slope * np.array(ends)), rel=0.04, abs=1e-9)


def test_the_model_follows_a_correlated_quadratic(pulsed):
    def error(device):
        chi, gain = device.chi / stated.chi - 1, device.oscillator_gain / stated.oscillator_gain - 1
        qubit = device.qubit_gain - stated.qubit_gain
        return np.array([(chi + gain + 2 * qubit) ** 2 + 0.001 * chi + 1e-8 / device.qubit_t2])

    stated = pulsed.problem.device.replace(uncertainty=FITTED)
    changes = Changes(stated, error)
    assert np.cov(changes.steps.T / changes.sds[:, None]) == pytest.approx(
        changes.correlations, abs=0.05
    )
    steps = changes.steps[:20]
    exact = [error(moved(stated, dict(zip(changes.keys, x, strict=True)))) for x in steps.tolist()]
    assert changes(steps) == pytest.approx(exact - error(stated), abs=0.02 * np.ptp(exact))


def test_it_holds_the_error_of_the_waveforms_on_devices_that_the_fit_allows(pulsed):
    design = unsure(pulsed, FITTED)
    device, (low, high) = design.problem.device, design.p_err_interval
    known = device.uncertainty
    draws = np.random.default_rng(5).multivariate_normal(np.zeros(6), known.covariance, 24)
    errors = np.array(
        [
            design.played_on(moved(device, dict(zip(known.keys, x, strict=True)))).p_err
            for x in draws.tolist()
        ]
    )
    assert np.sum((low <= errors) & (errors <= high)) >= 21
    assert np.ptp(errors) > 0.6 * (high - low)


def test_it_is_printed_stored_and_attributed(pulsed, tmp_path, monkeypatch):
    sds = {"initial_excited": 0.01, "oscillator_dephasing": "1 /s"}
    design = unsure(pulsed, {"sd": sds, "undetermined": ["initial_excited"]})
    text, plain = str(design), design.to_dict()
    assert re.search(r"error per shot +0\.\d{3} \(95% interval 0\.\d{3} to 0\.\d{3}\)\n", text)
    assert re.search(r"misses +0\.\d{3} ", text)
    assert "most of all initial_excited, which the calibration did not determine" in text
    assert (plain["p_err_interval"], plain["t2_cost"]) == (list(design.p_err_interval), None)
    fresh = design.restated(versions=evaluation.installed_versions())
    interval = fresh.p_err_interval
    fresh.save(tmp_path / "design.json")
    monkeypatch.setattr(evaluation, "error_interval", None)
    assert gq.Design.load(tmp_path / "design.json").p_err_interval == interval


@pytest.mark.parametrize(
    ("numbers", "text"),
    [
        ((0.13724, 0.13162, 0.14311), "0.137 (95% interval 0.131 to 0.144)"),
        ((0.13724, 0.0912, 0.2531), "0.14 (95% interval 0.09 to 0.26)"),
        ((0.00141, 0.00122, 0.00163), "0.0014 (95% interval 0.0012 to 0.0017)"),
    ],
)
def test_no_more_digits_are_printed_than_an_interval_supports(numbers, text):
    assert with_interval(*numbers) == text
