"""Compiling for devices: with gates, through pulses, and against drives that are off.

Name the tables to run, or none for all: steps, gates, pulses, robust.
"""

import sys
from collections.abc import Iterator

from timing import BAND, table, timed

import numpy as np

import gqspi_compile as gq
from gqspi_compile.analysis.prediction import Prediction
from gqspi_compile.problem.points import Points
from gqspi_compile.runner.plugins import prepare
from gqspi_compile.simulation.engine import Layers
from gqspi_compile.solver.tuning.device_engine import Cutoffs, DeviceEngines

DEEP = 25
"""Without noise more depth never hurts, so a noise-blind user takes plenty. QuTiP is spared it."""
OFF = 0.02
DETECTION = {"signal": "complex", "band": (0.15, "inf"), "prior": "values:0,0.3"}
"""No signal, or one of size 0.3 and any phase."""


def steps() -> Iterator[list[object]]:
    """A value and its gradient, for 18 gates and 50 points."""
    rng, values = np.random.default_rng(0), np.linspace(-3, 3, 50)
    alphas = 0.35 * np.exp(2j * np.pi * rng.random(18))
    layers = Layers(rng.uniform(-3, 3, (19, 3)), alphas, 9, np.full(18, 10.0))
    for device in ("cavity", "cavity-33khz"):
        problem = gq.Problem(band=BAND, kappa=0.5, degree=9, device=device)
        engines, times = DeviceEngines(layers, problem), []
        for levels in ((32, 48), (64, 64), (32, 128)):
            engines.use(Cutoffs(*levels))
            engine = engines.at(values)
            times.append(timed(lambda run=engine: run(layers)[1](values), repeats=21)[1])
        yield [device, *(f"{1e3 * time:.1f} ms" for time in times)]


def on_qutip(design: gq.Design, timing: str) -> str:
    sampler = prepare("qutip", design.executed, design.problem.support, {"noise_timing": timing})
    points = Points.of(design.problem, 2 * sum(design.circuit.kicks))
    return f"{points.errors(sampler.probability(points.values)).total:.5f}"


def checked(name: str, design: gq.Design, time: float) -> list[object]:
    errors = f"{design.ideal_p_err:.5f}", f"{design.p_err:.5f}"
    timings = ("between", "during")
    checks = [on_qutip(design, timing) if design.degree < DEEP else "" for timing in timings]
    return [design.kappa, name, design.degree, *errors, *checks, f"{time:.0f} s"]


def gates() -> Iterator[list[object]]:
    for kappa, free_degree in ((0.5, 9), (0.15, 13)):
        aware, time = timed(gq.compile, band=BAND, kappa=kappa, device="cavity")
        for degree in (DEEP, aware.degree):
            blind, quick = timed(gq.compile, band=BAND, kappa=kappa, degree=degree)
            yield checked("noise-blind", blind.under(device="cavity"), quick)
        yield checked("`--device cavity`", aware, time)
        free, time = timed(gq.compile, aware.problem, protocol="free", degree=free_degree)
        yield checked("`--device cavity`, free", free, time)


def pulses() -> Iterator[list[object]]:
    free = {"protocol": "free", "degree": 9, "max_kick": 2.8}
    cases = [
        ("cavity-33khz", "κ = 0.5", {"band": BAND, "kappa": 0.5, **free}),
        ("cavity-33khz", "κ = 0.15", {"band": BAND, "kappa": 0.15, **free}),
        ("cavity-33khz", "κ = 0.15", {"band": BAND, "kappa": 0.15, "degree": 16}),
        ("cavity-33khz", "detection", DETECTION | free),
        ("cavity-15khz", "κ = 0.5", {"band": BAND, "kappa": 0.5, "protocol": "best"}),
        ("cavity-15khz", "κ = 0.15", {"band": BAND, "kappa": 0.15, "protocol": "best"}),
    ]
    for device, question, options in cases:
        design, time = timed(gq.compile, device=device, **options)
        errors = design.ideal_p_err, design.p_err, design.noise_blind_error
        figures = ("" if error is None else f"{error:.4f}" for error in errors)
        yield [device, question, design.problem.protocol, design.degree, *figures, f"{time:.0f} s"]


def when_off(design: gq.Design) -> str:
    """The error with qubit pulses too weak, right, and too strong."""
    shots = (design.executed.miscalibrated(error, 0) for error in (-OFF, 0, OFF))
    return ", ".join(f"{Prediction(shot, design.problem).errors.total:.4f}" for shot in shots)


def robust() -> Iterator[list[object]]:
    for name, options in (
        ("cavity-33khz", {"kappa": 0.5, "protocol": "free", "degree": 9, "max_kick": 2.8}),
        ("cavity-33khz", {"kappa": 0.15, "degree": 16}),
        ("cavity", {"kappa": 0.5, "protocol": "free", "degree": 9}),
        ("ion-trap", {"kappa": 0.15, "degree": 13}),
    ):
        device = gq.Device.load(name)
        plain = gq.compile(band=BAND, device=device, **options)
        shaky = device.replace(rotation_error=OFF)
        design, time = timed(gq.compile, band=BAND, device=shaky, **options)
        case = f"{design.problem.protocol}, κ = {design.kappa:g}, d = {design.degree}"
        yield [name, case, when_off(plain), when_off(design), f"{time:.0f} s"]


TABLES = {
    steps: "device | 32 and 48 levels | 64 and 64 | 32 and 128",
    gates: "κ | design | d | ideal | on the device | QuTiP | QuTiP, noise during gates | time",
    pulses: "device | question | protocol | d | ideal | through the pulses | noise-blind | time",
    robust: "device | design | plain, at −2%, 0, +2% | with `rotation_error = 0.02` | time",
}

if __name__ == "__main__":
    for rows, header in TABLES.items():
        if rows.__name__ in sys.argv[1:] or not sys.argv[1:]:
            table(header, rows())
