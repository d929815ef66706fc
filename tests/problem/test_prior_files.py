"""Priors and labelled classes, in files as people really save them."""

import re

import numpy as np
import pytest

import gqspi_compile as gq
from gqspi_compile.problem.classes_file import read_classes
from gqspi_compile.problem.prior_file import read_prior


@pytest.mark.parametrize(
    "text",
    [
        "-1.5,0.25\n0,1\n2.5,0.5",
        "Measured prior, run 2\n\nBeta;Density\n-1,5;0,25\n\n0;1\n2,5;0,5\n;\n",
        "# beta density\n-1.5e+00   0.25\n0 1\n2.5\t0.5\n",
        "β\tpdf\n−1.5\t1/4\n0\t1\n2.5\t0.5\n",
        '"density","beta"\n"0,5","2,5"\n"1","0"\n"0,25","-1,5"\n',
        ",beta,density,note\n0,-1.5,0.25,a\n1,0,1,\n2,2.5,0.5,c\n",
        "Wert;Dichte\n-1,5;0,25\n0;1\n2,5;0,5\n",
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
        "time_s,amplitude\n0,0.5\n10,-1.5\n20,2\n",
        ",0\n0,0.5\n1,-1.5\n2,2\n",
        "0.5,-1.5,2\n",
        "0.500\n-1.500\n2.000\n",
        '{"samples": [0.5, -1.5, 2]}',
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
        ("0,2.6\n10,3.1\n20,2.9\n", "cannot tell"),
        ("Zeit,Weg\n0,2.6\n10,3.1\n20,2.9\n", "cannot tell"),
        ("beta,error\n1,0.1\n2,0.2\n4,0.1\n", "cannot tell"),
        ("0,2.6\n0.5,3.1\n1,2.9\n1.5,3.8\n2,2.2\n2.5,3.3\n", "cannot tell"),
        ("shot,beta,counts\n1,0.5,3\n2,0.7,20\n3,0.9,1\n", "cannot tell"),
        ("beta,cdf\n-1,0\n0,0.7\n1,1\n", "cannot tell"),
        ("1 234,5\n2 345,25\n", "space between thousands"),
        ('1,0\n2,0\n3"', "line 3"),
        ("1.000\n2.000\n", "could be 1.000 or 1000"),
        ("density\n1\n2\n", "cannot tell"),
        ("1 nm\n2 um\n4 nm\n", "cannot tell"),
        ("1 234\n2 345\n", "space between thousands"),
        ("beta\n1\n0.3+0.2j\n", "line 3: .*complex"),
    ],
)
def test_a_bad_prior_is_refused_with_its_line(text, cause, saved):
    with pytest.raises(gq.InputError, match=cause):
        read_prior(saved(text))


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ('beta,density\n"-3,000",0\n500,3\n"2,000",1\n', "decimal=point"),
        ("beta;density\n-3.000;0\n500;3\n2.000;1\n", "decimal=comma"),
        ("beta\tdensity\n-3.000\t0\n500\t3\n2.000\t1\n", "decimal=comma"),
        ('beta,density\n"-3,000.0",0\n500.0,3\n"2,000.0",1\n', "decimal=point"),
        ("-3000,0\n500,3\n2000,1\n", "density=2"),
        ("a,b,c\n-3000,0,7\n500,3,7\n2000,1,7\n", "column=a,density=b"),
    ],
)
def test_a_refusal_names_the_option_that_reads_the_file_rightly(text, option, saved):
    with pytest.raises(gq.InputError, match=re.escape(f'"{saved(text)}:{option}"')):
        read_prior(saved(text))
    prior = read_prior(f"{saved(text)}:{option}")
    assert (prior.beta, prior.density) == ((-3000, 500, 2000), (0, 3, 1))


def test_spaces_between_thousands_need_no_option(saved):
    assert read_prior(saved("shot;beta\n1;-3\xa0000,5\n2;2 000\n")).values == (-3000.5, 2000)


def test_thousands_in_a_single_column_and_beside_a_comma(saved):
    with pytest.raises(gq.InputError, match=r'decimal=point" \(2 samples from 5200 to 6350\)'):
        read_prior(path := saved("5,200\n6,350\n"))
    assert read_prior(f"{path}:density=2").density == (200, 350)
    path = saved("beta\n1,200\n350\n2,100\n")
    assert read_prior(f"{path}:decimal=point").values == (350, 1200, 2100)
    assert read_prior(saved("beta,density\n-3\xa0000,1\n2\xa0000,1\n")).beta == (-3000, 2000)


@pytest.mark.filterwarnings("error")
def test_a_peak_with_no_header_is_a_density_beyond_doubt(saved):
    assert read_prior(saved("10,0.1\n20,0.8\n30,0.1\n")).density == (0.1, 0.8, 0.1)


def test_a_prior_saved_as_rows_asks_which_way_it_lies(tmp_path):
    np.save(path := tmp_path / "a.npy", [np.arange(12) - 5, np.arange(12) % 5 + 1])
    with pytest.raises(gq.InputError, match=r'transpose=yes" \(12 samples from 1 to 5\)'):
        read_prior(f"{path}:column=2")


def test_a_first_row_that_may_be_pandas_header_is_pointed_out(saved):
    with pytest.warns(gq.GqspiWarning, match="header=yes"):
        assert read_prior(path := saved("0\n2.6\n3.1\n")).values == (0, 2.6, 3.1)
    assert read_prior(f"{path}:header=yes").values == (2.6, 3.1)


def test_a_prior_from_arrays_and_its_reading(tmp_path):
    np.savez(path := tmp_path / "a.npz", **{"density": [1, 3, 0], "x (nm)": [0, 1, 2.5]})
    prior = read_prior(path)
    assert (prior.beta, prior.density, prior.reading.unit) == ((0, 1, 2.5), (1, 3, 0), "nm")
    assert "values from column 'x (nm)', density from column 'density'" in str(prior.reading)
    np.save(path := tmp_path / "a.npy", [1, 2j])
    with pytest.raises(gq.InputError, match="complex"):
        read_prior(path)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("re,im,label\n0.5,-1,inside\n2,0,outside\n", ""),
        ("re,im,alpha,label\n0.5,-1,1.1,inside\n2,0,2,outside\n", ""),
        ("Run 3\n;Label;Im;Re;note\n0;1;-1;0,5;a\n1;0;0;2;\n", ""),
        ("0.5 -1 Inside\n2 0 OUTSIDE\n", ":re=1,im=2,label=3"),
        ('{"re": [0.5, 2], "im": [-1, 0], "label": [true, false]}', ""),
    ],
)
def test_labelled_samples(text, options, saved):
    rows = read_classes(f"{saved(text)}{options}")
    assert (rows.values.tolist(), rows.inside.tolist()) == ([0.5 - 1j, 2], [True, False])
    assert rows.weights is None


def test_complex_values_as_python_writes_them(saved):
    rows = read_classes(saved("alpha,label\n(0.5-1j),inside\n2j,outside\n3,outside\n"))
    assert rows.values.tolist() == [0.5 - 1j, 2j, 3]


@pytest.mark.parametrize("name", ["beta", "alpha", "signal (nm)"])
def test_a_weighted_distribution_of_a_real_signal(name, saved):
    rows = read_classes(saved(f"weight,{name},label\n3,0.5,1\n1,0.5,0\n"))
    assert (rows.values.tolist(), rows.weights.tolist()) == ([0.5, 0.5], [3, 1])
    assert "2 weighted values" in str(rows.reading)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("beta,label\n1,inside\n2,inside\n", "one class only"),
        ("beta,label\n1,inside\n2,maybe\n3,outside\n", "line 3: unknown label 'maybe'"),
        ("beta,label\n1,maybe\n2,1\n3,0\n4,0\n", "line 2"),
        ("beta,label,weight\n1,1,1\n2,0,-1\n", "line 3: the weight is negative"),
        ("beta,label,weight\n1,1,1\n2,0,inf\n", "line 3: .*finite"),
        ("beta,label,probability\n1,1,0.3\n2,0,0.7\n", "weight=probability.*weight=none"),
        ("beta,label,Anteil\n1,1,0.3\n2,0,0.7\n", "weight=Anteil.*weight=none"),
        ("beta,label\n,inside\n0,inside\n1,outside\n", "line 2"),
        ("beta,label\nlost,inside\n0,inside\n1,outside\n", "line 2"),
        ("re,im,label\n1j,0,1\n2,0,0\n", "complex"),
        ("re,label\n1,1\n2,0\n", "must have the columns re, im and label"),
        ("1,2,inside\n3,4,outside\n", "no header"),
        ("re (nm),im (um),label\n1,1,1\n2,2,0\n", "one unit"),
    ],
)
def test_bad_classes_are_refused_with_the_cause(text, cause, saved):
    with pytest.raises(gq.InputError, match=cause):
        gq.Problem(classes=saved(text), degree=2)
