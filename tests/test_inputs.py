"""Numbers, problems, and files as people really save them."""

import contextlib
import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gqspi_compile as gq
from gqspi_compile.files.numbers import to_number
from gqspi_compile.problem.device import PRESETS
from gqspi_compile.problem.prior_file import read_prior
from gqspi_compile.sweep.plan import read_sweep

from cases import EXAMPLES

BASE = {"band": (0, 1), "kappa": 0.5, "degree": 3}
SAVES = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "cp1252": lambda text: text.encode("cp1252", "replace"),
}


@pytest.fixture
def saved(tmp_path):
    def save(content, name="file"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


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
        ({"protocol": "free", "degree": 31}, "limit of 30"),
        ({"prior": "gaussian:0,-1"}, "standard deviation must be above 0"),
        ({"prior": "gausian:0,1"}, "no file"),
        ({"prior": "gaussian:50,1", "range": (0, 2)}, "no mass"),
        ({"device": "cavty"}, "did you mean 'cavity'"),
        ({"kappa": 50, "degree": 100}, "limit of 2000"),
        ({"range": (-1e9, 1e9)}, "swing"),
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


@pytest.mark.parametrize("save", SAVES.values(), ids=SAVES)
def test_every_encoding_gives_the_same(save, saved):
    problem = 'title = "Gerät ±"\nkappa = 0.5\nband = [0, 1]\ndegree = 3\n'
    assert gq.Problem.load(saved(save(problem))) == gq.Problem(**BASE, title="Gerät ±")
    device = PRESETS["cavity"].read_text("utf-8").replace(" us", " µs")
    assert gq.Device.load(saved(save(device))) == gq.Device.load("cavity")
    assert read_prior(saved(save("beta,density\n0,1\n2,3\n"))).density == (1, 3)
    sweep = f"max_trials = 5\n[problem]\n{problem}[grid]\ndegree = [1, 2]\n"
    assert read_sweep(saved(save(sweep))) == read_sweep(saved(sweep))


def test_values_pasted_from_a_paper(saved):
    pasted = (
        "Title = “Asymmetric band”\nκ\xa0= 1/2048  # a comment\nBand = [−π/8κ,\n π/4κ]\nDegree "
        "= 13.0\nSignal = Displacement"
    )
    assert gq.Problem.load(saved(pasted)) == gq.Problem.load(EXAMPLES / "asymmetric.toml")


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


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("qubit_t1 = 300", "must carry a unit"),
        ('qubit_t1 = "300 kHz"', "must carry a unit"),
        ('qubit_t1 = "-3 us"', "must be at least"),
        ('qubit_t2 = "3 us"\nqubit_t1 = "1 us"', "at most twice"),
        ("readout_0_as_1 = 2", "at most"),
        ('qubit_tl = "1 us"', "did you mean 'qubit_t"),
    ],
)
def test_a_bad_device_file_is_named_with_its_line(line, cause, saved):
    with pytest.raises(gq.InputError, match=f"line 3: .*{cause}"):
        gq.Device.load(saved(f'entangler_time = "1 us"\nrotation_time = "9 ns"\n{line}'))


@pytest.mark.parametrize(
    "text",
    [
        "-1.5,0.25\n0,1\n2.5,0.5",
        "Measured prior, run 2\n\nBeta;Density\n-1,5;0,25\n\n0;1\n2,5;0,5\n;\n",
        "# beta density\n-1.5e+00   0.25\n0 1\n2.5\t0.5\n",
        "β\tpdf\n−1.5\t1/4\n0\t1\n2.5\t0.5\n",
        '"density","beta"\n"0,5","2,5"\n"1","0"\n"0,25","-1,5"\n',
        ",beta,density,note\n0,-1.5,0.25,a\n1,0,1,\n2,2.5,0.5,c\n",
        "2024 calibration\nbeta,density,\n-1.5,0.25,\n0,1,\n2.5,0.5,\n",
    ],
)
def test_tables_of_densities(text, saved):
    prior = read_prior(saved(text))
    assert (prior.beta, prior.density) == ((-1.5, 0, 2.5), (0.25, 1, 0.5))


@pytest.mark.parametrize(
    "text",
    [
        "0.5\n-1.5\n2\n",
        "2024-05-01\n0.5\n-1.5\n2\n",
        "beta,note\n0.5,ok\n-1.5,\n2,ok\n",
        "Beta\n0,5\n-1,5\n2\n",
        "shot,beta\n1,0.5\n2,-1.5\n3,2\n",
    ],
)
def test_tables_of_samples(text, saved):
    assert read_prior(saved(text)).values == (-1.5, 0.5, 2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("beta,density\n0,1\n1,-2\n", "line 3: the density is negative"),
        ("beta,density\n0,1\n1,nan\n", "line 3: .*NaN"),
        ("beta,density\n0,0\n1,0\n", "line 2: the prior has no mass"),
        ("beta,density\n0,1\n2,1\n1,1\n3,1\n", "line 4: .*out of order"),
        ("beta,density\n0,1\n1\n2,1\n", "line 3: has 1 of the 2 columns"),
        ("0.5\n#N/A\n2\n", "line 2: .*not a number"),
        ("0,5\n1,5\n", "line 1: .*two columns or one with a decimal comma"),
        ("1,0.5\n2,0.7\n3,0.1\n", "line 1: cannot tell"),
        ("beta;density\n1,5;2\n2.500;3\n", "line 3: .*both commas and points"),
        ("beta,density\nabout 1.5,1\n2,1\n3,1\n", "line 2: .*neither a header nor a row"),
        ("beta\nn/a\n2\n3\n", "line 2: .*neither a header nor a row"),
        ("beta\nabout -1.5\n2\n3\n", "line 2: .*neither a header nor a row"),
        ("beta\n(1.5)\n2\n3\n", "line 2: .*bracketed negative"),
        ("beta\n1\n2024-05-01\n", "line 3: .*date"),
        ("beta,density\n1,\n2,\n", "line 2: .*not a number"),
        ("", "no rows"),
    ],
)
def test_a_bad_prior_is_refused_with_its_line(text, cause, saved):
    with pytest.raises(gq.InputError, match=cause):
        read_prior(saved(text))


SAMPLES = {
    "problem": (gq.Problem.load, (EXAMPLES / "two_bands.toml").read_bytes()),
    "device": (gq.Device.load, PRESETS["ion-trap"].read_bytes()),
    "prior": (read_prior, b"title\nbeta;density\n-1,5;0,25\n0;1\n2,5;0,5\n"),
    "sweep": (read_sweep, b'max_trials=5\ngrid.degree=[1,2]\nproblem={band=[0,1],kappa="1/2"}\n'),
}
edits = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.integers(0, 6),
        st.one_of(
            st.binary(max_size=2), st.text("[]{}=,;\"'\n#.-e09 ", max_size=3).map(str.encode)
        ),
    ),
    min_size=1,
    max_size=4,
)


def mutated(data, changes):
    for where, length, new in changes:
        at = int(where * len(data))
        data = data[:at] + new + data[at + length :]
    return data


@pytest.mark.parametrize("kind", SAMPLES)
@settings(max_examples=300)
@given(changes=edits)
def test_a_mangled_file_gives_a_result_or_a_clear_error(kind, changes, saved):
    read, data = SAMPLES[kind]
    try:
        assert read(saved(mutated(data, changes))) is not None
    except gq.InputError as error:
        assert "file" in str(error)  # noqa: PT017


@settings(max_examples=300)
@given(changes=edits)
def test_a_mangled_design_is_refused_or_still_right(changes, saved, kicked):
    kicked.save(path := saved(""))
    with contextlib.suppress(gq.InputError):
        design = gq.Design.load(saved(mutated(path.read_bytes(), changes)))
        assert design.p_err == pytest.approx(kicked.p_err, abs=1e-6)


@pytest.mark.filterwarnings("ignore:no β")
@pytest.mark.parametrize(
    "data", [b"Run 7\nshot;bit\n1;0\n2;1\n3;0,0\n", b'{"0x0": 2, "1": 1}', b"g\ne\ng\n"]
)
@settings(max_examples=200)
@given(changes=edits)
def test_mangled_shots_give_a_result_or_a_clear_error(data, changes, saved, kicked):
    with contextlib.suppress(gq.InputError):
        assert 0 <= gq.decide(kicked, saved(mutated(data, changes))).posterior_inside <= 1
