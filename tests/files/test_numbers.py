"""Numbers, problems, and files as people really save them."""

import contextlib
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gqspi_compile as gq
from gqspi_compile.files.numbers import to_number


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-pi/(8*kappa)", -math.pi / 4), ("−π/8κ", -math.pi / 4), ("2π", 2 * math.pi),
        ("1.5E−3", 0.0015), ("3×10⁻²", 0.03), ("-2**2", -4), ("2^-1", 0.5), ("2**3**2", 512),
        ("1-2-3", -4), ("8/2/2", 2), ("−∞", -math.inf), ("0,25", 0.25), ("½", 0.5),
        ("1/√4", 0.5), ("\xa0Pi ", math.pi), (np.float32(0.5), 0.5), (np.array(2), 2),
    ],
)  # fmt: skip
def test_numbers(text, value):
    assert to_number(text, kappa=0.5) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("9**9**9**9", "too large"), ("1e999", "too large"), ("1e300*1e300", "too large"),
        (10**400, "too large"), ("__import__('os')", "not a number"), ("1/0", "divides by zero"),
        ("nan", "NaN"), ("inf-inf", "NaN"), ("1,234", "ambiguous"), ("1 2", "not a number"),
        ("(-1)**0.5", "not a real"), ("(" * 50 + "1" + ")" * 50, "nests"), ("1+" * 200, "longer"),
        ("kappa", "no value"), ("", "not a number"), (True, "must be a number"),
        ("1½", "sum or a product"),
    ],
    ids=lambda value: str(value)[:20],
)  # fmt: skip
def test_bad_numbers(text, cause):
    with pytest.raises(gq.InputError, match=cause):
        to_number(text)


expressions = st.recursive(
    st.floats(0.1, 9).map(lambda x: (repr(x), x)),
    lambda inner: st.builds(
        lambda a, op, b: (
            f"({a[0]}){op}({b[0]})",
            {"+": a[1] + b[1], "*": a[1] * b[1], "/": a[1] / b[1]}[op],
        ),
        inner,
        st.sampled_from("+*/"),
        inner,
    ),
    max_leaves=6,
)


@given(expressions)
def test_arithmetic_is_pythons(expression):
    assert to_number(expression[0]) == expression[1]


@settings(max_examples=500)
@given(
    st.one_of(
        st.text(),
        st.lists(st.sampled_from([*"019.e+-*/^() πκ√−²,", "pi", "inf", "**"])).map("".join),
    )
)
def test_any_text_is_a_number_or_a_clear_error(text):
    with contextlib.suppress(gq.InputError):
        assert not math.isnan(to_number(text, kappa=0.5))
