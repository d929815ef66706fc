"""Signals of unknown phase: errors over seeds, and the growth of the work with labelled samples."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from timing import table, timed

import numpy as np

import gqspi_compile as gq
from gqspi_compile.solver.families.free_starts import FreeStarts
from gqspi_compile.solver.search.free import solve_free
from gqspi_compile.solver.search.ideal import FINE

from commands import compiled

SEEDS = range(5)
DETECTION = ["--prior", "values:0,0.3", "--band", 0.1, "inf"]
scratch = tempfile.TemporaryDirectory()


def classes_file(name: str, values: np.ndarray, *columns: np.ndarray) -> Path:
    path, header = Path(scratch.name) / name, ["re", "im", "label", "weight"][: 2 + len(columns)]
    rows = np.column_stack([values.real, values.imag, *columns])
    np.savetxt(path, rows, "%.12g", ",", header=",".join(header), comments="")
    return path


def kannan(k: int) -> Path:
    phases, labels = (
        np.tile(np.linspace(0, 2 * np.pi, 128, endpoint=False), 2),
        np.repeat([1, 0], 128),
    )
    weights = 1 + 0.95 * (2 * labels - 1) * np.cos(k * phases)
    return classes_file("kannan.csv", np.sqrt(k) / 2 * np.exp(1j * phases), labels, weights)


def questions() -> Iterator[list[object]]:
    cases = [
        ("no signal, or 0.3", DETECTION, 5, 2),
        ("no signal, or 0.3", DETECTION, 9, 2),
        ("the ring from 0.5 to 1.5", ["--band", 0.5, 1.5, "--range", 0, 2.5], 7, 1.5),
        ("Kannan et al., k = 4", ["--classes", kannan(4)], 5, 2),
    ]
    for number, (name, question, degree, cap) in enumerate(cases):
        options = ["--signal", "complex", *question, "--degree", degree, "--max-kick", cap]
        kept = [
            x for f in sys.argv[1:] for x in ("-o", Path(f).resolve() / f"complex-{number}.json")
        ]
        runs = [compiled(*options, "--seed", seed, *kept * (seed == 0)) for seed in SEEDS]
        rivals = [
            runs[0].figures["baselines"][f"vacuum_{key}"] for key in ("heterodyne", "counting")
        ]
        yield [
            name, 2 * degree, cap, *(f"{rival:.4f}" for rival in rivals),
            ", ".join(f"{run.figures['p_err']:.4f}" for run in runs),
            f"{max(run.seconds for run in runs):.0f} s",
            f"{max(run.megabytes for run in runs):.0f} MB",
        ]  # fmt: skip


def samples(count: int) -> list[object]:
    """Two overlapping clouds: one about the origin, and one about a ring of radius 1."""
    rng, labels = np.random.default_rng(0), np.arange(count) % 2
    blur = rng.normal(0, 0.25, (count, 2)) @ [1, 1j]
    path = classes_file(
        "samples.csv", labels * np.exp(2j * np.pi * rng.random(count)) + blur, labels
    )
    run = compiled("--signal", "complex", "--classes", path, "--degree", 4, "--effort", 0.3)
    problem = gq.Problem(signal="complex", classes=path, degree=4)
    best = solve_free(FreeStarts(problem, 2), 4, 0.05).ranked[0]
    objective, model = FINE.fit(best)
    step = timed(lambda: model(best.params)[1](objective.cost.weights), repeats=100)[1]
    return [
        f"{count:,}", f"{run.figures['held_out_error']:.4f}", f"{run.seconds:.0f} s",
        f"{run.megabytes:.0f} MB", len(objective.nodes), f"{1e3 * step:.1f} ms",
    ]  # fmt: skip


table(
    "question | CD gates | largest kick | heterodyne | counting | errors of five seeds | "
    "longest time | memory",
    questions(),
)
table("samples | held-out error | time | memory | points | step", map(samples, (10**4, 10**5)))
