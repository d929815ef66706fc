"""The design file."""

import copy
import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import gqspi_compile as gq
from gqspi_compile.analysis.evaluation import Alternative
from gqspi_compile.circuit import CD

from cases import HARSH, ROOT, vector_design

pytestmark = pytest.mark.filterwarnings("ignore::gqspi_compile.errors.GqspiWarning")

STORED = ROOT / "tests" / "stored"


def written(design, folder):
    design.save(folder / "d.json")
    return json.loads((folder / "d.json").read_text())


def loaded(content, folder):
    (folder / "edited.json").write_text(json.dumps(content))
    return gq.Design.load(folder / "edited.json")


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda d: d.update(version=4), "upgrade"),
        (lambda d: d.update(format="other"), "no design file"),
        (lambda d: d.update(p_err=0.01), "checksum"),
        (lambda d: d.update(lower_bound=0.5), "checksum"),
        (lambda d: d.pop("circuit"), "circuit is required"),
        (lambda d: d["circuit"].update(inside=1), "checksum"),
        (lambda d: d["problem"].update(bands=[[-700, 1500]]), "checksum"),
        (lambda d: d["circuit"]["ops"].pop(), "measurement"),
        (lambda d: d["circuit"]["ops"][0].update(theta=0.1), "angles do not give"),
        (lambda d: d["circuit"]["ops"][0].update(theta=float("nan")), "NaN"),
        (lambda d: d["circuit"]["ops"][1].update(op="cdd"), "did you mean 'cd'"),
        (lambda d: d["problem"].update(prior="prior.csv"), "not the name of a file"),
        (lambda d: d["problem"].update(prior={"internal": "p.csv"}), "not the name of a file"),
        (lambda d: d["problem"].update(classes="rows.csv"), "not the name of a file"),
        (lambda d: d.update(lower_bound=0.03, cost_bound=0.03), "checksum"),
        (lambda d: d.update(version="1"), "version must be"),
        (lambda d: d["circuit"].update(displacements=[5]), "1 displacements for 26"),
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


@pytest.mark.parametrize("path", sorted(STORED.glob("*.json")), ids=lambda path: path.name)
def test_stored_designs_of_every_version_still_open(path, tmp_path):
    design, content = gq.Design.load(path), json.loads(path.read_text())
    assert design.p_err == pytest.approx(content["p_err"], abs=1e-6)
    again = written(design, tmp_path)
    assert content["version"] == int(path.stem.split("-")[1])
    assert again["version"] == (content["version"] if design.schedule is None else 3)
    assert design.earlier_claim is None
    assert (again["circuit"], again["method"]) == (content["circuit"], content["method"])
    keys = {
        "rotate": {"op", "theta", "phi", "lam"},
        "cd": {"op", "alpha"},
        "signal": {"op", "kind"},
        "measure": {"op"},
    }
    assert all(op.keys() == keys[op["op"]] for op in again["circuit"]["ops"])


@pytest.mark.parametrize(
    "key", ["p_err", "miss_rate", "false_alarm_rate", "cost", "noise_blind_error", "kappa"]
)
@pytest.mark.parametrize("rewritten", [False, True], ids=["release 0.1", "this release"])
def test_an_edited_figure_of_a_device_design_is_refused(key, rewritten, tmp_path):
    path = STORED / "design-1-turn.json"
    content = written(gq.Design.load(path), tmp_path) if rewritten else json.loads(path.read_text())
    with pytest.raises(gq.InputError, match="damaged"):
        loaded(content | {key: 0.001}, tmp_path)


@pytest.mark.parametrize("path", sorted(STORED.glob("*-waveforms.npz")), ids=lambda path: path.name)
def test_stored_designs_give_the_samples_of_their_release(path, tmp_path):
    design = gq.Design.load(str(path).replace("-waveforms.npz", ".json"))
    design.save(tmp_path / "again.json")
    for each in (design, gq.Design.load(tmp_path / "again.json")):
        gq.export(each, tmp_path / "now.npz", format="waveforms")
        now = np.load(tmp_path / "now.npz")
        for name, then in np.load(path).items():
            assert np.abs(now[name] - then).max() <= 1e-9 * np.abs(then).max()


@pytest.mark.parametrize(
    "edit",
    [
        lambda d: d["problem"]["device"].update(qubit_t1="200 us"),
        lambda d: d["problem"].update(range=[-3, 3]),
        lambda d: d["circuit"]["displacements"].__setitem__(0, 9),
        lambda d: d["schedule"]["pulses"][3].update(amplitude=[1e8, 0]),
        lambda d: d["schedule"]["shapes"]["displace"][5].__setitem__(1, 0.01),
        lambda d: d.pop("schedule"),
        lambda d: d.pop("checksum"),
    ],
)
def test_the_checksum_covers_the_problem_the_circuit_and_the_schedule(edit, tmp_path):
    content = json.loads((STORED / "design-3.json").read_text())
    edit(content)
    with pytest.raises(gq.InputError, match="checksum"):
        loaded(content, tmp_path)


def test_an_older_file_with_an_edited_gate_is_refused(tmp_path):
    content = json.loads((STORED / "design-2-pulses.json").read_text())
    content["circuit"]["inside"] ^= 1
    with pytest.raises(gq.InputError, match="its gates give"):
        loaded(content, tmp_path)


def test_where_todays_model_disagrees_both_figures_are_shown_and_kept(cli, tmp_path):
    content = json.loads((STORED / "design-1-turn.json").read_text())
    content["problem"]["device"]["qubit_t2"] = "10 us"  # No checksum of its release covers this.
    design = loaded(content, tmp_path)
    assert design.p_err > content["p_err"] + 0.01
    design.save("again.json")
    status, out, err = cli("show", "again.json")
    assert status == 0
    for text in (out, err):
        assert f"{content['p_err']:.3f}"[:4] in text
        assert f"{design.p_err:.3f}"[:4] in text
        assert "gqspi-compile 0.1.0" in text


def test_a_stored_schedule_is_neither_built_nor_simulated_again(tmp_path, monkeypatch):
    design = gq.Design.load(STORED / "design-2-pulses.json")
    summary, figures = str(design), design.to_dict()
    design.save(tmp_path / "d.json")
    monkeypatch.setattr("gqspi_compile.analysis.evaluation.build_waveforms", None)
    monkeypatch.setattr("gqspi_compile.pulses.builder.build_waveforms", None)
    monkeypatch.setattr("gqspi_compile.simulation.waveform.response", None)
    for name in ("limits_of", "baselines_of", "phase_errors_of", "error_budget"):
        monkeypatch.setattr(f"gqspi_compile.analysis.evaluation.{name}", None)
    again = copy.copy(gq.Design.load(tmp_path / "d.json"))  # As a worker process gets it.
    assert again.schedule == design.schedule
    again = gq.Design.load(tmp_path / "d.json")
    assert (again.to_dict(), str(again)) == (figures, summary)
    gq.export(again.under(device=again.problem.device.replace(name="mine")), "s", format="schedule")
    assert json.loads(Path("s").read_text()) == design.schedule.to_dict()


def test_a_file_may_be_retitled_and_rewritten_by_another_tool(paper_file, paper, tmp_path):
    content = json.loads(paper_file.read_text(), parse_float=lambda x: float(f"{float(x):.15g}"))
    content["problem"]["title"] = "Run 7"
    design = loaded(dict(sorted(content.items())), tmp_path)
    assert (design.problem.title, design.p_err) == ("Run 7", pytest.approx(paper.p_err))


@pytest.mark.parametrize("status", ["complete", "interrupted", "moved"])
@pytest.mark.parametrize(("options", "version"), [({}, 1), ({"units": "alpha"}, 2)])
def test_the_status_is_kept_in_either_version(status, options, version, tmp_path):
    design = vector_design(**options).restated(status=status)
    content = written(design, tmp_path)
    assert content["version"] == version
    assert (content["method"] == "given") == (version == 2 or status == "complete")
    assert content["circuit"] == written(vector_design(), tmp_path)["circuit"]
    assert loaded(content, tmp_path) == design


def test_the_method_ends_with_the_status():
    design = gq.Design.load(STORED / "design-1-moved.json")
    assert design.status == "moved"
    assert design.method == "linear programme and descent (compiled for other conditions)"
    assert design.restated(status="complete").method == "linear programme and descent"


def test_what_release_one_would_lose_or_refuse_makes_version_two(free, tmp_path):
    displaced = free.circuit.with_ops(
        replace(op, displacement=8.5) if isinstance(op, CD) else op for op in free.circuit.ops
    )
    for design in (
        free.restated(circuit=displaced),
        free.restated(
            alternatives=(Alternative("free", 3, 0.5, free.p_err),),
            request=free.problem.replace(protocol="best", degree=None, effort=2),
        ),
        free.under(device=HARSH | {"kick_scale": 0.5}),
        vector_design(inside=1),
        vector_design(prior="values:-1,0.5"),
    ):
        content = written(design, tmp_path)
        assert content["version"] == 2
        assert loaded(content, tmp_path) == design


def test_a_failed_write_keeps_the_old_file(paper, tmp_path, monkeypatch):
    (tmp_path / "d.json").write_text("precious")

    def full_disk(descriptor):
        raise OSError("no space")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="no space"):
        paper.save(tmp_path / "d.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


def test_slow_figures_are_kept_but_only_unedited_and_from_this_software(tmp_path, monkeypatch):
    design = vector_design(device=HARSH | {"kick_error": 0.02})
    assert "error_budget" not in written(design, tmp_path)["analysis"]
    summary = str(design)
    content = written(design, tmp_path)
    monkeypatch.setattr(
        "gqspi_compile.analysis.evaluation.error_budget", lambda *_, **__: {"anew": 0}
    )
    assert str(loaded(content, tmp_path)) == summary
    assert loaded(content | {"versions": "older"}, tmp_path).error_budget == {"anew": 0}
    assert loaded(content | {"model": "another"}, tmp_path).error_budget == {"anew": 0}
    content["analysis"]["error_budget"]["readout"] = 0
    with pytest.raises(gq.InputError, match="checksum"):
        loaded(content, tmp_path)
