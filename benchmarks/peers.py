"""The whole solve beside the paper's Nelder–Mead, and beside HiGHS on the programme alone."""

from collections.abc import Iterator

from timing import BAND, table, timed

import numpy as np
from scipy.optimize import linprog

import gqspi_compile as gq


def against_nelder_mead() -> Iterator[list[str]]:
    options = {"band": BAND, "kappa": 1 / 2048, "degree": 13, "offset": 0}
    ours, quick = timed(gq.compile, repeats=9, **options)
    yield ["convex route", f"{ours.p_err:.5f}", f"{quick:.3f} s", "1"]
    for seed in range(5):
        theirs, slow = timed(gq.compile, method="nelder-mead", seed=seed, **options)
        yield [
            f"Nelder–Mead, seed {seed}",
            f"{theirs.p_err:.5f}",
            f"{slow:.1f} s",
            f"{slow / quick:.0f}",
        ]


def highs(degree: int, points: int) -> float:
    k, u = np.arange(1, degree + 1), np.linspace(-np.pi, np.pi, points, endpoint=False)[:, None]
    a, b = -np.pi / 4, np.pi / 2
    cosines, sines = (np.sin(k * b) - np.sin(k * a)) / k, (np.cos(k * a) - np.cos(k * b)) / k
    inside = np.concatenate([[b - a], cosines, sines]) / (2 * np.pi)
    basis = np.hstack([np.ones_like(u), np.cos(k * u), np.sin(k * u)])
    cost = np.eye(len(inside))[0] - 2 * inside
    found = linprog(
        cost, np.vstack([basis, -basis]), np.repeat([1, 0], points), bounds=(None, None)
    )
    return found.fun + inside[0]


def against_highs() -> Iterator[list[str]]:
    ours, quick = timed(gq.compile, band=BAND, kappa=1 / 2048, degree=100, repeats=5)
    yield ["whole solve, to checked angles", f"{ours.lower_bound:.6f}", f"{quick:.2f} s", "1"]
    for points in (1600, 3200, 6400):
        bound, slow = timed(highs, 100, points)
        yield [
            f"HiGHS, {points} grid points",
            f"{bound:.6f}",
            f"{slow:.1f} s",
            f"{slow / quick:.0f}",
        ]


table("d = 13 | error | time | ratio", against_nelder_mead())
table("d = 100 | bound | time | ratio", against_highs())
