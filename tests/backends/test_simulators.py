"""One set of cases for every backend, and the conventions of Bosonic Qiskit that we rely on."""

import dataclasses

import bosonic_qiskit
import numpy as np
import pytest
import qutip
from bosonic_qiskit.operators import CVOperators
from qiskit import QuantumRegister
from qiskit.quantum_info import DensityMatrix, Kraus, Statevector

import gqspi_compile as gq
from gqspi_backends.bosonic import to_cvcircuit
from gqspi_backends.simulators.bosonic.build import DenseOperators
from gqspi_backends.simulators.exact import ExactSampler
from gqspi_compile.circuit import Angles, Probe
from gqspi_compile.errors import VerificationError
from gqspi_compile.runner.plugins import prepare

from cases import PAPER_BAND, VECTOR, random_circuit, vector_design
from oracles import dense_p_inside

every_backend = pytest.mark.parametrize("backend", ["exact", "bosonic-qiskit", "qutip"])


def probability(backend, circuit, beta, **options):
    return prepare(backend, circuit, (beta, beta), options).probability(np.array([beta]))[0]


@every_backend
@pytest.mark.parametrize(("options", "at_plus", "at_minus"), VECTOR)
def test_the_test_vector(backend, options, at_plus, at_minus):
    circuit = vector_design(**options).executed
    assert probability(backend, circuit, 1.3) == pytest.approx(at_plus, abs=1e-6)
    assert probability(backend, circuit, -1.3) == pytest.approx(at_minus, abs=1e-6)


@every_backend
@pytest.mark.parametrize(("kappa", "beta"), [(0.4, 1.7), (1 / 2048, -2000.0)])
def test_the_closed_form_at_degree_one(backend, kappa, beta):
    expected = 1 - np.sin(1.2) ** 2 * np.sin(kappa * beta) ** 2
    circuit = Angles(kappa, (0.6, 1.0), (0.3, 0.8)).circuit()
    assert probability(backend, circuit, beta) == pytest.approx(expected, abs=1e-6)


@every_backend
@pytest.mark.parametrize("signal", ["displacement", "quadratic", "squeeze"])
@pytest.mark.parametrize("seed", range(2))
def test_random_circuits_at_one_beta_and_at_many(backend, signal, seed):
    circuit = random_circuit(seed, signal, probe=Probe(squeeze=0.2 * seed))
    betas = np.array([-0.5, -0.2, 0.0, 0.35])
    expected = [dense_p_inside(circuit, beta) for beta in betas]
    assert probability(backend, circuit, -0.5) == pytest.approx(expected[0], abs=1e-6)
    assert prepare(backend, circuit, (-0.5, 0.4), {}).probability(betas) == pytest.approx(
        expected, abs=1e-6
    )


@every_backend
@pytest.mark.parametrize(
    "options",
    [
        {"probe_thermal": 0.8},
        {"signal_noise": 0.8},
        {"dephasing": "gaussian:0.1,0.15"},
        {"dephasing": "gaussian:0,0.4", "dephasing_draw": "per-gate"},
    ],
)
def test_random_conditions_are_sampled(backend, options):
    design = vector_design(**options)
    result = gq.run_shots(design, beta=-1.3, shots=3000, backend=backend)
    spread = np.sqrt(result.p_inside * (1 - result.p_inside) / 3000)
    assert result.inside_count / 3000 == pytest.approx(result.p_inside, abs=3.5 * spread)
    assert abs(result.p_inside - 0.89489969) > 1e-3


@every_backend
def test_free_designs_run(backend, free):
    assert probability(backend, free.circuit, 1.0) == pytest.approx(
        dense_p_inside(free.circuit, 1.0), abs=1e-6
    )
    result = gq.run_trials(free, trials=2000, backend=backend)
    assert result.error_rate == pytest.approx(free.p_err, abs=0.03)


def test_both_frames_agree_and_are_named(kicked):
    betas = np.array([-4.0, 0.5, 5.0])
    for frame in ("laboratory", "displaced"):
        sampler = prepare("bosonic-qiskit", kicked.circuit, (-5, 5), {"frame": frame})
        assert sampler.probability(betas) == pytest.approx(kicked.response(betas), abs=1e-6)
    assert gq.run_shots(kicked, beta=4).frame == "laboratory"


def test_the_papers_example_cannot_be_lowered_naively(paper):
    result = gq.run_shots(paper, beta=2000, shots=20_000)
    assert (result.frame, result.decision) == ("displaced", "outside")
    assert result.inside_count == pytest.approx(20_000 * result.p_inside, abs=40)
    with pytest.raises(gq.InputError, match=r"no cutoff.*use the displaced frame"):
        gq.run_shots(paper, beta=2000, frame="laboratory", cutoff=64)


@pytest.mark.parametrize("backend", ["bosonic-qiskit", "qutip"])
def test_a_low_cutoff_is_refused_with_one_that_does(backend):
    design = gq.compile(band=PAPER_BAND, kappa=0.15, degree=4, effort=0.1)
    with pytest.raises(
        gq.InputError, match=r"cutoff 32 is too low.*cutoff \d+ would do"
    ) as refusal:
        gq.run_shots(design, beta=8, cutoff=32, backend=backend)
    enough = int(str(refusal.value).split()[-3])
    assert gq.run_shots(design, beta=8, cutoff=enough, backend=backend).cutoff == enough


def test_a_backend_that_disagrees_is_caught(paper, monkeypatch):
    monkeypatch.setattr(
        ExactSampler, "sample", lambda self, betas, shots, rng: np.full(len(betas), shots)
    )
    with pytest.raises(VerificationError, match="cannot explain"):
        gq.run_trials(paper, trials=500, backend="exact")
    monkeypatch.setattr(
        ExactSampler, "probability", lambda self, betas: np.full(len(betas), 0.99998)
    )
    with pytest.raises(VerificationError, match="differ by"):
        gq.run_shots(paper, beta=2000, backend="exact")


def test_users_get_a_real_cvcircuit(kicked, paper):
    circuit = to_cvcircuit(kicked, beta=1.5, measure=False)
    assert isinstance(circuit, bosonic_qiskit.CVCircuit)
    state, _, _ = bosonic_qiskit.util.simulate(circuit, return_fockcounts=False)
    inside = state.probabilities([circuit.num_qubits - 1])[circuit.metadata["inside"]]
    assert inside == pytest.approx(kicked.response(1.5), abs=1e-6)

    bound = to_cvcircuit(paper, measure=False).assign_parameters({"beta": -700})
    assert Statevector(bound).probabilities([bound.num_qubits - 1])[0] == pytest.approx(
        paper.response(-700), abs=1e-6
    )


@pytest.mark.parametrize("operators", [CVOperators(), DenseOperators()])
def test_the_librarys_conventions(operators):
    z, forward = 0.3 - 0.2j, qutip.displace(16, 0.3 - 0.2j)
    conditional = qutip.tensor(qutip.fock_dm(2, 0), forward) + qutip.tensor(
        qutip.fock_dm(2, 1), forward.dag()
    )
    assert operators.cd(z, None, 16).toarray() == pytest.approx(conditional.full())
    assert operators.s(z, 16).toarray() == pytest.approx(qutip.squeeze(16, -z.conjugate()).full())
    assert operators.r(0.4, 16).diagonal() == pytest.approx(np.exp(0.4j * np.arange(16)))


def test_the_librarys_loss_pass_is_still_wrong_on_a_gate_that_touches_the_qubit():
    mode, qubit = bosonic_qiskit.QumodeRegister(1, 3), QuantumRegister(1)
    circuit = bosonic_qiskit.CVCircuit(mode, qubit)
    circuit.h(qubit[0])
    circuit.cv_c_d(0.7, mode[0], qubit[0], duration=100, unit="ns")
    loss = bosonic_qiskit.kraus.PhotonLossNoisePass(5e6, circuit)
    circuit.save_density_matrix(mode[0])
    _, result, _ = bosonic_qiskit.util.simulate(
        circuit, noise_passes=loss, add_save_statevector=False, return_fockcounts=False, shots=500
    )
    photons = result.data()["density_matrix"].probabilities() @ np.arange(8)
    assert abs(photons - 0.49 * np.exp(-0.5)) > 0.3


@pytest.mark.parametrize("backend", ["exact", "bosonic-qiskit"])
def test_trials_are_seeded_and_match_the_prediction(backend, paper):
    result = gq.run_trials(paper, trials=4000, backend=backend, seed=3)
    assert result == gq.run_trials(paper, trials=4000, backend=backend, seed=3)
    assert result.misses != gq.run_trials(paper, trials=4000, backend=backend, seed=4).misses
    assert result.errors == result.misses + result.false_alarms
    assert result.inside_trials == pytest.approx(1500, abs=110)
    assert result.error_rate == pytest.approx(paper.p_err, abs=0.01)


def test_intervals_cover_the_truth(paper):
    runs = [gq.run_trials(paper, trials=2000, backend="exact", seed=seed) for seed in range(100)]
    assert (
        90
        <= sum(run.error_interval[0] <= paper.p_err <= run.error_interval[1] for run in runs)
        < 100
    )


def test_one_shot_decides_by_its_bit_and_results_are_immutable(paper):
    results = [gq.run_shots(paper, beta=1620, backend="exact", seed=seed) for seed in range(12)]
    assert {(r.inside_count, r.decision, r.error_rate) for r in results} == {
        (0, "outside", 0),
        (1, "inside", 1),
    }
    assert "<table>" in results[0]._repr_html_()
    with pytest.raises(dataclasses.FrozenInstanceError):
        results[0].decision = "inside"


def test_a_thermal_probe_has_geometric_weights_on_bosonic_qiskit():
    circuit = to_cvcircuit(vector_design(probe_thermal=0.8), beta=0.1, measure=False)
    modes = circuit.num_qubits - 1
    start = DensityMatrix.from_int(0, 2**modes)
    for wire, instruction in enumerate(circuit.data[:modes]):
        assert circuit.find_bit(instruction.qubits[0]).index == wire
        start = start.evolve(Kraus(instruction.operation.params), [wire])
    levels = np.arange(2**modes)
    assert start.probabilities() == pytest.approx(0.8**levels / 1.8 ** (levels + 1), abs=1e-8)
