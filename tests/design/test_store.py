"""The command line, and the design file."""

import json
import os
from pathlib import Path

import pytest

import gqspi_compile as gq

from cases import HARSH, ROOT, vector_design


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda d: d.update(version=3), "upgrade"),
        (lambda d: d.update(format="other"), "no design file"),
        (lambda d: d.update(p_err=0.01), "its gates give 0.0375"),
        (lambda d: d.update(lower_bound=0.5), "bound is above"),
        (lambda d: d.pop("circuit"), "circuit is required"),
        (lambda d: d["circuit"].update(inside=1), "its gates give"),
        (lambda d: d["circuit"]["ops"].pop(), "measurement"),
        (lambda d: d["circuit"]["ops"][0].update(theta=0.1), "angles do not give"),
        (lambda d: d["circuit"]["ops"][0].update(theta=float("nan")), "NaN"),
        (lambda d: d["circuit"]["ops"][1].update(op="cdd"), "did you mean 'cd'"),
        (lambda d: d["problem"].update(prior="prior.csv"), "not the name of a file"),
    ],
)
def test_a_damaged_design_is_refused(damage, cause, cli, paper_file):
    content = json.loads(paper_file.read_text())
    damage(content)
    Path("d.json").write_text(json.dumps(content))
    status, _, err = cli("run", "d.json", "--backend", "exact")
    assert status == 2
    assert cause in err


def test_a_design_carries_its_whole_problem(free, tmp_path):
    prior = {"beta": [-2, 0, 2], "density": [0, 1, 0.5]}
    rich = vector_design(
        prior=prior,
        device=HARSH,
        dephasing="gaussian:0,0.01",
        probe_thermal=0.1,
        offset=0.2,
        guard=0.01,
    )
    for design in (rich, free):
        design.save(tmp_path / "d.json")
        assert gq.Design.load(tmp_path / "d.json") == design


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests" / "stored").glob("*.json")), ids=lambda path: path.name
)
def test_stored_designs_of_every_version_still_open(path):
    assert gq.Design.load(path).p_err == pytest.approx(
        json.loads(path.read_text())["p_err"], abs=1e-6
    )


def test_a_failed_write_keeps_the_old_file(paper, tmp_path, monkeypatch):
    (tmp_path / "d.json").write_text("precious")

    def full_disk(descriptor):
        raise OSError("no space")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="no space"):
        paper.save(tmp_path / "d.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]
