"""Trials on Bosonic Qiskit, beside a loop over the library's `util.simulate`."""

from collections.abc import Iterator

from timing import BAND, table, timed

import bosonic_qiskit
import numpy as np
from qiskit import ClassicalRegister, QuantumRegister

import gqspi_compile as gq
from gqspi_backends.exporters.text import u_angles
from gqspi_backends.simulators.bosonic.steps import steps_of


def one_trial(design: gq.Design, beta: float, cutoff: int) -> None:
    """The same gates, frame and cutoff, built and simulated as the library's tutorials do."""
    mode, qubit = bosonic_qiskit.QumodeRegister(1, cutoff.bit_length() - 1), QuantumRegister(1)
    circuit = bosonic_qiskit.CVCircuit(mode, qubit, ClassicalRegister(1))
    for name, value in steps_of(design.circuit, "displaced", beta):
        if name == "cd":
            circuit.cv_c_d(value, mode[0], qubit[0])
        elif name == "rz":
            circuit.rz(value, qubit[0])
        else:
            circuit.u(*u_angles(value), qubit[0])
    circuit.measure(qubit[0], 0)
    bosonic_qiskit.util.simulate(
        circuit, shots=1, return_fockcounts=False, add_save_statevector=False
    )


def rows() -> Iterator[list[object]]:
    for kappa in (1 / 2048, 0.15):
        design = gq.compile(band=BAND, kappa=kappa, degree=13, effort=0.1)
        result, total = timed(gq.run_trials, design, trials=4000)
        betas = np.linspace(*design.problem.support, 9).tolist()
        loop = float(
            np.median([timed(one_trial, design, beta, result.cutoff)[1] for beta in betas])
        )
        each = total / result.trials
        yield [
            f"{kappa:.3g}",
            result.cutoff,
            f"{1e3 * each:.2f} ms",
            f"{1e3 * loop:.0f} ms",
            f"{loop / each:.0f}",
        ]


table("κ | cutoff | `run_trials`, per trial | `util.simulate` loop | ratio", rows())
