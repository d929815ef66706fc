"""Compiling for the cavity preset, beside designs that ignore its noise, confirmed on QuTiP."""

from collections.abc import Iterator

from timing import BAND, table, timed

import gqspi_compile as gq
from gqspi_compile.problem.points import Points
from gqspi_compile.runner.plugins import prepare

DEEP = 25
"""Without noise more depth never hurts, so a noise-blind user takes plenty. QuTiP is spared it."""


def on_qutip(design: gq.Design, timing: str) -> str:
    sampler = prepare("qutip", design.executed, design.problem.support, {"noise_timing": timing})
    points = Points.of(design.problem, 2 * sum(design.circuit.kicks))
    return f"{points.errors(sampler.probability(points.values)).total:.5f}"


def row(name: str, design: gq.Design, time: float) -> list[object]:
    errors = f"{design.ideal_p_err:.5f}", f"{design.p_err:.5f}"
    timings = ("between", "during")
    checks = [on_qutip(design, timing) if design.degree < DEEP else "" for timing in timings]
    return [design.kappa, name, design.degree, *errors, *checks, f"{time:.0f} s"]


def rows() -> Iterator[list[object]]:
    for kappa, free_degree in ((0.5, 9), (0.15, 13)):
        aware, time = timed(gq.compile, band=BAND, kappa=kappa, device="cavity")
        for degree in (DEEP, aware.degree):
            blind, quick = timed(gq.compile, band=BAND, kappa=kappa, degree=degree)
            yield row("noise-blind", blind.under(device="cavity"), quick)
        yield row("`--device cavity`", aware, time)
        free, time = timed(gq.compile, aware.problem, protocol="free", degree=free_degree)
        yield row("`--device cavity`, free", free, time)


table("κ | design | d | ideal | on the device | QuTiP | QuTiP, noise during gates | time", rows())
