"""The paper's circuit where the problem is not convex, beside the best errors known before."""

from collections.abc import Iterator

from timing import table, timed

import gqspi_compile as gq


def rows() -> Iterator[list[object]]:
    symmetric = {"band": ("-pi/(4*kappa)", "pi/(4*kappa)"), "kappa": 0.15, "offset": 0}
    nonlinear = {"band": (-0.25, 0.5), "range": (-1, 1), "degree": 9}
    for known, options in (
        (0.092895, {**symmetric, "degree": 5}),
        (0.072107, {**symmetric, "degree": 9}),
        (0.064533, {**symmetric, "degree": 13}),
        (0.2433, {**nonlinear, "signal": "quadratic", "kappa": 0.25}),
        (0.2859, {**nonlinear, "signal": "squeeze", "kappa": 1}),
    ):
        design, time = timed(gq.compile, **options)
        yield [
            design.problem.signal,
            design.kappa,
            design.degree,
            known,
            f"{design.p_err:.6f}",
            f"{time:.0f} s",
        ]


table("signal | κ | d | known before | found | time", rows())
