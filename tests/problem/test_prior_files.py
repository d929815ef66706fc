"""Numbers, problems, and files as people really save them."""

import pytest

import gqspi_compile as gq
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
