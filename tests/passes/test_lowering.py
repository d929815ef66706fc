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
    Measure,
    PhaseZ,
    Probe,
    Pulse,
    Rotate,
    Signal,
    Turn,
)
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
