"""The command line, and the design file."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import gqspi_compile as gq

from cases import EXAMPLES

PROBLEM = ["--band", "-1", "2", "--kappa", "0.01", "--degree", "2"]


def test_the_commands_print_their_fixed_keys(cli):
    def printed(*arguments):
        status, out, _ = cli(*arguments, "--json")
        assert status == 0
        return json.loads(out)

    design = printed(
        "compile", EXAMPLES / "asymmetric.toml", "--degree", 9, "--shots", 3, "-o", "d.json"
    )
    assert (design["degree"], design["kappa"]) == (9, 1 / 2048)
    assert design["error_after_shots"] < design["lower_bound"] <= design["p_err"] < 0.0516
    shots = printed(
        "run", "d.json", "--beta", "-pi/(4*kappa)", "--shots", "1e3", "--backend", "exact"
    )
    assert (shots["decision"], shots["shots"]) == ("outside", 1000)
    assert shots["error_rate"] == shots["inside_count"] / 1000
    assert shots["error_interval"][0] <= shots["p_inside"] <= shots["error_interval"][1]
    trials = printed("run", EXAMPLES / "two_bands.toml", "--trials", 500, "--seed", 1)
    assert (trials["trials"], trials["backend"]) == (500, "bosonic-qiskit")
    assert trials["error_rate"] == trials["errors"] / 500
    assert trials["predicted_error"] == pytest.approx(0.0629, abs=1e-4)
    Path("shots.txt").write_text("0\n0\n")
    assert set(printed("decide", "d.json", "shots.txt")) >= {
        "decision",
        "shots",
        "inside_count",
        "posterior_inside",
    }
    native = printed(
        "export", "d.json", "--format", "jaqal", "--device", "ion-trap", "-o", "d.jaqal"
    )
    assert native["entanglers"] == Path("d.jaqal").read_text().count("xCD") == 18
    assert printed("compile", "d.json")["p_err"] == design["p_err"]


def test_options_take_negative_numbers_infinities_and_lists(cli):
    bands = ["--band", "-inf", "-1e0", "--band", "1", "inf", "--range", "-pi", "pi"]
    angles = ["--theta", "-0.3,pi/4", "--phi", "0,0", "--kappa", "0.5"]
    assert cli("compile", *bands, *angles, "-o", "d.json").status == 0
    design = gq.Design.load("d.json")
    assert design.problem.bands == ((-float("inf"), -1), (1, float("inf")))
    assert design.angles.theta[0] == -0.3


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["compile", *PROBLEM, "--band", "5", "3"], "reversed"),
        (["compile", *PROBLEM, "--range", "10", "20"], "outside the range"),
        (["compile", *PROBLEM, "--kappa", "nan"], "NaN"),
        (["compile", *PROBLEM, "--kappa", "0"], "kappa must be above 0"),
        (["compile", *PROBLEM, "--degree", "0"], "degree must be at least 1"),
        (["compile", *PROBLEM, "--degree", "1e9"], "limit of 2,000"),
        (["compile", *PROBLEM, "--kappa", "9**9**9**9"], "too large"),
        (["compile", *PROBLEM, "--kappa", "open('x','w')"], "not a number"),
        (["compile", *PROBLEM, "--degre", "3"], "--degree"),
        (["compile", "--kappa", "1", "--degree", "1"], "band"),
        (["compile", "missing.toml"], "missing.toml: no such file"),
        (["compile", "out"], "is also an input"),
        (["export", "design.json", "--format", "pdf"], "unknown format"),
        (["export", "design.json", "--format", "qasm3", "--beta", "inf"], "beta must be"),
        (["plot", "design.json"], ".png"),
        (["sweep", "design.json"], "design.json"),
    ],
)
def test_bad_input_gets_one_message_and_loses_nothing(arguments, cause, cli, paper_file):
    shutil.copy(paper_file, "design.json")
    Path("out").write_text("precious")
    status, out, err = cli(*arguments, "-o", "out")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert Path("out").read_text() == "precious"
    assert sorted(os.listdir()) == ["design.json", "out"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--beta", "1", "--trials", "5"], "not both"),
        (["--shots", "5"], "needs --beta"),
        (["--trials", "0"], "at least 1"),
        (["--trials", "1e15"], "limit"),
        (["--backend", "exact", "--cutoff", "8"], "cutoff would be ignored"),
        (["--backend", "qutip", "--noise-timing", "during"], "would be ignored"),
        (["--cutoff", "12"], "power of two"),
        (["--backend", "bosonic"], "did you mean"),
    ],
)
def test_bad_runs(arguments, cause, cli, paper_file):
    status, _, err = cli("run", paper_file, *arguments)
    assert status == 2
    assert cause in err


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], {"numpy"}),
        (
            ["compile", EXAMPLES / "asymmetric.toml"],
            {"qiskit", "numba", "pint", "h5py", "matplotlib"},
        ),
    ],
)
def test_heavy_libraries_load_only_when_needed(arguments, absent):
    command = [sys.executable, "-X", "importtime", "-m", "gqspi_compile", *arguments]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in report.splitlines()}
    assert "click" in imported
    assert not absent & imported
