"""What a reader of a design's figures should also know."""

from collections.abc import Iterator

import numpy as np

from ..device import Device
from ..device.rules import NEEDED_WITH_CHI, refused_with_chi
from ..errors import listed
from ..printing import figure, seconds
from ..problem.points import is_inside, is_scored, mass_below
from ..problem.priors import Samples, Uniform
from ..pulses.hardware import hardware_of
from .advice import best_would_gain
from .evaluation import Evaluation
from .guessing import guessing_caution
from .miscalibration import T2_OFFSET
from .variants import WAVEFORM_TOLERANCE
from .verdict import winner

_LOOSE_BOUND = 1.01
"""A cost this many times its bound leaves open whether the design is the best of its kind."""

_POINTLIKE_REACH = 0.02
"""Below this κ·degree the probe's width does not matter, and the bound is reached."""

_SAMPLES_PER_DEGREE = 100
"""With fewer, a design follows the accidents of its samples noticeably."""

_ALIASED_SHARE = 0.05
"""The share of the error that must come from beyond one period to be worth a warning."""

_ALIASING_CELLS = 20_000

_LARGEST_LIKELY_AMPLITUDE = 500
"""A quarter of a million photons. A signal past this more likely has a wrong prefix on its unit."""

REBUILT = (
    "The waveforms were built anew for these conditions. For what the stored ones do on another "
    "device, use --played-on."
)


def notes(design: Evaluation) -> Iterator[str]:
    """Sentences on how good the design is. The last names a rival that beats it, if one does."""
    yield from qualifications(design)
    if (rival := winner(design)) is not None:
        yield f"{rival.subject} beats this design."


def qualifications(design: Evaluation) -> Iterator[str]:
    """The notes that the verdict does not already give."""
    problem, bound = design.problem, design.cost_bound
    far_above = bound is not None and design.cost > _LOOSE_BOUND * bound + 1e-7
    if far_above and design.kappa * design.degree > _POINTLIKE_REACH:
        yield (
            "The lower bound is true but not tight: at kicks this large it ignores the probe's "
            "width. The design is not proven best."
        )
    frame = 1 / (2 * design.degree)
    if not problem.signal_kind.translates and design.angles and design.kappa > frame:
        yield (
            f"The paper's formulas for this signal need its frame condition, kappa <= 1/2d = "
            f"{frame:.3g}. These figures are simulated, and hold without it."
        )
    if design.cap_excess:
        cap = problem.max_false_alarm
        yield f"Here false alarms exceed the cap of {cap:g}. Compile again for these conditions."
    elif design.status == "moved" and design.built_for is None:
        yield "These gates were found for other conditions. Compiling again may do better."
    held_out, target = design.held_out, problem.target_error
    if held_out is not None and target is not None and held_out.error > target:
        yield f"The target error of {target:g} is met on the fitted rows, not on those held out."
    if design.status == "interrupted":
        yield "The search was interrupted. Its figures hold, but a full search may do better."
    if best_would_gain(design):
        yield "Try --protocol best: free kicks usually lower such an error by a fifth or more."
    device = problem.device
    if device is not None and device.has_pulses:
        yield from _on_pulses(design, device)
    if device is not None and device.entangler == "ecd" and not device.has_pulses:
        yield (
            "Real pulses can err much more than this: the device has an echoed gate, but no chi. "
            f"To include them, add {listed(['chi', *NEEDED_WITH_CHI])} to the device and remove "
            f"{listed(refused_with_chi(dict(device)))}, or start from the preset cavity-33khz."
        )


def _on_pulses(design: Evaluation, device: Device) -> Iterator[str]:
    if design.built_for is not None:
        yield (
            f"These are the waveforms that were made for {design.built_for.name}, played on "
            f"{device.name} with no sample changed."
        )
    elif design.status == "moved":
        yield REBUILT
    if device.anharmonicity is None:
        yield (
            "This error assumes a qubit of two levels. A transmon's third level can add much to "
            "it: state the device's anharmonicity, and the pulses are shaped for that."
        )
    elif device.anharmonicity < 0:
        yield (
            f"The anharmonicity of {device.anharmonicity / 1e6:g} MHz is read as a transmon's: "
            f"the second transition lies {-device.anharmonicity / 1e6:g} MHz below the first."
        )
    if design.built_for is None and (device.timing_grid or device.shortest_instruction):
        yield from _lengthened(device)
    if design.t2_cost is not None and abs(design.t2_cost) >= WAVEFORM_TOLERANCE:
        yield (
            "The oscillator's dephasing is the small difference between 1/oscillator_t2 and what "
            f"loss and the qubit's jumps explain: a T2 {T2_OFFSET:.0%} shorter adds "
            f"{design.t2_cost:.2g} to the error. Measure it with gqspi calibrate, or state "
            "oscillator_dephasing."
        )


def _lengthened(device: Device) -> Iterator[str]:
    hardware = hardware_of(device)
    played = {
        "rotation_time": hardware.pulse,
        "displacement_time": hardware.ramp,
        "signal_time": hardware.signal_wait,
    }
    longer = [
        f"{key} as {seconds(samples * hardware.dt)}"
        for key, samples in played.items()
        if samples >= getattr(device, key) / hardware.dt + 1 - 1e-6
    ]
    if longer:
        yield f"To fit the control stack's timing, the waveforms play {listed(longer)}."


def disagreement(design: Evaluation) -> str | None:
    """Both figures, if today's model gives another error than the design's file states."""
    if (claim := design.earlier_claim) is None:
        return None
    return (
        f"the file states an error of {figure(claim.p_err)} (model: {claim.model}), but today's "
        f"model gives {figure(design.p_err)} ({design.model}); either the model has changed or "
        "the file was edited"
    )


def cautions(design: Evaluation) -> Iterator[str]:
    """Warnings: signs that the problem may not be the one that was meant."""
    problem, (low, high) = design.problem, design.problem.support
    if (both := disagreement(design)) is not None:
        yield both
    if (guessing := guessing_caution(design)) is not None:
        yield guessing
    elif problem.calibration is not None:
        ends = problem.signal_kind.amplitudes(np.array([low, high]))
        if (largest := np.abs(ends).max()) > _LARGEST_LIKELY_AMPLITUDE:
            yield (
                f"with the calibration {problem.calibration}, the signal reaches |α| = "
                f"{largest:.3g}; check the units of both"
            )
    slack = 1e-9 * (high - low)
    stated = problem.range is not None or isinstance(problem.prior, Uniform)
    interval = problem.signal_units.format_interval
    for start, end in problem.bands:
        if stated and (-np.inf < start < low - slack or high + slack < end < np.inf):
            yield (
                f"the band {interval(start, end)} reaches past the range {interval(low, high)}; "
                "only the part within it counts"
            )
            break
    prior = problem.prior
    if isinstance(prior, Samples) and len(prior.values) < _SAMPLES_PER_DEGREE * design.degree:
        yield (
            f"the design is fitted to only {len(prior.values):,} samples, and the error and its "
            "bound hold for those; expect more error on fresh signals"
        )
    periodic = problem.signal_kind.is_periodic and design.angles is not None
    if periodic and problem.kappa and problem.bands:
        yield from _aliasing(design, np.pi / design.kappa)


def _aliasing(design: Evaluation, period: float) -> Iterator[str]:
    """The error made beyond the one period that holds the most of the prior."""
    problem = design.problem
    if np.ptp(problem.support) <= period * (1 + 1e-9):
        return
    edges = np.linspace(*problem.support, _ALIASING_CELLS + 1)
    betas, weights = (edges[1:] + edges[:-1]) / 2, np.diff(mass_below(problem, edges))
    start = edges[np.argmax(mass_below(problem, edges + period) - mass_below(problem, edges))]
    beyond = weights * ((betas < start) | (betas > start + period))
    wrong = is_scored(problem, betas) * np.abs(
        is_inside(problem, betas) - design.ideal_prediction.received(betas)
    )
    if beyond @ wrong > _ALIASED_SHARE * design.ideal_p_err + 1e-6:
        yield (
            "aliasing matters: the response repeats every "
            f"{problem.signal_units.format_width(period)}, and {beyond.sum():.1%} of the prior "
            f"lies beyond one period. That causes about {beyond @ wrong:.2g} of the stated error; "
            "leave kappa out to have it chosen"
        )
