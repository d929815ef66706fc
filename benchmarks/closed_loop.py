"""The whole loop on a simulated lab, for truths drawn at random: plan, shots, fit, design.

The design is a stored circuit, with its pulses built anew for each device. "Before" is its real
error if the device file is believed, and "best" that of the pulses built for the truth itself.
Give a count of truths, and then a device, for other than 20 about cavity-33khz. Each takes 20 s.
"""

import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

from timing import table, timed

import numpy as np

import gqspi_compile as gq
from gqspi_compile.pulses.parameters import parameter_of

TESTS = Path(__file__).parents[1] / "tests"
sys.path.append(str(TESTS))
from drawn_devices import drawn_truth  # noqa: E402

TRUTHS = int(sys.argv[1]) if len(sys.argv) > 1 else 20
DEVICE = gq.Device.load(sys.argv[2] if len(sys.argv) > 2 else "cavity-33khz")
DESIGN = gq.Design.load(TESTS / "stored" / "design-2-readme.json")
SDS_OF_95_PERCENT = 1.96

warnings.simplefilter("ignore", gq.GqspiWarning)
excesses, claims, times, figures_held, errors_held = [], [], [], [], []


def rows(plan: gq.Plan, shots: Path) -> Iterator[list[object]]:
    believed = DESIGN.under(device=DEVICE)
    for seed in range(TRUTHS):
        truth = drawn_truth(DEVICE, np.random.default_rng(seed))
        gq.run_plan(plan, shots, device=truth, seed=seed)
        result, time = timed(gq.fit, DEVICE, plan, shots)
        times.append(time)
        if not result.consistent:
            yield [seed, result.verdict, f"{time:.0f} s", *[""] * 5]
            continue
        design = DESIGN.under(device=result.device)
        real, best = design.played_on(truth).p_err, DESIGN.under(device=truth).p_err
        held = [
            abs(found.value - true) <= SDS_OF_95_PERCENT * found.sd
            for key, found in result.parameters.items()
            if key != "oscillator_t2" and (true := parameter_of(truth, key)) is not None
        ]
        excesses.append(real - best)
        claims.append(design.p_err - real)
        figures_held.extend(held)
        low, high = design.p_err_interval
        errors_held.append(low <= real <= high)
        errors = believed.played_on(truth).p_err, design.p_err, real, best
        yield [
            seed, "consistent", f"{time:.0f} s", *(f"{error:.4f}" for error in errors),
            f"{sum(held)} of {len(held)}",
        ]  # fmt: skip


plan, planning = timed(gq.calibrate, DEVICE)
with tempfile.TemporaryDirectory() as folder:
    table(
        "truth | fit | its time | before | claimed | real | best | figures within 95%",
        rows(plan, Path(folder) / "shots.h5"),
    )
table(
    "figure | measured",
    [
        ["consistent fits", f"{len(claims)} of {TRUTHS}"],
        ["real error above the best", f"mean {np.mean(excesses):.4f}, most {max(excesses):.4f}"],
        ["claimed less real", f"root mean square {np.sqrt(np.mean(np.square(claims))):.4f}"],
        ["95% intervals that hold a figure", f"{sum(figures_held)} of {len(figures_held)}"],
        ["95% intervals that hold the real error", f"{sum(errors_held)} of {len(errors_held)}"],
        ["calibrate", f"{planning:.1f} s"],
        ["fit", f"median {np.median(times):.0f} s, most {max(times):.0f} s"],
    ],
)
