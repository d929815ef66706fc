"""Numbers, problems, and files as people really save them."""

import contextlib
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gqspi_compile as gq

BASE = {"band": (0, 1), "kappa": 0.5, "degree": 3}


def test_numpy_values_are_taken_and_never_changed():
    bands = np.array([[2.0, 3.0], [-1.0, 1.0]])
    problem = gq.Problem(
        bands=bands, kappa=np.float32(0.25), degree=np.int64(2), range=np.array([-4, 4])
    )
    assert problem.bands == ((-1, 1), (2, 3))
    assert bands.tolist() == [[2, 3], [-1, 1]]
    assert gq.Problem(**json.loads(json.dumps(problem.to_dict()))) == problem


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"max_kick": 1}, "max_kick would be ignored"),
        ({"protocol": "free", "offset": 0}, "offset would be ignored"),
        ({"protocol": "free", "method": "nelder-mead"}, "method would be ignored"),
        ({"signal": "squeeze", "range": (-1, 1), "offset": 0.2}, "offset would be ignored"),
        ({"signal": "quadratic"}, "needs a range"),
        ({"signal": "squeeze", "range": (-9, 9)}, "limit of ±4"),
        ({"miss_cost": 2, "max_false_alarm": 0.1}, "would be ignored under max_false_alarm"),
        ({"dephasing_mode": "mirrored"}, "ignored without dephasing"),
        ({"dephasing": [0.1, 0.2]}, "needs 6 angles"),
        ({"target_error": 0.1}, "not both"),
        ({"theta": [1, 2]}, "theta and phi together"),
        ({"protocol": "free", "degree": 51}, "limit of 50"),
        ({"prior": "gaussian:0,-1"}, "standard deviation must be above 0"),
        ({"prior": "gausian:0,1"}, "no file"),
        ({"prior": "gaussian:50,1", "range": (0, 2)}, "no mass"),
        ({"device": "cavty"}, "did you mean 'cavity'"),
        ({"kappa": 50, "degree": 100}, "limit of 2000"),
        ({"range": (-1e9, 1e9)}, "oscillate"),
        ({"degree": 2.5}, "whole number"),
        ({"guard": 9}, "covers the whole range"),
    ],
)
def test_options_that_cannot_be_honoured_are_refused(changes, cause):
    with pytest.raises(gq.InputError, match=cause):
        gq.compile(**BASE | changes)


junk = st.recursive(
    st.one_of(
        st.none(),
        st.booleans(),
        st.floats(),
        st.integers(),
        st.text(max_size=6),
        st.sampled_from(["pi", "1 us", "free"]),
    ),
    lambda inner: st.one_of(
        st.lists(inner, max_size=3),
        st.dictionaries(st.sampled_from(["samples", "beta", "density", "name"]), inner),
    ),
    max_leaves=5,
)


@settings(max_examples=1000)
@given(st.sampled_from(list(gq.Problem.model_fields)), junk)
def test_any_value_gives_a_problem_or_a_clear_error(key, value):
    with contextlib.suppress(gq.InputError):
        problem = gq.Problem(**BASE).replace(**{key: value})
        assert gq.Problem(**problem.to_dict()) == problem


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("band = [0, 1]\nkappa = 0,5\n", "line 2: .*comma inside a number"),
        ("band = [0, 1]\n\ndegre = 3\n", "line 3: unknown key 'degre'; did you mean 'degree'"),
        ("kappa = 1\ndegree = 2\nband = [1, 0]\n", "line 3: .*reversed"),
        ("kappa = 1\nKappa = 2\n", "given twice"),
        ("band = " + "[" * 5000, "nests deeper"),
        ("a" + ".a" * 50_000 + " = 1", "nests deeper"),
        ("#" * 300_000, "past the limit"),
        ("kappa = 1\0\0", "not a text file"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_problem_file_is_named_with_its_line(text, cause, saved):
    with pytest.raises(gq.InputError, match=f"file.*{cause}"):
        gq.Problem.load(saved(text))
