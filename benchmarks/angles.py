"""From a polynomial to angles, beside nlft-qsp and pyqsp. Needs the `benchmark` extra.

Each contender gets the same real polynomial of definite parity, which all three accept. Its angles
are multiplied out again, and the error is the largest difference in squared size on the circle.
"""

import contextlib
import io
import multiprocessing
import resource
from collections.abc import Iterator

from timing import BAND, table, timed

import nlft_qsp
import numpy as np
from pyqsp.angle_sequence import QuantumSignalProcessingPhases
from scipy.special import jv

import gqspi_compile as gq
from gqspi_compile.circuit.ops import rotation_matrices
from gqspi_compile.problem.objective import Objective
from gqspi_compile.solver.convex.factor import complement, outer_factor, squared
from gqspi_compile.solver.convex.programme import optimum
from gqspi_compile.solver.convex.realise import inside_bounds
from gqspi_compile.solver.convex.strip import layer_inputs, strip_layers

PATIENCE, MEMORY = 150, 6 * 2**30


def power(coefficients: np.ndarray) -> np.ndarray:
    return np.abs(np.fft.fft(coefficients, 2**15)) ** 2


def ours(p: np.ndarray) -> tuple[np.ndarray, float]:
    (theta, phi), time = timed(lambda: strip_layers(p, outer_factor(complement(squared(p)))))
    rotations = rotation_matrices(theta, phi, 0.0)
    return power((rotations[-1] @ layer_inputs(rotations[:-1])[-1])[0]), time


def nlft(p: np.ndarray) -> tuple[np.ndarray, float]:
    phases, time = timed(nlft_qsp.gqsp_solve, nlft_qsp.Polynomial(p.tolist()))
    return power(np.array(phases.polynomials()[0].coeffs, complex)), time


def pyqsp(p: np.ndarray) -> tuple[np.ndarray, float]:
    degree, chebyshev = len(p) - 1, np.zeros(len(p))
    np.add.at(chebyshev, np.abs(2 * np.arange(degree + 1) - degree), p.real)
    with contextlib.redirect_stdout(io.StringIO()):
        found, time = timed(
            QuantumSignalProcessingPhases, chebyshev, method="sym_qsp", chebyshev_basis=True
        )
    half = np.pi * np.arange(2**15) / 2**15
    cos, sin = np.cos(half), 1j * np.sin(half)
    up, down = np.full(len(half), np.exp(1j * found[0][0])), np.zeros(len(half))
    for phase in found[0][1:]:
        up, down = (
            (up * cos + down * sin) * np.exp(1j * phase),
            (up * sin + down * cos) * np.exp(-1j * phase),
        )
    return up.imag**2, time


def polynomials(degree: int) -> Iterator[tuple[str, np.ndarray]]:
    """Coefficients in z = e^{2it} of f(cos t), a Chebyshev series of even degree."""
    orders = np.abs(2 * np.arange(degree + 1) - degree)
    yield "theirs: ½ cos τx", 0.5 * (-1.0) ** (orders // 2) * jv(orders, 0.6 * degree) + 0j
    # The programme's own optimum, which all but touches 0 and 1, as an amplitude.
    objective = Objective.periodic(
        gq.Problem(band=(-1.0, 1.0), kappa=0.5, degree=1), 0.5, degree // 2
    )
    spectrum = inside_bounds(optimum(objective, degree // 2, density=64).spectrum, 1e-6).real
    yield "ours: an optimal response", np.concatenate([spectrum[:0:-1], spectrum]) + 0j
    objective = Objective.periodic(gq.Problem(band=BAND, kappa=0.5, degree=1), 0.5, degree)
    yield (
        "ours: its complex factor",
        outer_factor(inside_bounds(optimum(objective, degree, density=64).spectrum, 1e-7)),
    )


def attempt(contender: str, p: np.ndarray) -> str:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    if contender == "pyqsp" and np.abs(p - p[::-1].real).max() > 1e-12:
        return "not accepted"
    try:
        rebuilt, time = globals()[contender](p)
    except Exception as error:
        return f"failed: {type(error).__name__}"
    return f"{time:.3f} s, {np.abs(rebuilt - power(p)).max():.0e}"


def rows() -> Iterator[list[object]]:
    for degree in (100, 1000):
        for name, p in polynomials(degree):
            cells = []
            for contender in ("ours", "nlft", "pyqsp"):
                with multiprocessing.get_context("fork").Pool(1) as pool:
                    try:
                        cells.append(pool.apply_async(attempt, (contender, p)).get(PATIENCE))
                    except multiprocessing.TimeoutError:
                        cells.append(f"over {PATIENCE} s")
            yield [name, degree, *cells]


table("polynomial | d | gqspi-compile | nlft-qsp | pyqsp", rows())
