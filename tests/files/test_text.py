"""Numbers, problems, and files as people really save them."""

import pytest

import gqspi_compile as gq
from gqspi_compile.device.description import PRESETS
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
