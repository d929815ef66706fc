"""The pulse builder's time for a gate, and a response through the pulses beside QuTiP's mesolve.

Ours is the whole curve, with the second run that confirms it. QuTiP's is one value of the signal,
in the displaced frame, at our cutoff.
Give a degree for a longer circuit: at 9, QuTiP takes over five minutes.
"""

import resource
import sys
from collections.abc import Iterator
from pathlib import Path

from timing import BAND, table, timed

import numpy as np
import qutip as qt

import gqspi_compile as gq
from gqspi_compile.pulses import build_waveforms
from gqspi_compile.simulation.waveform import WaveformResponse

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from pulse_oracles import mesolve_p_zero

DEGREE = int(sys.argv[1]) if len(sys.argv) > 1 else 2
CURVE_POINTS = 201
MESOLVE_TOLERANCE = 1e-8
"""About the loosest at which QuTiP is right to 1e-5."""


def curve(design: gq.Design, values: np.ndarray) -> tuple[WaveformResponse, np.ndarray]:
    response = WaveformResponse(design.executed, *design.problem.support)
    return response, response(values)


def rows() -> Iterator[list[object]]:
    ideal = gq.compile(band=BAND, kappa=0.5, degree=DEGREE, protocol="free", effort=0.1)
    for name in ("cavity-33khz", "cavity-15khz"):
        design = ideal.under(device=name)
        circuit, device = design.executed, design.problem.device
        waves, building = timed(build_waveforms.__wrapped__, circuit, device, repeats=5)
        values = np.linspace(*design.problem.support, CURVE_POINTS)
        (response, chances), ours = timed(curve, design, values, repeats=3)
        checked, levels = CURVE_POINTS // 3, response.cutoff
        signal = qt.displace(levels, -values[checked] / np.sqrt(2))
        chance, theirs = timed(
            mesolve_p_zero, waves, device, signal, levels,
            displaced=True, tolerance=MESOLVE_TOLERANCE,
        )  # fmt: skip
        gates = len(circuit.kicks)
        yield [
            name, gates, waves.samples, levels, f"{1e3 * building / gates:.1f} ms", f"{ours:.2f} s",
            f"{theirs:.0f} s", f"{theirs / ours:.0f}×", f"{abs(chance - chances[checked]):.0e}",
        ]  # fmt: skip


table(
    "device | gates | samples | levels | building a gate | our curve | mesolve, one value | ratio "
    "| difference",
    rows(),
)
UNITS_IN_A_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / UNITS_IN_A_MEGABYTE
print(f"\nPeak memory, QuTiP's included: {peak:.0f} MB")
