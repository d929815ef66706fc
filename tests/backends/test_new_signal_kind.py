"""A kind of signal that the backends have never heard of needs no change in them."""

import numpy as np
import pytest
from replays import replay_qasm3

from gqspi_backends.exporters import jaqal, qasm3
from gqspi_compile import InputError
from gqspi_compile.circuit import Circuit, Signal, Turn
from gqspi_compile.runner import ExportRequest
from gqspi_compile.runner.plugins import prepare
from gqspi_compile.signals import KINDS, SignalKind

from cases import random_circuit
from oracles import dense_p_inside

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
GATES = [op for op in random_circuit(1, gates=4, size=0.6).ops if not isinstance(op, Signal)]
PLAIN = Circuit((*GATES[:5], Signal("displacement"), *GATES[5:]))


@pytest.fixture
def circuit():
    class Rotation(SignalKind):
        name = "backend-test-rotation"
        limit = 10.0

        def matrices(self, values):
            cos, sin = np.cos(values), np.sin(values)
            return np.array([[cos, sin], [-sin, cos]]).transpose(2, 0, 1)

        def generator(self, lowering, raising):
            return -(raising @ lowering)

    yield PLAIN.with_ops(
        Signal(Rotation.name) if isinstance(op, Signal) else op for op in PLAIN.ops
    )
    del KINDS[Rotation.name]


def turned_by(angle):
    place = PLAIN.ops.index(Signal("displacement"))
    return dense_p_inside(PLAIN.with_ops([*PLAIN.ops[:place], Turn(angle), *PLAIN.ops[place:]]), 0)


@pytest.mark.parametrize("backend", ["exact", "bosonic-qiskit", "qutip"])
def test_every_backend_runs_it(backend, circuit):
    angles = np.array([-0.9, 0.0, 0.4, 2.5])
    wanted = list(map(turned_by, angles))
    assert np.ptp(wanted) > 0.05
    found = prepare(backend, circuit, (-1, 2.5), {}).probability(angles)
    assert found == pytest.approx(wanted, abs=1e-6)


def test_formats_write_it_or_refuse_it(circuit):
    text = qasm3.export(ExportRequest(circuit, 0.4, (-1, 1))).content
    assert replay_qasm3(text) == pytest.approx(turned_by(0.4), abs=1e-6)
    with pytest.raises(InputError, match="give beta"):
        qasm3.export(ExportRequest(circuit, None, (-1, 1)))
    with pytest.raises(InputError, match="cannot hold a backend-test-rotation signal"):
        jaqal.export(ExportRequest(circuit, 0.4, (-1, 1)))
