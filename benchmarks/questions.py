"""What it costs to turn a question about a complex signal into points, and how many there are."""

import tracemalloc

from timing import table, timed

import numpy as np

import gqspi_compile as gq
from gqspi_compile.problem.points import Points

BANDWIDTHS = (2, 5, 10, 20, 30)
"""As a search asks for them. The last bounds the response of 14 gates with kicks of 1.5."""


def samples(count, is_bounded):
    """Simulated signals in a disc, or with Gaussian tails, that are likelier inside when large."""
    rng = np.random.default_rng(0)
    sizes = rng.uniform(0, 2.5, count) if is_bounded else rng.rayleigh(0.5, count)
    values = sizes * np.exp(2j * np.pi * rng.random(count))
    return {"classes": {"values": values, "labels": rng.random(count) < sizes}}


def questions():
    within = {"range": (0, 2.5)}
    turns = np.arange(100) / 100
    flower = 0.2 + (1 + 0.3 * np.sin(10 * np.pi * turns)) * np.exp(2j * np.pi * turns)
    yield "no signal, or |α| = 0.3", {"prior": "values:0,0.3", "band": (0.15, 1)}
    yield "a band of sizes", {"band": (0.5, 1.5), **within}
    yield "a disc", {"regions": {"shape": "disc", "centre": 1, "radius": 0.5}, **within}
    yield "100 vertices", {"regions": {"shape": "polygon", "vertices": flower}, **within}
    yield "a function", {"regions": lambda alpha: abs(alpha - 1) < 0.5, **within}
    for is_bounded, spread in ((True, "in a disc"), (False, "with Gaussian tails")):
        for count in (10_000, 100_000):
            yield f"{count:,} samples {spread}", samples(count, is_bounded)


def points_of(keys, seed):
    problem = gq.Problem(signal="complex", degree=7, seed=seed, **keys)
    return problem, [Points.of(problem, bandwidth) for bandwidth in BANDWIDTHS][-1]


def rows():
    for name, keys in questions():
        (problem, points), first = timed(points_of, keys, 0)
        _, again = timed(Points.of, problem, BANDWIDTHS[-1], repeats=5)
        memory = ""
        if "classes" in keys:  # Another seed fits other rows, so that nothing comes from a cache.
            tracemalloc.start()
            points_of(keys, 1)
            memory = f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB"
            tracemalloc.stop()
        size = f"{len(points.values):,}"
        yield name.replace("|", "\\|"), size, f"{first:.2f} s", f"{1e3 * again:.1f} ms", memory


if __name__ == "__main__":
    points_of({"band": (0, 1), "range": (0, 2)}, 0)  # Loads the modules, outside the timings.
    table("question | points | first rules | each later rule | peak memory", rows())
