"""`--protocol best` on devices with pulses, beside the last release in the same run.

Both get that release's preset, whose qubit has two levels.
Give the numbers of the cases to run, from 0, or none for all.
"""

import sys
from collections.abc import Iterator

from timing import BAND, table

from commands import RELEASE, checkout, compiled

AMPLITUDES = ("--units", "alpha", "--band", 0.5, 1.5, "--range", 0, 3)
WINDOW = ("--units", "alpha", "--band", -0.3, 0.3, "--range", -1.5, 1.5)
CASES = [
    ("α from 0.5 to 1.5, of 0 to 3", "cavity-33khz", AMPLITUDES),
    ("α from 0.5 to 1.5, of 0 to 3", "cavity-15khz", AMPLITUDES),
    ("κ = 0.5", "cavity-33khz", ("--band", *BAND, "--kappa", 0.5)),
    ("κ = 0.15", "cavity-33khz", ("--band", *BAND, "--kappa", 0.15)),
    ("α within ±0.3, of ±1.5", "cavity-33khz", WINDOW),
    ("κ = 0.5", "cavity-15khz", ("--band", *BAND, "--kappa", 0.5)),
    ("a size from 0.5 to 1.5, any phase", "cavity-15khz", ("--signal", "complex", *AMPLITUDES[2:])),
]


def rows() -> Iterator[list[object]]:
    for number in map(int, sys.argv[1:] or range(len(CASES))):
        question, device, options = CASES[number]
        file = checkout(RELEASE) / "gqspi_compile" / "device" / "presets" / f"{device}.toml"
        now, then = (
            compiled(*options, "--device", file, "--protocol", "best", commit=commit)
            for commit in (None, RELEASE)
        )
        cells = [
            cell
            for run in (now, then)
            for cell in (
                2 * run.figures["degree"],
                f"{run.figures['p_err']:.4f}",
                f"{run.seconds:.1f} s",
            )
        ]
        yield [question, device, *cells, f"{then.seconds / now.seconds:.1f}"]


for commit in (None, RELEASE):  # These fill the caches of kernels.
    small = ("--protocol", "free", "--degree", 1, "--effort", 0.01, "--device", "cavity-33khz")
    compiled(*AMPLITUDES, *small, commit=commit)
table("question | device | gates | error | time | released: gates | error | time | ratio", rows())
