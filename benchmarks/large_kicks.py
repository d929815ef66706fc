"""The paper's circuit where the problem is not convex."""

from collections.abc import Iterator

from timing import table, timed

import gqspi_compile as gq


def rows() -> Iterator[list[object]]:
    symmetric = {"band": ("-pi/(4*kappa)", "pi/(4*kappa)"), "kappa": 0.15, "offset": 0}
    nonlinear = {"band": (-0.25, 0.5), "range": (-1, 1), "degree": 9}
    for options in (
        {**symmetric, "degree": 5},
        {**symmetric, "degree": 9},
        {**symmetric, "degree": 13},
        {**nonlinear, "signal": "quadratic", "kappa": 0.25},
        {**nonlinear, "signal": "squeeze", "kappa": 1},
    ):
        design, time = timed(gq.compile, **options)
        yield [
            design.problem.signal,
            design.kappa,
            design.degree,
            f"{design.p_err:.6f}",
            f"{time:.0f} s",
        ]


table("signal | κ | d | error | time", rows())
