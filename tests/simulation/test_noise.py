"""Decay, against closed forms and against other simulators."""

import numpy as np
import pytest
from scipy.linalg import expm

import gqspi_compile as gq
from gqspi_compile import passes
from gqspi_compile.circuit import (
    CD,
    Circuit,
    Decay,
    Measure,
    Signal,
)
from gqspi_compile.circuit.ops import FLIP, HADAMARD
from gqspi_compile.runner.plugins import prepare
from gqspi_compile.signals import kind_of
from gqspi_compile.simulation import fock, response_of
from gqspi_compile.simulation.noisy import overlap
from gqspi_compile.simulation.noisy.channels import ladder_kraus
from gqspi_compile.simulation.noisy.response import NoisyResponse, evolution_of

from cases import HARSH, random_circuit, vector_design

INSTANT = {"entangler_time": "0 s", "rotation_time": "0 s"}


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
        evolution_of(noisy, f, 70)(np.array([-5.0, 3.0])) for f in ("laboratory", "displaced")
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


def test_a_qubit_that_jumps_both_ways_settles_at_its_thermal_population():
    decay, signal = Decay(relaxation=0.6, excitation=0.2), Signal("displacement")
    for start, initial in (((), 0), ((FLIP,), 1)):
        excited = 0.25 + (initial - 0.25) * np.exp(-0.8)
        circuit = Circuit((*start, signal, decay, Measure()), inside=1)
        assert response_of(circuit, 0, 0)(np.zeros(1)) == pytest.approx(excited)
    ramsey = Circuit((HADAMARD, signal, decay, HADAMARD, Measure()))
    assert response_of(ramsey, 0, 0)(np.zeros(1)) == pytest.approx((1 + np.exp(-0.4)) / 2)


@pytest.mark.parametrize("frame", ["laboratory", "displaced"])
def test_a_complex_signal_under_noise_is_a_real_one_with_the_kicks_turned(frame):
    device, alphas = gq.Device(**HARSH), np.array([0.5 + 0.7j, -0.9 + 0.7j, -0.3j, 0])
    noisy = passes.add_noise(passes.lower(random_circuit(4, "complex"), device), device)
    found = evolution_of(noisy, frame, 50)(alphas)
    for alpha, chance in zip(alphas, found, strict=True):
        turn = np.exp(-1j * np.angle(alpha))
        ops = [CD(op.alpha * turn) if isinstance(op, CD) else op for op in random_circuit(4).ops]
        real = passes.add_noise(passes.lower(Circuit(ops), device), device)
        beta = -np.sqrt(2) * abs(alpha)
        assert chance == pytest.approx(NoisyResponse(real, beta, beta)(np.array([beta])), abs=1e-6)


@pytest.mark.parametrize(
    ("signal", "rows"), [("displacement", 1), ("squeeze", 1), ("complex", 3), ("complex", 9)]
)
def test_the_overlap_is_the_trace_with_the_signals_exponential(signal, rows, monkeypatch):
    monkeypatch.setattr(overlap, "_CHUNK_ELEMENTS", 5000)
    rng, kind, a = np.random.default_rng(0), kind_of(signal), fock.lowering(40)
    state, effect = (rng.normal(size=(2, n, n, 2)) @ [1, 1j] for n in (4, 40))
    state, effect = (part + part.conj().mT for part in (state, effect))
    across = np.resize(np.linspace(-0.4j, 0.4j, rows), 9) if kind.is_complex else 0
    values, weights = rng.uniform(-0.3, 0.3, 9) + across, rng.normal(size=9)
    expected, by_state, by_effect = [], 0, 0
    for value, weight in zip(values, weights, strict=True):
        exponents = {
            "displacement": value * (a - a.T) / np.sqrt(2),
            "squeeze": value * (a @ a - a.T @ a.T) / 2,
            "complex": value * a.T - np.conj(value) * a,
        }
        moved = expm(exponents[signal])[:, :4]
        expected.append(np.vdot(effect, moved @ state @ moved.conj().T).real)
        by_state += weight * moved.conj().T @ effect @ moved
        by_effect += weight * moved @ state @ moved.conj().T
    assert overlap.overlaps(kind, state, effect)(values) == pytest.approx(expected, abs=1e-9)
    slopes = overlap.overlap_at(kind, values, 40)(state, effect)[1](weights)
    assert slopes[0] == pytest.approx(by_state, abs=1e-9)
    assert slopes[1] == pytest.approx(by_effect, abs=1e-9)
