"""Time and peak memory against the degree, and the command's start-up, in fresh processes."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from timing import BAND, table, timed

EXAMPLE = Path(__file__).parent.parent / "examples" / "asymmetric.toml"


def gqspi(*arguments: object) -> tuple[str, str]:
    """What the command prints, and its peak memory."""
    command = [sys.executable, "-m", "gqspi_compile", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return printed, f"{usage.ru_maxrss / 1024:.0f} MB"


def degrees(folder: Path) -> Iterator[list[object]]:
    for degree in (10, 30, 100, 400, 1000, 2000):
        options = "--band", *BAND, "--kappa", 1e-6, "--degree", degree, "--json"
        (printed, memory), time = timed(gqspi, "compile", *options, "-o", folder / f"{degree}.json")
        error, bound = (json.loads(printed)[key] for key in ("p_err", "lower_bound"))
        yield [degree, f"{error:.5g}", f"{error / bound - 1:.3%}", f"{time:.1f} s", memory]


def commands(folder: Path) -> Iterator[list[object]]:
    design, deep = folder / "d.json", folder / "1000.json"
    for count in (10**6, 10**7):
        with open(folder / f"{count}.csv", "w") as file:
            file.write("shot,outcome\n")
            file.writelines(f"{i},{int(i % 50 == 0)}\n" for i in range(count))
    exact = "--backend", "exact", "--trials"
    for name, *arguments in (
        ("`--help`", "--help"),
        ("`compile`, the paper's example", "compile", EXAMPLE, "-o", design),
        ("`run`, 4,000 trials on Bosonic Qiskit", "run", design, "--trials", 4000),
        ("`run`, 10⁷ exact trials", "run", design, *exact, 10**7),
        ("`run`, 10⁸ exact trials", "run", design, *exact, 10**8),
        ("`run`, 10⁷ exact trials at d = 1000", "run", deep, *exact, 10**7),
        ("`decide`, a CSV of 10⁶ shots", "decide", design, folder / f"{10**6}.csv"),
        ("`decide`, a CSV of 10⁷ shots", "decide", design, folder / f"{10**7}.csv"),
        ("`report`", "report", design, "-o", folder / "r.html"),
        ("`report` at d = 1000", "report", deep, "-o", folder / "r.html"),
    ):
        (_, memory), time = timed(gqspi, *arguments)
        yield [name, f"{time:.2f} s", memory]


with tempfile.TemporaryDirectory() as scratch:
    table("degree | error | above the bound | time | memory", degrees(Path(scratch)))
    table("command | time | memory", commands(Path(scratch)))
