"""Each export is read back with its target's own parser, and replayed."""

import json
import math
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import openqasm3
import pytest
from openqasm3 import ast
from qiskit import qasm2
from qiskit.quantum_info import Statevector
from replays import parsed_jaqal, replay_ecd, replay_jaqal, replay_qasm3

import gqspi_compile as gq

from cases import ROOT, vector_design

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore:the size and sign")
INSTANT = {"entangler_time": "0 s", "rotation_time": "0 s"}
CASES = {
    "plain": {},
    "quadratic": {"signal": "quadratic"},
    "squeeze": {"signal": "squeeze"},
    "dephased": {"dephasing": 0.05, "probe_squeeze": -0.2},
    "echoed": {"device": {**INSTANT, "entangler": "ecd", "max_kick": 0.2}},
    "along x": {"device": {**INSTANT, "entangler": "cd-x"}},
}


@pytest.fixture
def design(request):
    if request.param in CASES:
        return vector_design(**CASES[request.param])
    return request.getfixturevalue(request.param)


def designs(*names):
    return pytest.mark.parametrize("design", names, indirect=True)


def exported(design, tmp_path, name, beta=None):
    details = gq.export(design, tmp_path / name, format=name, beta=beta)
    return tmp_path / name, details


def inside(design, p_zero):
    return 1 - p_zero if design.circuit.inside else p_zero


@designs(*CASES, "free")
@pytest.mark.parametrize("beta", [0.5, -0.5])
def test_qasm3_replays_on_hybridlane(design, beta, tmp_path):
    fixed = exported(design, tmp_path, "qasm3", beta)[0].read_text()
    assert "input" not in fixed
    assert "// signal begins" in fixed
    assert inside(design, replay_qasm3(fixed)) == pytest.approx(design.response(beta), abs=1e-6)
    open_ = exported(design, tmp_path, "qasm3")[0].read_text()
    assert "input float[64] beta;" in open_
    assert inside(design, replay_qasm3(open_, beta=beta)) == pytest.approx(
        design.response(beta), abs=1e-6
    )


@designs(*CASES, "free", "paper")
def test_qasm2_runs_on_plain_qubits(design, tmp_path):
    beta = 0.45 * design.problem.support[1]
    path, details = exported(design, tmp_path, "qasm2", beta)
    circuit = qasm2.load(path, strict=True)
    assert (circuit.num_qubits, circuit.count_ops()["measure"]) == (details["qubits"], 1)
    assert circuit.num_nonlocal_gates() == details["two_qubit_gates"]
    p_zero = Statevector(circuit.remove_final_measurements(inplace=False)).probabilities([0])[0]
    assert inside(design, p_zero) == pytest.approx(design.response(beta), abs=1e-4)


def test_qpy_runs_in_a_plain_qiskit_process(kicked, paper, tmp_path):
    gq.export(kicked, tmp_path / "fixed.qpy", format="qpy", beta=2.0)
    gq.export(paper, tmp_path / "open.qpy", format="qpy")
    script = """
import sys
sys.modules["bosonic_qiskit"] = sys.modules["gqspi_backends"] = None
from qiskit import qpy
from qiskit_aer import AerSimulator
for name, values in (("fixed", []), ("open", [1600])):
    (circuit,) = qpy.load(open(name + ".qpy", "rb"))
    run = AerSimulator(seed_simulator=1).run(circuit.assign_parameters(values), shots=200_000)
    print(run.result().get_counts()[str(circuit.metadata["inside"])] / 200_000)
"""
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert list(map(float, printed.split())) == pytest.approx(
        [kicked.response(2.0), paper.response(1600)], abs=4e-3
    )


@designs("plain", "echoed", "along x", "free")
def test_the_ecd_table_replays(design, tmp_path):
    path, details = exported(design, tmp_path, "ecd")
    table = np.load(path)
    assert (table["betas"][-1], table["inside"]) == (0, design.circuit.inside)
    assert "final_disp=False" in details["build_with"]
    p_zero = replay_ecd(table, -1.1 / np.sqrt(2))
    assert inside(design, p_zero) == pytest.approx(design.response(1.1), abs=1e-8)


def test_kicks_that_a_pulse_builder_would_drop_are_warned_of(paper, tmp_path):
    with pytest.warns(gq.GqspiWarning, match="26 of 26 kicks"):
        exported(paper, tmp_path, "ecd")


@designs("plain", "along x", "free")
def test_jaqal_parses_and_replays(design, tmp_path):
    text = exported(design, tmp_path, "jaqal", 1.1)[0].read_text()
    assert inside(design, replay_jaqal(text)) == pytest.approx(design.response(1.1), abs=1e-8)


def test_jaqal_says_where_the_answer_stands_and_that_its_scale_is_unconfirmed(kicked, cli, saved):
    kicked.save("design.json")
    status, out, err = cli("export", "design.json", "--format", "jaqal", "-o", "trap.jaqal")
    comments = " ".join(Path("trap.jaqal").read_text().replace("//", "").split())
    assert status == 0
    for text in (comments, out + err):
        for fact in ("q[0], the leftmost", "unconfirmed", "half of that", "kick_scale"):
            assert fact in text
    command = re.search(r"gqspi (decide .*)", out).group(1).split()
    results = saved('{"10": 70, "01": 30}', "results.json")
    names = {"DESIGN.json": "design.json", "RESULTS": results}
    decided = json.loads(cli(*(names.get(word, word) for word in command), "--json").out)
    assert decided["inside_count"] == (70 if kicked.circuit.inside else 30)


@pytest.mark.parametrize("scale", [0.47, -1.3])
def test_jaqal_allows_for_the_traps_own_scale(scale, free, tmp_path):
    design = free.under(device={**INSTANT, "entangler": "cd-x", "kick_scale": scale})
    text = exported(design, tmp_path, "jaqal")[0].read_text()
    p_zero = replay_jaqal(text, amplitude=-1.1 / np.sqrt(2), scale=scale)
    assert inside(design, p_zero) == pytest.approx(free.response(1.1), abs=1e-8)
    text = exported(design, tmp_path, "jaqal", 1.1)[0].read_text()
    assert replay_jaqal(text, scale=scale) == pytest.approx(p_zero, abs=1e-8)
    with pytest.warns(gq.GqspiWarning, match="applied only by the jaqal format"):
        exported(design, tmp_path, "qasm3")


@pytest.mark.parametrize("scale", [1.0, 0.5, -0.47])
def test_the_documented_recipe_measures_the_scale(scale):
    page = (ROOT / "docs" / "exports.md").read_text("utf-8")
    program = re.search(r"```text\n(from Calibration.*?)```", page, re.DOTALL).group(1)
    ones = 1 - replay_jaqal(program, scale=scale, first_level=3)
    assert np.arcsin(2 * ones - 1) == pytest.approx(scale**2)
    program = re.sub("zCD.*", "// signal begins", program)
    ones = 1 - replay_jaqal(program, scale=scale, amplitude=0.3)
    assert np.arcsin(2 * ones - 1) / (2 * 0.3) == pytest.approx(scale)


def test_qasm3_resets_both_wires_before_any_gate(kicked, tmp_path):
    path, details = exported(kicked, tmp_path, "qasm3")
    acts = ast.QuantumGate | ast.QuantumReset
    statements = [s for s in openqasm3.parse(path.read_text()).statements if isinstance(s, acts)]
    assert [reset.qubits.name.name for reset in statements[:2]] == ["q", "m"]
    assert "do not load it" in details["dialect"]


def test_qpy_names_the_qiskit_that_it_needs(kicked, tmp_path):
    path, details = exported(kicked, tmp_path, "qpy", 1.0)
    version, major, minor, patch = path.read_bytes()[6:10]
    assert details["needs"] == f"Qiskit {major}.{minor}.{patch} or later (QPY version {version})"


def test_tiny_numbers_and_hostile_titles_still_parse(tmp_path):
    design = vector_design(kappa=math.sqrt(2) * 1e-5, title="x\nreset q; */ /* \u2028measure_all é")
    assert len(parsed_jaqal(exported(design, tmp_path, "jaqal", 1e-5)[0].read_text())) < 25
    program = openqasm3.parse(exported(design, tmp_path, "qasm3", 1e-5)[0].read_text())
    assert sum(isinstance(statement, ast.QuantumReset) for statement in program.statements) == 2
    assert (
        "reset"
        not in qasm2.load(exported(design, tmp_path, "qasm2", 1e-5)[0], strict=True).count_ops()
    )


@pytest.mark.parametrize(
    ("case", "name", "cause"),
    [
        ("squeeze", "jaqal", "squeeze signal"),
        ("quadratic", "jaqal", "quadratic signal"),
        ("dephased", "jaqal", "squeezed probe"),
        ("echoed", "jaqal", "ECD"),
        ("plain", "qasm2", "needs a value of beta"),
        ("squeeze", "qpy", "give beta"),
        ("plain", "qasm", "did you mean 'qasm3'"),
    ],
)
def test_what_a_format_cannot_hold_is_refused_by_name(case, name, cause, tmp_path):
    with pytest.raises(gq.InputError, match=cause):
        exported(vector_design(**CASES[case]), tmp_path, name)
    assert not list(tmp_path.iterdir())
