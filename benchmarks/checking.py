"""How often the intervals of `check` and of a fitted design hold, and a cause is named rightly.

The lab is the project's own simulator. `python benchmarks/checking.py [interval] [check]`.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import gqspi_compile as gq
from gqspi_compile.analysis.prediction import Prediction
from gqspi_compile.passes import with_signal_phase
from gqspi_compile.problem.points import Points
from gqspi_compile.pulses.parameters import moved
from gqspi_compile.runner.readings import write_readings

README = Path(__file__).parent.parent / "tests" / "stored" / "design-2-readme.json"
BELIEVED = gq.Device.load("cavity-33khz", initial_excited=0.01)
ALPHAS, SHOTS = np.linspace(0, 3, 31), 500
DRAWS, RIGHT_SWEEPS = 100, 200
TRUTHS = {
    "signal_gain": {"signal_gain": 1.08},
    "signal_phase": {"signal_phase": 0.4},
    "signal_gain_and_phase": {"signal_gain": 1.15, "signal_phase": 0.5},
    "signal_units": {"signal_gain": -(0.5**0.5)},
    "signal_sign": {"signal_gain": -1},
    "no_signal": {"signal_gain": 0},
    "chi": {"chi": "34.8 kHz"},
    "oscillator_gain": {"oscillator_gain": 1.05},
    "qubit_gain": {"qubit_gain": 0.96},
    "oscillator_detuning": {"oscillator_detuning": "3 kHz"},
    "chi_prime": {"chi_prime": "3 Hz"},
    "oscillator_dephasing": {"oscillator_t2": "700 us"},
    "qubit_t2": {"qubit_t2": "60 us"},
    "readout": {"readout_0_as_1": 0.04, "readout_1_as_0": 0.06},
}


def interval(design, folder):
    """Against full simulations on devices drawn from the covariance of a fit."""
    plan, rng = gq.calibrate(BELIEVED), np.random.default_rng(0)
    gq.run_plan(plan, folder / "shots.h5", device=BELIEVED)
    device = gq.fit(BELIEVED, plan, folder / "shots.h5").device
    fitted, known = design.under(device=device), device.uncertainty
    claim, start = fitted.p_err, time.process_time()
    low, high = fitted.p_err_interval
    print(
        f"error {claim:.4f}, {low:.4f} to {high:.4f}, in {time.process_time() - start:.1f} s of CPU"
    )
    draws = (
        rng.multivariate_normal(np.zeros(len(known.keys)), known.correlations, DRAWS) * known.sds
    )
    devices = (moved(device, dict(zip(known.keys, x, strict=True))) for x in draws.tolist())
    errors = np.array([fitted.played_on(each).p_err for each in devices])
    print(f"holds {np.sum((low <= errors) & (errors <= high))} of {DRAWS}; sd {errors.std():.4f}")


def sweeps(design, folder, count, signal_gain=1.0, signal_phase=0.0, **figures):
    """The real error, and the results of checking so many sweeps."""
    device, problem = BELIEVED.replace(**figures), design.problem
    played = Prediction(with_signal_phase(design.executed_on(device), signal_phase), problem)
    points = Points.of(problem, 1.2 * played.bandwidth)
    error = points.errors(played.received(signal_gain * points.values)).total
    said = played.received(-np.sqrt(2) * signal_gain * ALPHAS)
    ones, path, results = said if design.circuit.inside else 1 - said, folder / "sweep.h5", []
    for seed in range(count):
        rng = np.random.default_rng([seed, round(1e6 * error)])
        write_readings(path, ones, SHOTS, device, rng, axes={"alpha": ALPHAS})
        results.append(gq.check(design, path))
    return error, results


def check(design, folder):
    error, results = sweeps(design, folder, RIGHT_SWEEPS)
    held = sum(low <= error <= high for low, high in (each.error_interval for each in results))
    alarms = sum(not each.consistent for each in results)
    print(f"all well: {held} of {RIGHT_SWEEPS} intervals hold; {alarms} are called inconsistent")
    for cause, truth in TRUTHS.items():
        error, (result,) = sweeps(design, folder, 1, **truth)
        named = ", ".join(f"{each.key} {each.probability:.0%}" for each in result.causes)
        low, high = result.error_interval
        print(f"{cause:22} {error:.4f} in {low:.4f} to {high:.4f}: {named}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        readme = gq.Design.load(README).under(device=BELIEVED)
        for part in (interval, check):
            if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
                part(readme, Path(name))
