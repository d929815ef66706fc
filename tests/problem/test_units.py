"""Values are converted from the user's units exactly once, wherever they come from."""

import json
import pickle
import re
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gqspi_compile as gq
from gqspi_compile.problem.describe import question_rows
from gqspi_compile.problem.points import Points
from gqspi_compile.problem.quantities import to_complex
from gqspi_compile.problem.units import internal

ROOT_2 = np.sqrt(2)
NM = {"calibration": "13.8 nm", "band": ("5 nm", "10 nm"), "range": (0, "0.02 µm"), "degree": 2}

# For each choice of units: its keys, the β of the number one, and how a number is typed.
UNITS = {
    "beta": ({}, 1.0, lambda x: x),
    "alpha": ({"units": "alpha"}, -ROOT_2, lambda x: x),
    "nm": ({"calibration": "2 nm"}, -ROOT_2 / 2, lambda x: f"{x} nm"),
    "other prefix": ({"calibration": "0.004 zN"}, -ROOT_2 / 4, lambda x: f"{x}yN"),
    "reversed": ({"calibration": "-2 V/m"}, ROOT_2 / 2, lambda x: f"{x} V/m"),
}
PRIORS = [
    lambda t: "uniform",
    lambda t: f"gaussian:{t(0.7)},{t(0.4)}",
    lambda t: f"values:{t(0)}@3,{t(1)}@1,{t(2.5)}@2",
    lambda t: f"values:{t(0)}@0.25,rest=gaussian:{t(1)},{t(0.5)}",
    lambda t: {"samples": [t(0.2), t(0.5), t(0.9), t(2.5)]},
    lambda t: {"beta": [t(0), t(1), t(3)], "density": [1, 4, 0]},
]


def stated(units, prior):
    keys, _, t = UNITS[units]
    return keys | {
        "bands": [(t(0.5), t(1.5)), (t(2), "inf")],
        "range": (t(-1), t(3)),
        "prior": PRIORS[prior](t),
        "offset": t(0.25),
        "guard": t(0.01),
        "signal_noise": t(0.05),
        "degree": 2,
    }


def fingerprint(problem, per_number):
    """The question's low moments, and its offset, in terms of the numbers that were typed."""
    points = Points.of(problem, 3 / abs(per_number))
    wave = np.exp(1j * np.outer([0, 1, 3], points.values / per_number))
    return [*wave @ points.inside, *wave @ points.outside, problem.offset / per_number]


def through_a_file(problem):
    return gq.Problem(**json.loads(json.dumps(problem.to_dict(), allow_nan=False)))


JOURNEYS = [
    through_a_file,
    lambda p: pickle.loads(pickle.dumps(p)),  # noqa: S301  (as worker processes do)
    lambda p: p.replace(degree=3, kappa=0.4),
    lambda p: p.replace(bands=p.bands, prior=p.prior, guard=p.guard),
    lambda p: p.replace(range=internal(p.range), offset=internal(p.offset)),
    lambda p: p.replace(units="alpha", calibration=None),
    lambda p: p.replace(units="beta", calibration=None),
    lambda p: p.replace(calibration=None).replace(calibration="7 mV"),
]


@given(
    st.sampled_from(list(UNITS)),
    st.integers(0, len(PRIORS) - 1),
    st.lists(st.sampled_from(JOURNEYS), max_size=4),
)
def test_the_question_is_the_same_in_any_units_and_after_any_journey(units, prior, journey):
    problem = gq.Problem(**stated(units, prior))
    for step in journey:
        problem = step(problem)
    expected = fingerprint(gq.Problem(**stated("beta", prior)), 1.0)
    assert fingerprint(problem, UNITS[units][1]) == pytest.approx(expected, abs=1e-11)
    assert through_a_file(problem) == problem


@pytest.mark.parametrize("prior", range(len(PRIORS)))
@pytest.mark.parametrize(("calibration", "nanometres"), [("0.005 um", 5), ("-1 nm", -1)])
def test_ten_nanometres_stay_so_under_a_new_calibration(prior, calibration, nanometres):
    problem = gq.Problem(**stated("nm", prior)).replace(calibration=calibration)
    expected = fingerprint(gq.Problem(**stated("beta", prior)), 1.0)
    assert fingerprint(problem, -ROOT_2 / nanometres) == pytest.approx(expected, abs=1e-11)


def test_amplitudes_reverse_intervals_and_infinite_ends():
    problem = gq.Problem(units="alpha", band=(0.5, "inf"), range=(0, 3), degree=2)
    assert problem.bands == ((-np.inf, -ROOT_2 * 0.5),)
    assert problem.support == (-ROOT_2 * 3, 0)
    assert question_rows(problem)[:2] == [("bands", "[0.5, inf]"), ("range", "[0, 3]")]
    assert problem.replace(band=(1, 2)).bands == ((-ROOT_2 * 2, -ROOT_2),)
    assert problem.replace(signal="complex").support == pytest.approx((0, 3))


def test_a_files_keys_and_their_overrides_are_read_alike(saved):
    path = saved('calibration = 13.8 nm\nband = [5 nm, "10 nm"]\nrange = [0, 0.02 µm]\ndegree = 2')
    assert gq.Problem.load(path) == gq.Problem(**NM)
    for override in ({"calibration": "7 nm"}, {"band": ("1 nm", "2 nm")}, {"guard": "1 Å"}):
        assert gq.Problem.load(path, **override) == gq.Problem(**NM | override)


def test_another_prefix_gives_the_very_same_value():
    units = gq.Problem(**NM).signal_units
    assert all(units.parse(f"{n / 1000} um") == units.parse(f"{n} nm") for n in range(1, 300))


def test_pint_quantities_and_arrays_with_a_unit():
    import pint

    nm = pint.UnitRegistry().nm
    samples = np.array([1.0, 7.0, 12.0])
    expected = gq.Problem(**NM, prior={"samples": samples, "unit": "nm"})
    assert expected.prior.values == pytest.approx(-ROOT_2 * samples[::-1] / 13.8)
    given = {"calibration": 13.8 * nm, "band": [5, 10] * nm, "range": (0, 20 * nm)}
    assert gq.Problem(**NM | given, prior={"samples": samples * nm}) == expected


def test_files_state_their_unit(saved):
    prior = gq.Problem(**NM, prior={"samples": [1, 7.5, 12], "unit": "nm"}).prior
    bare = saved("0.001\n0.0075\n0.012\n", "bare.csv")
    assert gq.Problem(**NM, prior=f"{bare}:unit=um").prior.values == pytest.approx(prior.values)
    headed = saved("signal (nm)\n1\n7.5\n12\n", "headed.csv")
    assert gq.Problem(**NM, prior=headed).prior.values == pytest.approx(prior.values)
    with pytest.raises(gq.InputError, match="its values need a unit"):
        gq.Problem(**NM, prior=bare)


def test_regions_functions_and_classes_are_in_the_labs_units():
    keys = {"signal": "complex", "calibration": "2 nm", "degree": 2}
    disc = {"shape": "disc", "centre": "(2+1j) nm", "radius": "10 Å"}
    for regions in ([disc], lambda nanometres: abs(nanometres - (2 + 1j)) < 1):
        problem = gq.Problem(**keys, regions=regions, range=(0, "4 nm"), prior="uniform-area")
        assert through_a_file(problem) == problem
        for moved, centre in ((problem, 1 + 0.5j), (problem.replace(calibration="1 nm"), 2 + 1j)):
            points = Points.of(moved, 2)
            assert points.inside.sum() == pytest.approx(1 / 16, abs=1e-5)
            assert 16 * points.inside @ points.values == pytest.approx(centre, abs=1e-4)
    rows = {"values": [1j, 2], "labels": [0, 1], "weights": [1, 1], "unit": "nm"}
    assert through_a_file(gq.Problem(**keys, classes=rows)).classes.values.tolist() == [0.5j, 1]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"band": ("1 yN", "2 yN")}, "yN .* cannot be converted to the calibration's nm"),
        ({"band": (5, 10)}, "5 needs a unit, such as nm"),
        ({"guard": 0.1}, "needs a unit"),
        ({"prior": "gaussian:5,1"}, "needs a unit"),
        ({"prior": {"samples": [1, 7]}}, "needs a unit"),
        ({"band": ("10 nm", "5 nm")}, r"\[10 nm, 5 nm\] is reversed"),
        ({"band": ("30 nm", "40 nm")}, r"\[30, 40\] nm lies outside the range \[0, 20\] nm"),
        ({"guard": "-1 nm"}, "at least 0, but was -1"),
        ({"band": ("1 blip", "2 blip")}, "'blip' is not a known unit"),
        ({"band": ("1 m**9**9**9", "2 m")}, "is not a unit"),
        ({"calibration": None}, "the unit 'nm' needs a calibration"),
        ({"calibration": "13.8"}, "a number and a unit"),
        ({"calibration": "0 nm"}, "not zero"),
        ({"calibration": "20 degC"}, "not proportional"),
        ({"calibration": "3 dBm"}, "not proportional"),
        ({"calibration": "1 Hz", "band": ("1 rad/s", "2 rad/s")}, "rad/s .* calibration's Hz"),
        ({"units": "beta"}, "does not go with a calibration"),
        ({"signal": "squeeze"}, "squeeze signal is a pure number"),
        ({"signal": "quadratic", "calibration": None, "units": "alpha"}, "pure number"),
        ({"signal": "complex", "calibration": "-1 nm"}, "must be positive"),
    ],
)
def test_units_are_never_guessed(changes, cause):
    with pytest.raises(gq.InputError, match=cause):
        gq.Problem(**NM | changes)


@pytest.mark.parametrize(
    ("text", "value"),
    [("0.3+0.2j", 0.3 + 0.2j), ("-j", -1j), ("1e-1 − 2e-1i", 0.1 - 0.2j), ("(1+2j)", 1 + 2j),
     ("1/2+(1/4)j", 0.5 + 0.25j), ("pi", np.pi), ("-1-1e+1j", -1 - 10j)],
)  # fmt: skip
def test_complex_numbers_as_typed(text, value):
    assert to_complex(text) == pytest.approx(value)


def test_a_real_signal_refuses_complex_values():
    units = gq.Problem(band=(0, 1), kappa=0.3, degree=2).signal_units
    for read, value in ((units.parse, 1j), (units.parse, "1+1j"), (units.parse_array, [1, 1j])):
        with pytest.raises(gq.InputError, match=r"real.*complex"):
            read(value)


def test_amplitudes_need_no_pint():
    code = (
        "import sys, gqspi_compile as gq;"
        "gq.Problem(units='alpha', band=(0, 1), range=(0, 3), degree=2);"
        "assert 'pint' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    ("header", "units", "caution"),
    [
        ("alpha", "beta", "read as β, whatever its name.*--units alpha"),
        ("beta", "alpha", "read as α, whatever its name.*--units beta"),
        ("signal (nm)", "beta", "is in nm, but with no calibration"),
        ("x [yN]", "alpha", "is in yN, but with no calibration"),
        ("alpha", "alpha", None),
        ("beta (a.u.)", "beta", None),
        ("signal (1)", "alpha", None),
    ],
)
def test_a_header_that_contradicts_the_units_is_pointed_out(saved, recwarn, header, units, caution):
    prior = saved(f"{header}\n0.5\n1.5\n2.5\n", "prior.csv")
    classes = saved(f"{header},label\n0.5,1\n0.7,1\n1.5,0\n2.5,0\n", "classes.csv")
    for question in ({"prior": prior, "band": (0, 1)}, {"classes": f"{classes}:beta=1"}):
        recwarn.clear()
        gq.Problem(**question, units=units, kappa=0.3, degree=1)
        said = [str(warning.message) for warning in recwarn]
        assert [bool(re.search(caution, text)) for text in said] == [True] * bool(caution)


@pytest.mark.parametrize(("units", "shown"), [("alpha", "[0.5, 1]"), ("beta", "[-1.41, -0.707]")])
def test_new_units_take_the_place_of_a_calibration(units, shown):
    problem = gq.Problem(calibration="2 nm", band=("1 nm", "2 nm"), kappa=0.3, degree=1)
    changed = problem.replace(units=units)
    assert (changed.calibration, changed.bands) == (None, problem.bands)
    assert changed.signal_units.format_interval(*changed.bands[0], 3) == shown
