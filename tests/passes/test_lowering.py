"""Each pass keeps the response, and lowering ends in a device's native gates."""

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
    Measure,
    PhaseZ,
    Probe,
    Pulse,
    Rotate,
    Signal,
    Timed,
    Turn,
)
from gqspi_compile.circuit.ops import pulse_form
from gqspi_compile.pulses import build_waveforms
from gqspi_compile.simulation import response_of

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


def test_a_known_turn_is_compensated_outright(kicked):
    assert kicked.under(dephasing=0.2).p_err > kicked.p_err + 0.004
    assert kicked.under(device={**INSTANT, "turn_per_gate": "0.2 rad"}).p_err == pytest.approx(
        kicked.p_err, abs=1e-10
    )
    assert kicked.under(device=INSTANT, dephasing=0.2).p_err == pytest.approx(
        kicked.p_err, abs=1e-10
    )


@pytest.mark.parametrize("entangler", ["cd-z", "cd-x", "ecd"])
def test_a_device_turns_between_every_two_gates_and_by_half_beside_the_signal(entangler):
    device = gq.Device(**INSTANT, entangler=entangler, turn_per_gate="0.3 rad")
    logical = Circuit((CD(0.2), CD(0.2), Signal("displacement"), CD(0.2), CD(0.2), Measure()))
    kicks = [
        op.b if isinstance(op, ECD) else op.alpha
        for op in passes.lower(logical, device).ops
        if isinstance(op, CD | ECD)
    ]
    assert np.angle(kicks) == pytest.approx([0.45, 0.15, -0.15, -0.45])


def test_every_pass_carries_a_gates_displacement():
    logical = Circuit((CD(3.0, "x", 12.0), Signal("displacement"), CD(0.3j), Measure()))
    problem = gq.Problem(band=(0, 1), kappa=0.5, degree=1, device="cavity-33khz", dephasing=0.1)
    executed = passes.as_run(logical, problem)
    *chosen, default = (op.displacement for op in executed.gates if isinstance(op, ECD))
    assert chosen == [12.0, 12.0]
    assert 0 < default <= 30
    assert executed.pulsed_on == problem.device
    gates = sum(op.decay.loss for op in executed.ops if isinstance(op, Timed)) * 631e-6
    played = build_waveforms(executed, problem.device).duration
    assert gates == pytest.approx(played, rel=0.06)


@given(st.builds(Rotate, angles, angles, angles))
def test_any_rotation_is_one_pulse_and_a_turn_about_z(rotation):
    angle, axis, z = map(float, pulse_form(rotation.matrix))
    product = PhaseZ(z).matrix @ Pulse(angle, axis).matrix
    assert 0 <= angle <= np.pi
    assert abs(np.vdot(product, rotation.matrix)) == pytest.approx(2, abs=1e-12)
