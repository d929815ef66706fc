"""Signals of unknown phase, on every backend and in every format."""

import json

import numpy as np
import pytest
import qutip
from qiskit import qasm2, qpy
from qiskit.quantum_info import Statevector
from replays import replay_ecd, replay_jaqal, replay_qasm3

import gqspi_compile as gq
from gqspi_backends.bosonic import to_cvcircuit
from gqspi_backends.simulators.exact import ExactSampler
from gqspi_compile.circuit import CD, Circuit, Rotate, Signal
from gqspi_compile.runner.plugins import prepare

from cases import HARSH, random_circuit
from oracles import rotation

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore:the size and sign")
every_backend = pytest.mark.parametrize("backend", ["exact", "bosonic-qiskit", "qutip"])
GATES = [op for op in random_circuit(1, gates=4, size=0.6).ops if not isinstance(op, Signal)]
CIRCUIT = Circuit((*GATES[:5], Signal("complex"), *GATES[5:]))
ALPHA = 0.7 - 0.5j
ALPHAS = np.array([0, ALPHA, -0.2 + 0.9j, -1.0, 0.3 - 0.5j])


def literal_chance(alpha, levels=50):
    up, down = qutip.basis(levels, 0).full(), np.zeros((levels, 1))
    for op in CIRCUIT.ops[:-1]:
        if isinstance(op, Rotate):
            up, down = np.tensordot(rotation(op.theta, op.phi, op.lam), [up, down], 1)
        else:
            pushes = (op.alpha, -op.alpha) if isinstance(op, CD) else (alpha, alpha)
            up, down = (
                qutip.displace(levels, push).full() @ branch
                for push, branch in zip(pushes, (up, down), strict=True)
            )
    return np.linalg.norm(up) ** 2


def design_for(**question):
    question = question or {"band": (0.4, 0.8), "range": (0, 1)}
    return gq.Design(gq.Problem(signal="complex", degree=2, **question), CIRCUIT, 1.0, "random")


@pytest.fixture(scope="module")
def design():
    return design_for()


@pytest.mark.parametrize(
    ("backend", "options"),
    [
        ("exact", {}),
        ("qutip", {}),
        ("bosonic-qiskit", {}),
        ("bosonic-qiskit", {"frame": "laboratory"}),
    ],
)
def test_probabilities_across_the_plane(backend, options):
    found = prepare(backend, CIRCUIT, (0, 1), options).probability(ALPHAS)
    assert found == pytest.approx(list(map(literal_chance, ALPHAS)), abs=1e-6)


@pytest.mark.parametrize("backend", ["exact", "qutip"])
def test_many_values_are_read_off_a_surface(backend):
    many = np.append(ALPHAS, np.exp(1j * np.arange(5000)))
    found = prepare(backend, CIRCUIT, (0, 1), {}).probability(many)[: len(ALPHAS) + 3]
    assert found == pytest.approx(list(map(literal_chance, many[: len(found)])), abs=1e-6)


def test_a_million_trials_simulate_few_values(design, monkeypatch):
    asked, original = [], ExactSampler.response_within

    def counted(self, low, high):
        response = original(self, low, high)
        return lambda values: asked.append(len(values)) or response(values)

    monkeypatch.setattr(ExactSampler, "response_within", counted)
    result = gq.run_trials(design, trials=1_000_000, backend="exact")
    assert result.error_rate == pytest.approx(design.p_err, abs=2e-3)
    assert 0 < sum(asked) < 10_000


@every_backend
def test_trials_under_noise(backend, design):
    noisy = design.under(device=HARSH)
    result = gq.run_trials(noisy, trials=600, backend=backend)
    assert result.error_rate == pytest.approx(noisy.p_err, abs=0.07)
    assert backend != "bosonic-qiskit" or result.frame == "displaced"


@every_backend
def test_a_phase_is_fixed_or_fresh_as_the_user_says(backend, design):
    alpha = 1j * ALPHA
    ring = np.mean([literal_chance(abs(alpha) * np.exp(2j * np.pi * k / 24)) for k in range(24)])
    assert abs(ring - literal_chance(alpha)) > 0.08
    for phase, wanted in (("fixed", literal_chance(alpha)), ("fresh", ring)):
        result = gq.run_shots(design, beta=alpha, shots=2000, backend=backend, shot_phase=phase)
        assert result.p_inside == pytest.approx(wanted, abs=1e-6)
        assert result.inside_count / 2000 == pytest.approx(wanted, abs=0.04)
        assert result.truth == "outside"


def test_the_command_takes_a_complex_value(design, cli):
    design.save("design.json")
    # With no --shot-phase, every shot sees the value as it was typed.
    result = json.loads(cli("run", "design.json", "--beta", "0.7-0.5j", "--shots", 3, "--json").out)
    assert (result["beta"], result["frame"]) == ([0.7, -0.5], "displaced")
    assert result["p_inside"] == pytest.approx(literal_chance(ALPHA))
    assert "--shot-phase needs --beta" in cli("run", "design.json", "--shot-phase", "fresh").err


def test_a_region_knows_the_truth_and_classes_do_not():
    region = design_for(regions=[{"shape": "box", "re": [0, 1], "im": [-1, 0]}], range=(0, 1))
    truths = [gq.run_shots(region, beta=a, backend="exact").truth for a in (ALPHA, -ALPHA)]
    assert truths == ["inside", "outside"]
    labels, weights = [1, 1, 0, 0, 0], [1, 2, 3, 2, 2]
    classes = design_for(classes={"values": ALPHAS, "labels": labels, "weights": weights})
    shot = gq.run_shots(classes, beta=ALPHA, backend="exact")
    assert (shot.truth, shot.error_rate, shot.error_interval) == (None, None, None)
    assert "either class" in str(shot)
    wrong = np.abs(np.array(labels) - list(map(literal_chance, ALPHAS))) @ weights / 10
    trials = gq.run_trials(classes, trials=200_000, backend="exact")
    assert trials.error_rate == pytest.approx(wrong, abs=4e-3)
    with pytest.raises(gq.InputError, match="one value of beta cannot"):
        gq.run_shots(classes, beta=ALPHA, shots=5, shot_phase="fresh")


def last_qubit_zero(circuit):
    state = Statevector(circuit.remove_final_measurements(inplace=False))
    return state.probabilities([circuit.num_qubits - 1])[0]


def test_every_gate_format_replays(design, tmp_path):
    def exported(name, beta=None):
        gq.export(design, tmp_path / name, format=name, beta=beta)
        return tmp_path / name

    def from_qpy(beta):
        with open(exported("qpy", beta), "rb") as file:
            return qpy.load(file)[0]

    polar = {"amplitude": abs(ALPHA), "phase": np.angle(ALPHA)}
    table = dict(np.load(exported("ecd", ALPHA)))
    found = [
        replay_qasm3(exported("qasm3", ALPHA).read_text()),
        replay_qasm3(exported("qasm3").read_text(), **polar),
        replay_jaqal(exported("jaqal", ALPHA).read_text()),
        replay_ecd(table, complex(table["signal_beta"])),
        last_qubit_zero(from_qpy(ALPHA)),
        last_qubit_zero(from_qpy(None).assign_parameters(polar)),
        last_qubit_zero(to_cvcircuit(design, beta=ALPHA, frame="laboratory")),
        last_qubit_zero(to_cvcircuit(design).assign_parameters(polar)),
    ]
    assert found == pytest.approx([literal_chance(ALPHA)] * len(found), abs=1e-6)
    qubits = qasm2.load(exported("qasm2", ALPHA)).reverse_bits()
    assert last_qubit_zero(qubits) == pytest.approx(literal_chance(ALPHA), abs=1e-4)
