"""Passes, noise, and compiling for a device."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gqspi_compile as gq
from gqspi_compile import passes
from gqspi_compile.circuit import (
    CD,
    ECD,
    Circuit,
    Decay,
    Measure,
    PhaseZ,
    Probe,
    Pulse,
    Rotate,
    Signal,
    Turn,
)
from gqspi_compile.circuit.ops import FLIP, HADAMARD
from gqspi_compile.runner.plugins import prepare
from gqspi_compile.simulation import response_of
from gqspi_compile.simulation.channels import gathered, ladder_kraus
from gqspi_compile.simulation.density import Evolution
from gqspi_compile.solver.commuting_model import CommutingModel
from gqspi_compile.solver.descent import Candidate
from gqspi_compile.solver.layers import Mirrored
from gqspi_compile.solver.noisy_model import NoisyModel

from cases import HARSH, PAPER_BAND, random_circuit, vector_design

BETAS = np.array([-0.9, 0.2, 0.7])
INSTANT = {"entangler_time": "0 s", "rotation_time": "0 s"}
angles = st.one_of(st.floats(-4, 4), st.sampled_from([0, np.pi / 4, np.pi / 2, np.pi]))
amplitudes = st.complex_numbers(max_magnitude=0.7)
gates = st.one_of(
    st.builds(Rotate, angles, angles, angles),
    st.builds(Pulse, angles, angles),
    st.builds(PhaseZ, angles),
    st.builds(CD, amplitudes, st.sampled_from("zx")),
    st.builds(ECD, amplitudes),
)
circuits = st.builds(
    lambda before, kind, after, r: Circuit(
        (*before, Signal(kind), *after, Measure()), 0, Probe(squeeze=r)
    ),
    st.lists(gates, max_size=6),
    st.sampled_from(["displacement", "quadratic", "squeeze"]),
    st.lists(gates, max_size=6),
    st.sampled_from([0.0, 0.3]),
)


def response(circuit, betas=BETAS):
    return response_of(circuit, betas.min(), betas.max())(betas)


@pytest.mark.parametrize(
    "transform",
    [
        passes.merge_rotations,
        passes.virtual_z,
        passes.to_echoed,
        lambda circuit: passes.to_axis(circuit, "x"),
        lambda circuit: passes.to_axis(circuit, "z"),
        lambda circuit: passes.split_kicks(circuit, 0.3),
        lambda circuit: passes.compensate_turns(passes.add_dephasing(circuit, 0.37)),
    ],
)
@given(circuit=circuits)
def test_each_pass_keeps_the_response(transform, circuit):
    assert response(transform(circuit)) == pytest.approx(response(circuit), abs=1e-10)


@given(circuits, st.sampled_from(["cd-z", "cd-x", "ecd"]))
def test_lowering_gives_native_gates_only(circuit, entangler):
    device = gq.Device(**INSTANT, entangler=entangler, max_kick=0.4, turn_per_gate="3 deg")
    native = passes.lower(circuit, device)
    allowed = {Pulse, Signal, Turn, Measure} | {"ecd": {ECD}, "cd-z": {CD}, "cd-x": {CD, PhaseZ}}[
        entangler
    ]
    assert set(map(type, native.ops)) <= allowed
    assert all(op.axis == entangler[-1] for op in native.ops if isinstance(op, CD))
    assert max(native.kicks, default=0) <= 0.4 + 1e-12
    assert response(native) == pytest.approx(response(circuit), abs=1e-10)


def test_resources_have_their_closed_forms():
    device = {"entangler_time": "300 ns", "rotation_time": "20 ns", "signal_time": "1 us"}
    used = gq.compile(
        theta=[np.pi / 4, 1], phi=[0, 0], kappa=0.6, band=(0, 1), range=(-3, 2), device=device
    ).resources
    assert (used.entanglers, used.pulses) == (2, 2)
    assert used.duration == pytest.approx(1.64e-6)
    assert (used.probe_photons, used.peak_photons) == pytest.approx((0.18, 0.18 + 4.5))


def test_the_photon_number_under_loss_and_heating():
    loss, gain = ladder_kraus(Decay(loss=0.5, heating=0.2), 60)
    populations = np.eye(60)[4]
    for terms, side in ((loss, 1), (gain, -1)):
        populations = sum(np.diag(term**2, side * k) @ populations for k, term in enumerate(terms))
    assert populations @ np.arange(60) == pytest.approx(4 * np.exp(-0.5) + 0.4 * (1 - np.exp(-0.5)))


def closed_forms():
    """Circuits, and their chance of the bit 0."""
    alpha, kept, signal = 0.7, np.exp(-0.5), Signal("displacement")
    for decay, exponent in (
        (Decay(loss=0.5), 2 * alpha**2 * (1 - kept)),
        (Decay(heating=0.1), 4 * alpha**2 * 0.1),
    ):
        # A cat's fringe, read by undoing what is left of the cat.
        undo = CD(-alpha * np.exp(-decay.loss / 2))
        yield (
            (HADAMARD, CD(alpha), signal, decay, undo, HADAMARD, Measure()),
            (1 + np.exp(-exponent)) / 2,
        )
    # A coherent state's ⟨n⟩ falls as e^{−loss}: its x, read by a kick, is √(2⟨n⟩).
    x = np.sqrt(2 * alpha**2 * kept)
    meter = HADAMARD, CD(0.5j / np.sqrt(2)), HADAMARD, Measure()
    yield (CD(alpha), signal, Decay(loss=0.5), *meter), (1 + np.exp(-0.25) * np.cos(x)) / 2
    yield (FLIP, signal, Decay(relaxation=0.4), Measure()), 1 - np.exp(-0.4)
    ramsey = Decay(relaxation=0.2, qubit_dephasing=0.3)
    yield (HADAMARD, signal, ramsey, HADAMARD, Measure()), (1 + np.exp(-0.4)) / 2
    yield (signal, Measure(0.1, 0.3)), 0.9
    yield (FLIP, signal, Measure(0.1, 0.3)), 0.3


@pytest.mark.parametrize("backend", ["exact", "qutip", "bosonic-qiskit"])
@pytest.mark.parametrize(("ops", "expected"), list(closed_forms()))
def test_noise_matches_closed_forms(backend, ops, expected):
    sampler, at = prepare(backend, Circuit(ops), (0.0, 0.0), {}), np.zeros(1)
    if backend != "bosonic-qiskit":
        assert sampler.probability(at)[0] == pytest.approx(expected, abs=1e-6)
    assert sampler.sample(at, 10_000, np.random.default_rng(0))[0] / 10_000 == pytest.approx(
        expected, abs=0.018
    )


@pytest.mark.parametrize(
    ("entangler", "signal"),
    [("ecd", "displacement"), ("cd-x", "displacement"), ("cd-z", "quadratic")],
)
def test_three_simulators_agree_under_harsh_noise(entangler, signal):
    device = gq.Device(**HARSH, entangler=entangler)
    circuit, beta = random_circuit(4, signal), np.array([2.0 if signal == "displacement" else 0.3])
    noisy = passes.add_noise(passes.lower(circuit, device), device)
    exact, master, aer = (
        prepare(name, noisy, (beta[0],) * 2, {}) for name in ("exact", "qutip", "bosonic-qiskit")
    )
    assert master.probability(beta) == pytest.approx(exact.probability(beta), abs=1e-6)
    sampled = aer.sample(beta, 4000, np.random.default_rng(1)) / 4000
    assert sampled == pytest.approx(exact.probability(beta), abs=0.028)


def test_the_displaced_frame_stays_right_under_noise():
    noisy = vector_design(device=HARSH).executed
    frames = [
        Evolution(gathered(noisy), noisy.probe, f, 70).p_zero(np.array([-5.0, 3.0]))[0]
        for f in ("laboratory", "displaced")
    ]
    assert frames[0] == pytest.approx(frames[1], abs=1e-7)


@pytest.mark.parametrize("backend", ["exact", "qutip", "bosonic-qiskit"])
def test_loss_shrinks_a_huge_displacement(backend, paper):
    # Half of the wait comes after the signal, and scales β by e^{−loss/4}.
    lossy = paper.under(device={**INSTANT, "signal_time": "1 us", "oscillator_t1": "1 us"})
    result = gq.run_shots(lossy, beta=2000, shots=2000, backend=backend)
    assert result.p_inside == pytest.approx(paper.response(2000 * np.exp(-0.25)), abs=1e-4)
    assert result.inside_count / 2000 == pytest.approx(result.p_inside, abs=0.04)


def test_dephasing_of_millions_of_photons_is_refused(paper):
    with pytest.raises(gq.InputError, match=r"photons.*dephasing"):
        gq.run_shots(paper.under(device="cavity"), beta=2000)


def test_noise_during_gates_is_the_limit_of_noise_between_thin_slices():
    def at(parts, timing):
        device = {
            **HARSH,
            "entangler_time": f"{1 / parts} us",
            "max_kick": 0.3 / parts,
            "rotation_time": "0 s",
        }
        circuit = vector_design(device=device).executed
        return prepare("qutip", circuit, (1.3, 1.3), {"noise_timing": timing}).probability(
            np.array([1.3])
        )[0]

    during = at(1, "during")
    assert (at(1, "between") - during) / (at(4, "between") - during) == pytest.approx(16, rel=0.1)


def layers_on(device, entangler):
    """A family, its parameters, and the noisy circuit that the passes make of them."""
    device = {**device, "entangler": entangler, "rotation_time": "0 s"}
    problem = gq.Problem(band=PAPER_BAND, kappa=0.4, degree=2, device=device)
    family, params = Mirrored(problem, 0.4, 2), np.array([0.5, 1.1, 0.3, -0.8, 0.2])
    return family, params, passes.as_run(family.circuit(params), problem)


@pytest.mark.parametrize("entangler", ["cd-z", "cd-x", "ecd"])
def test_the_solvers_noise_model_is_the_passes(entangler):
    family, params, circuit = layers_on(HARSH, entangler)
    modelled = NoisyModel(Candidate(family, params)).at(BETAS)(params)[0]
    assert modelled == pytest.approx(response(circuit), abs=1e-5)


@pytest.mark.parametrize("entangler", ["cd-z", "cd-x", "ecd"])
def test_the_quick_noise_model_is_exact_for_the_qubit_and_heating(entangler):
    device = {key: value for key, value in HARSH.items() if "oscillator" not in key}
    family, params, circuit = layers_on(device, entangler)
    modelled = CommutingModel(family)(params)[0]
    betas = np.pi / 0.4 * np.arange(len(modelled)) / len(modelled)
    assert modelled == pytest.approx(response(circuit, betas), abs=1e-6)


def test_compiling_for_a_device_beats_the_blind_design_and_budgets_the_error():
    design = gq.compile(band=PAPER_BAND, kappa=0.5, device=HARSH, effort=0.06)
    assert 1 <= design.degree <= 3
    assert design.ideal_p_err < design.p_err < design.noise_blind_error
    assert design.lower_bound is None
    budget = design.error_budget
    assert sum(budget.values()) == pytest.approx(design.p_err)
    assert len(budget) == 8
    assert abs(budget["interplay"]) < 0.3 * (design.p_err - design.ideal_p_err)
    result = gq.run_trials(design, trials=10**6, backend="qutip")
    assert result.error_rate == pytest.approx(design.p_err, abs=1.5e-3)


def test_the_commoner_answer_becomes_the_bit_that_is_read_more_surely(tmp_path):
    def compiled(error):
        return gq.compile(
            band=(-1, 2), kappa=0.1, degree=2, device={**INSTANT, error: 0.1}, effort=0.05
        )

    designs = compiled("readout_0_as_1"), compiled("readout_1_as_0")
    assert [design.circuit.inside for design in designs] == [0, 1]
    assert designs[0].p_err == pytest.approx(designs[1].p_err, abs=1e-4)
    for design in designs:
        design.save(tmp_path / "d.json")
        assert gq.Design.load(tmp_path / "d.json") == design


def test_a_known_turn_is_compensated_outright(kicked):
    assert kicked.under(dephasing=0.2).p_err > kicked.p_err + 0.004
    assert kicked.under(device={**INSTANT, "turn_per_gate": "0.2 rad"}).p_err == pytest.approx(
        kicked.p_err, abs=1e-10
    )
    assert kicked.under(device=INSTANT, dephasing=0.2).p_err == pytest.approx(
        kicked.p_err, abs=1e-10
    )


def test_decisions_allow_for_readout_error(paper):
    design = paper.under(device={**INSTANT, "readout_0_as_1": "2 %", "readout_1_as_0": 0.3})
    assert design.response(0) == pytest.approx(0.3 + 0.68 * paper.response(0))
    counts = {"0": 560, "1": 440}
    assert (gq.decide(paper, counts).decision, gq.decide(design, counts).decision) == (
        "inside",
        "outside",
    )
    with pytest.warns(gq.GqspiWarning, match="no β in the range could explain"):
        gq.decide(design, {"1": 1000})


@pytest.mark.parametrize("name", ["cavity", "ion-trap"])
def test_presets_survive_a_round_trip(name):
    device = gq.Device.load(name)
    assert gq.Device(**device.to_dict()) == device
    assert name != "cavity" or device.time_of_kick(2 / np.sqrt(2)) == pytest.approx(428e-9)
