"""A sweep of the signal on the simulator, saved as a lab would save it."""

import os
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..arrays import Values
from ..design import Design
from ..errors import InputError, quote
from ..files.atomic import check_writable
from ..files.schema import named, to_whole
from ..files.text import PathLike
from ..options import MAX_SEED
from ..printing import Printable, Rows
from ..progress import doing
from ..runner.arguments import checked_beta, checked_design
from ..runner.readings import MAX_READINGS, check_size, write_readings
from .signals import COORDINATES, Source


@dataclass(frozen=True, repr=False)
class SimulatedSweep(Printable):
    """The file `output` holds `shots` shots at each of `signals` values, named `coordinate`."""

    output: str
    signals: int
    shots: int
    coordinate: str
    seed: int

    def to_dict(self) -> dict[str, Any]:
        """The fields, as `--json` prints them."""
        return asdict(self)

    def _summary(self) -> tuple[str, Rows]:
        return f"wrote {self.output}", [
            ("simulated", f"{self.shots:,} shots at each of {self.signals:,} signals"),
            ("arrays", f"I, Q, {self.coordinate}, reference_0 and reference_1"),
        ]


def run_signals(
    design: Design,
    output: PathLike,
    *,
    sweep: tuple[Any, Any, Any],
    shots: int = 500,
    shot_phase: str | None = None,
    seed: int = 0,
) -> SimulatedSweep:
    """Simulate shots at evenly spaced signals, and save their I and Q for `check`.

    The signals arrive as they are stated: the problem's `signal_noise` is not added to them.

    Args:
        design: From `compile` or `Design.load`; or from `played_on`, for another truth.
        output: The HDF5 file to write.
        sweep: The first signal, the last, and their count, in the problem's units. For a complex
            signal both parts take these values, in a square grid.
        shots: At each signal.
        shot_phase: With "fresh", the values of a complex signal are sizes, and each shot has a
            new phase from the problem's.
        seed: Seeds every random choice.

    >>> design = gq.compile(band=(-2, 2), kappa=0.4, theta=[0.8, 0.8], phi=[0, 0])
    >>> gq.run_signals(design, "sweep.h5", sweep=(-4, 4, 17), shots=100).coordinate
    'beta'
    """
    problem = checked_design(design).problem
    units, prediction = problem.signal_units, design.prediction
    shots = named("shots", to_whole, shots, 1, MAX_READINGS)
    seed = named("seed", to_whole, seed, 0, MAX_SEED)
    source = Source.of(problem, shot_phase)
    is_fresh = source.fresh_phase
    values = named("sweep", _swept, design, sweep, shots, is_fresh)
    check_writable(output)
    with doing("simulating the sweep"):
        bandwidth = prediction.bandwidth if is_fresh else 0.0
        said = source.chances(prediction.received, values, bandwidth)
    name = COORDINATES.get(units.symbol, "signal")
    write_readings(
        output,
        said if design.circuit.inside else 1 - said,
        shots,
        problem.device,
        np.random.default_rng(seed),
        axes={name: units.from_internal(values)},
        attributes={"shot_phase": "fresh"} if is_fresh else {},
        unit=units.unit,
    )
    return SimulatedSweep(os.fspath(output), len(values), shots, name, seed)


def _swept(design: Design, sweep: Any, shots: int, is_fresh: bool) -> Values:
    if isinstance(sweep, str) or not hasattr(sweep, "__len__") or len(sweep) != 3:
        raise InputError(f"must be the first signal, the last and a count, but was {quote(sweep)}")
    units = design.problem.signal_units
    ends = [units.parse_real(end, design.kappa) for end in sweep[:2]]
    for end in sweep[:2]:
        checked_beta(design, end)
    count = named("its count", to_whole, sweep[2], 2, MAX_READINGS)
    if ends[0] == ends[1]:
        raise InputError("its first and last signals must differ")
    if is_fresh and min(ends) < 0:
        raise InputError("with shot_phase fresh the signals are sizes, so none can be negative")
    is_grid = units.is_complex and not is_fresh
    check_size(count ** (1 + is_grid), shots)
    values = np.linspace(ends[0], ends[1], count)
    return np.add.outer(1j * values, values).ravel() if is_grid else values
