"""Make a plan: every sequence once, and more often those that decide a design's error."""

import json
import math
import zlib

import numpy as np

from ..arrays import Reals
from ..device import Device
from ..device.description import DeviceLike
from ..device.quantities import Seconds
from ..files.schema import named, to_whole, within
from ..plan import Plan
from ..progress import progress
from ..pulses.hardware import hardware_of
from ..workers import one_thread
from .arguments import pulsed_device
from .families import experiments
from .likelihood import covariance_of, scores
from .posterior import Posterior
from .prior import Prior, Unknowns

DEFAULT_SHOTS = 200_000
LEAST_SHOTS, MOST_SHOTS = 10_000, 10_000_000
"""With fewer, a ladder's step has too few shots to place the next. More would take a lab all day,
over which the device drifts."""
_ROWS = range(230, 270)
"""How many sequences a plan may list. The number follows from a hash of the device, so that another
plan's shots seldom have as many rows, even in a file that does not name its plan."""
_RESET = 5
"""Lifetimes between two shots, by default."""
_DRAWS, _DRAWN_WIDTH = 8, 0.3
"""Repeats are chosen for the device file, and for devices drawn so many prior widths about it."""
_GATES, _KICK = 20, 1.5
"""Of a usual design. The kick is |b|."""
_TOLERATED = 1e-3
"""The change in a design's error by which `_tolerances` are defined."""


def calibrate(
    device: DeviceLike, *, shots: int | str = DEFAULT_SHOTS, reset_time: str | float | None = None
) -> Plan:
    """Plan the sequences that measure a device with pulses.

    Args:
        device: What the lab believes: a `Device`, a preset's name or a file.
        shots: The most shots in all.
        reset_time: From a readout to the next shot, as in "500 us". By default five times the
            longer T₁, for a lab that resets by waiting.

    >>> plan = gq.calibrate("cavity-33khz", shots=20_000)
    >>> len(plan.sequences) <= 400 and plan.shots * len(plan.sequences) <= 20_000
    True
    """
    from .quick import QuickModel

    device = pulsed_device(device)
    total = named("shots", to_whole, shots, LEAST_SHOTS, MOST_SHOTS)
    prior = Prior.of(device)
    if reset_time is None:
        reset = _RESET / min(prior.widths.loss, prior.widths.flips)
    else:
        reset = named("reset_time", lambda: within(Seconds.read(reset_time), 0, 60))
    name = json.dumps([total, device.replace(name="", uncertainty=None).to_dict()], sort_keys=True)
    rows = _ROWS[zlib.crc32(name.encode()) % len(_ROWS)]
    each = total // rows
    with progress("planning", 1 + _DRAWS) as advance, one_thread():
        distinct = experiments(device)
        model, draws = QuickModel([one.schedule for one in distinct], device), []
        for point in (points := _likely_points(prior, device)):
            draws.append(scores(*model.linearised(prior, point), np.full(len(distinct), each)))
            advance()
        tolerances = np.array(_tolerances(device))[prior.width > 0]
        repeats = _repeats(np.array(draws), prior.width[prior.width > 0] / tolerances, rows)
    expected = Posterior(prior, points[0], covariance_of(np.sqrt(repeats)[:, None] * draws[0]))
    # Repeats are spread over the whole run, so that a drift shows as a disagreement between them.
    places = [((k + 0.5) / count, row) for row, count in enumerate(repeats) for k in range(count)]
    families, labels, sequences = zip(*(distinct[row] for _, row in sorted(places)), strict=True)
    return Plan(
        device, sequences, families, labels, each, float(reset), expected.uncertainty(device)
    )


def _likely_points(prior: Prior, device: Device) -> Reals:
    """The device file first, with a usual decay where it states none. Its small shares are far
    better known than the prior says."""
    lifetimes = {"loss": "oscillator_t1", "flips": "qubit_t1", "qubit_dephasing": "qubit_t2"}
    centre = [name in lifetimes and not getattr(device, lifetimes[name]) for name in prior.names]
    sizes = np.where(prior.high < 1, _DRAWN_WIDTH / 5, _DRAWN_WIDTH)[prior.width > 0]
    half = sizes * np.random.default_rng(0).normal(size=(_DRAWS // 2, len(sizes)))
    return prior.clipped(np.concatenate([0 * half[:1], half, -half]) + np.array(centre))


def _tolerances(device: Device) -> Unknowns:
    """For each unknown, the error in it that changes a usual design's error by `_TOLERATED`.

    The factors are those of free designs on a cavity, with their waveforms played on devices that
    differ in one parameter. Errors of the Hamiltonian count only as their square, and have a third
    of that size here, so that together they add next to nothing.
    """
    hardware, stated = hardware_of(device), Unknowns.of(device)
    chi, ramp, pulse = abs(hardware.chi), hardware.ramp * hardware.dt, hardware.pulse * hardware.dt
    radius = min(hardware.max_displacement / 2, _KICK / (2 * chi * ramp))
    time = _GATES * (_KICK / (chi * radius) + 2 * ramp + 2 * pulse)
    photon_time = _GATES * _KICK * radius / chi
    detuning, decay = 0.015 / (math.tau * time), _TOLERATED / (0.2 * time)
    return Unknowns(
        chi=0.005 * abs(stated.chi),
        chi_prime=detuning / (3 * radius**2),
        kerr=detuning / (2 * radius**2),
        oscillator_gain=0.005 * stated.oscillator_gain,
        oscillator_detuning=detuning,
        loss=decay,
        oscillator_dephasing=_TOLERATED / (0.07 * photon_time),
        inverse_anharmonicity=0.03 * stated.inverse_anharmonicity,
        qubit_gain=0.003 * stated.qubit_gain,
        qubit_detuning=0.01 / (math.tau * pulse),
        flips=decay,
        qubit_dephasing=decay,
        qubit_thermal=0.015,
        initial_excited=_TOLERATED / 0.2,
        readout_0_as_1=_TOLERATED / 0.3,
        readout_1_as_0=_TOLERATED / 0.3,
    )


def _repeats(draws: Reals, weights: Reals, rows: int) -> np.ndarray:
    """How often to play each sequence. Each further row goes to the one that most lowers the sum
    of the unknowns' variances times `weights`², over `scores` as [device, sequence, unknown]."""
    repeats = np.ones(draws.shape[1], int)
    while repeats.sum() < rows:
        pulled = draws @ covariance_of(np.sqrt(repeats)[:, None] * draws)
        gains = ((pulled * weights) ** 2).sum(-1) / (1 + (pulled * draws).sum(-1))
        repeats[gains.sum(0).argmax()] += 1
    return repeats
