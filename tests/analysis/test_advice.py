"""On a device, "to do better" names what a user can change, and following it does better."""

import re

import pytest

import gqspi_compile as gq
from gqspi_compile.analysis.advice import advice

from cases import PAPER_BAND

QUESTION = {"band": PAPER_BAND, "kappa": 0.5, "effort": 0.05}
GATES = {"entangler_time": "1 us", "rotation_time": "20 ns", "readout_0_as_1": 0.002}


@pytest.mark.parametrize(
    ("device", "options"),
    [
        (GATES, {"protocol": "gqspi", "degree": 1}),
        ("ion-trap", {"protocol": "free", "degree": 1, "miss_cost": 2}),
        ("cavity-33khz", {"protocol": "free", "degree": 1}),
    ],
)
def test_the_options_that_it_names_lower_the_cost(device, options):
    design = gq.compile(**QUESTION, **options, device=device)
    advised = dict(re.findall(r"--(\w+) (\w+)", advice(design)))
    assert gq.compile(design.problem, **advised).cost < 0.92 * design.cost


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("oscillator_t1", "30 us"), ("oscillator_t2", "30 us"), ("heating_rate", "30 /ms"),
        ("qubit_t1", "30 us"), ("qubit_t2", "30 us"), ("readout_1_as_0", 0.1),
        ("rotation_error", 0.08),
        ("oscillator_dephasing", "30 /ms"), ("initial_excited", 0.05),
    ],
)  # fmt: skip
def test_the_fault_that_it_names_costs_what_it_says(key, value, free):
    design = free.under(device=GATES | {key: value})
    sentence = advice(design)
    assert key in sentence
    said = float(re.search(r"([\d.]+) on its own", sentence)[1])
    assert design.p_err - free.under(device=GATES).p_err == pytest.approx(said, rel=0.1)


def test_a_degree_that_the_search_chose_is_not_second_guessed():
    design = gq.compile(**QUESTION, device=GATES | {"qubit_t2": "30 us"})
    (line,) = [line for line in str(design).splitlines() if "to do better" in line]
    assert "qubit_t2" in line
    assert not re.search("photons|probe|--degree", line)


def test_with_no_choice_stated_on_a_device_best_is_suggested_and_free_kicks_gain():
    """Free kicks at the same degree are among what "best" tries, and far quicker to find."""
    question = {"units": "alpha", "band": (0.5, 1.5), "range": (0, 3), "effort": 0.05}
    question["device"] = GATES | {"qubit_t2": "60 us"}
    plain = gq.compile(**question)
    assert "Try --protocol best" in str(plain).partition("Question")[0]
    free = gq.compile(**question, protocol="free", degree=plain.degree)
    assert free.p_err < 0.85 * plain.p_err
    assert "--protocol best" not in str(free)


def test_a_device_without_a_fault_to_speak_of_gets_no_advice(free):
    assert advice(free.under(device=GATES)) is None


def test_a_lesser_fault_is_not_named_where_the_pulses_no_longer_fit_the_device():
    device = gq.Device.load("cavity-15khz", readout_0_as_1=0.02, readout_1_as_0=0.02)
    design = gq.compile(**QUESTION, protocol="free", degree=1, device=device)
    played = design.played_on(device.replace(qubit_gain=0.85))
    assert played.error_budget["coherent errors"] > played.error_budget["readout"] > 0.008
    assert advice(played) is None
