"""Free kicks beside the paper's circuit and homodyne. A folder, if given, keeps the designs."""

import sys
from collections.abc import Iterator
from pathlib import Path

from timing import BAND, table, timed

import gqspi_compile as gq

CASES = [
    ("displacement", 0.5, 7, 0.5),
    ("displacement", 0.5, 9, 0.5),
    ("displacement", 0.5, 9, 1.5),
    ("displacement", 0.15, 13, 0.15),
    ("displacement", 0.15, 13, 1.2),
    ("displacement", 1 / 2048, 13, 1 / 2048),
    ("quadratic", 0.25, 9, 1),
    ("squeeze", 1, 9, 1),
]


def rows() -> Iterator[list[object]]:
    for number, (signal, kappa, degree, cap) in enumerate(CASES):
        where = (
            {"band": BAND} if signal == "displacement" else {"band": (-0.25, 0.5), "range": (-1, 1)}
        )
        paper = gq.compile(signal=signal, kappa=kappa, degree=degree, **where)
        free, time = timed(gq.compile, paper.problem, protocol="free", max_kick=cap)
        for folder in sys.argv[1:]:
            free.save(Path(folder) / f"free-{number}.json")
        errors = (
            paper.p_err,
            free.p_err,
            free.baselines.vacuum_homodyne,
            free.baselines.squeezed_homodyne,
        )
        yield [
            signal,
            f"{kappa:.3g}",
            2 * degree,
            f"{cap:.3g}",
            *(f"{e:.4f}" for e in errors),
            f"{time:.0f} s",
        ]


table(
    "signal | κ | CD gates | largest kick | paper's circuit | free | vacuum homodyne | "
    "squeezed homodyne | time",
    rows(),
)
