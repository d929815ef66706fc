"""A device's standard deviations and correlations."""

import numpy as np
import pytest

import gqspi_compile as gq
from gqspi_compile.device.uncertainty import in_words
from gqspi_compile.pulses.parameters import moved, parameter_of

TABLE = {
    "sd": {"qubit_t2": "5 us", "chi": "0.1 kHz", "oscillator_gain": 0.002},
    "correlation": {"oscillator_gain": {"chi": -0.9}},
    "undetermined": ["qubit_t2"],
}
DEVICE = gq.Device.load("cavity-33khz", uncertainty=TABLE)


def test_the_covariance_is_in_seconds_and_hertz():
    assert DEVICE.uncertainty.keys == ("chi", "oscillator_gain", "qubit_t2")
    expected = [[1e4, -0.18, 0], [-0.18, 4e-6, 0], [0, 0, 25e-12]]
    assert np.allclose(DEVICE.uncertainty.covariance, expected, rtol=1e-12, atol=0)
    assert gq.Device(**DEVICE.to_dict()) == DEVICE


def test_an_edited_figure_keeps_its_sd_and_a_removed_one_loses_it():
    assert DEVICE.replace(chi="34 kHz").uncertainty == DEVICE.uncertainty
    left = DEVICE.replace(qubit_t2=None).uncertainty
    assert (left.keys, left.undetermined, left.correlations[0][1]) == (
        ("chi", "oscillator_gain"), (), -0.9,
    )  # fmt: skip


def test_moving_a_lifetime_leaves_the_white_dephasing():
    shorter = moved(DEVICE, {"oscillator_t1": -0.25 * DEVICE.oscillator_t1})
    assert shorter.oscillator_t1 == pytest.approx(DEVICE.oscillator_t1 / 1.25)
    white = 1 / 1030e-6 - 1 / (2 * 631e-6) - 0.022 / 295e-6
    assert parameter_of(shorter, "oscillator_dephasing") == pytest.approx(white)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("3%", "must be a table"),
        ({"sds": {}}, "did you mean 'sd'"),
        ({"sd": {"chi": 3}}, "sd.chi must carry a unit"),
        ({"sd": {"chi": "-3 Hz"}}, "at least 0"),
        ({"sd": {"oscillator_t2": "3 us"}}, "sd of oscillator_dephasing"),
        (TABLE | {"undetermined": ["kerr"]}, "unknown parameter with an sd 'kerr'"),
        (TABLE | {"correlation": {"chi": {"qubit_t2": 2}}}, "at most"),
        (
            TABLE | {"correlation": {"chi": {"qubit_t2": 0.9, "oscillator_gain": 0.9}}},
            "contradict each other",
        ),
    ],
)
def test_a_wrong_table_is_refused(table, cause):
    with pytest.raises(gq.InputError, match=cause):
        DEVICE.replace(uncertainty=table)


def test_a_figure_is_printed_to_the_digits_that_its_sd_supports():
    assert in_words("chi", 34402.31, 21.4) == "34.402 ± 0.021 kHz"
    assert in_words("qubit_t1", 230.74e-6, 5.12e-6) == "230.7 ± 5.1 µs"
    assert in_words("initial_excited", -1e-9, 0.0012) == "0.0000 ± 0.0012"
