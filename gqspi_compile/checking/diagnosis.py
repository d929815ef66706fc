"""The likeliest cause of a disagreement, in words, and what to run next."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ..arrays import Reals
from ..errors import InputError, listed
from ..problem import Problem
from ..progress import doing
from .agreement import Agreement
from .fitting import Judge, Suspect
from .of_device import DeviceCauses
from .of_signal import SignalCauses
from .parameters import DeviceModel, Parameter
from .signals import Source

UNEXPLAINED = "unexplained"
_MOSTLY = 0.95
"""A cause is still named if it accounts for this share of a misfit that it does not quite end."""
_PARTLY = 0.3
"""Where nothing explains the shots, the nearest cause is listed if it accounts for this share."""
_WORTH_NAMING = 0.02
"""The least probability of a cause that is listed."""
_BLUNDERS = ("swapped_bits", "no_signal", "signal_sign", "signal_units", "signal_noise")
_BLUNDER_ODDS = 0.2
"""Of a blunder against a parameter that has drifted, before any shot is seen."""
_FITTED_ODDS = 0.2
"""The same for a parameter that a calibration has determined."""


@dataclass(frozen=True)
class Cause:
    """One explanation. `values` are what it makes of its parameters, in seconds, hertz and radians.

    `probability` is among the explanations that were tried, and `share_explained` is how much of
    the disagreement it accounts for.
    """

    key: str
    text: str
    values: Mapping[str, float]
    probability: float
    share_explained: float


@dataclass(frozen=True)
class Diagnosis:
    """`key` is that of the first of `causes`, unless none explains the shots. `fitted` is each
    pool's chance of "inside" under the first."""

    key: str
    causes: tuple[Cause, ...]
    next_step: str
    fitted: Reals | None = field(compare=False)


def diagnose(agreement: Agreement, source: Source) -> Diagnosis:
    judge = Judge(agreement)
    of_device = DeviceCauses(agreement, judge)
    found = _suspects(judge, SignalCauses(agreement, judge, source), of_device, source)
    # Where nothing fits, the differences in misfit are no surer than the best fit is good.
    softening = max(min(each.fit.sweep_misfit / judge.freedom(each.fit) for each in found), 1.0)
    log_odds = np.array([_log_odds(each, softening, source.problem) for each in found])
    chances = np.exp(log_odds - np.logaddexp.reduce(log_odds))
    order = [int(place) for place in np.argsort(-chances, kind="stable")]
    causes = tuple(
        Cause(
            found[place].key,
            *_described(found[place], of_device.model, source.problem),
            float(chances[place]),
            judge.share_explained(found[place].fit),
        )
        for place in order
        if place == order[0] or chances[place] >= _WORTH_NAMING
    )
    key = causes[0].key if causes[0].share_explained >= _MOSTLY else UNEXPLAINED
    if key == UNEXPLAINED:
        causes = causes[:1] if causes[0].share_explained >= _PARTLY else ()
    fitted = found[order[0]].fit.chances[:-2] if causes else None
    return Diagnosis(key, causes, _next_step(key, causes, source.problem), fitted)


def _suspects(
    judge: Judge, of_signal: SignalCauses, of_device: DeviceCauses, source: Source
) -> list[Suspect]:
    """Each cause alone. If none will do, also the first pair or set that explains the shots."""

    def step_of(key: str) -> float:
        return next((float(each.fit.steps[0]) for each in found if each.key == key), 0.0)

    swapped = np.append(1 - judge.stated[:-2], judge.stated[-2:])
    found = [Suspect("swapped_bits", judge.fixed(swapped)), of_device.readout()]
    with doing("other signals"), suppress(InputError):
        found.extend(of_signal)
    found += of_device.each(min(each.fit.misfit for each in found), step_of("signal_gain"))
    if max(judge.share_explained(each.fit) for each in found) >= _MOSTLY:
        return found
    gain, phase = step_of("signal_gain"), step_of("signal_phase")
    joint = {
        "signal_gain_and_phase": partial(of_signal.gain_and_phase, gain)
        if source.problem.signal_kind.is_complex
        else partial(of_device.gain_and_phase, gain, phase),
        "several_figures": partial(of_device.all_parameters, found),
    }
    for key, fitted in joint.items():
        with doing("several causes at once"), suppress(InputError):
            if judge.explains(fit := fitted()):
                return [*found, Suspect(key, fit)]
    return found


def _log_odds(suspect: Suspect, softening: float, problem: Problem) -> float:
    prior = _BLUNDER_ODDS if suspect.key in _BLUNDERS else 1.0
    known = None if problem.device is None else problem.device.uncertainty
    if known is not None and suspect.key in {*known.keys} - {*known.undetermined}:
        prior = _FITTED_ODDS
    return math.log(prior) + suspect.fit.log_odds - suspect.fit.misfit / (2 * softening)


def _described(
    suspect: Suspect, model: DeviceModel, problem: Problem
) -> tuple[str, dict[str, float]]:
    key, steps, units = suspect.key, suspect.fit.steps.tolist(), problem.signal_units
    for parameter in model.parameters:
        if parameter.key == key:
            value = parameter.value(steps[0])
            return (
                f"{key} is about {parameter.text(value)}, not {parameter.text(parameter.stated)}",
                {key: value},
            )
    match key:
        case "readout":
            zero, one = map(Parameter.value, model.readout, steps)
            text = (
                f"the readout gives 1 for 0 in about {zero:.1%} of shots, and 0 for 1 in {one:.1%}"
            )
            return text, {"readout_0_as_1": zero, "readout_1_as_0": one}
        case "signal_gain":
            gain = 1 + steps[0]
            return f"the signal's gain: it is about {gain:.3f} times what is stated", {key: gain}
        case "signal_phase":
            return f"the signal's phase is off by about {_angle(steps[0])}", {key: steps[0]}
        case "signal_gain_and_phase":
            gain = 1 + steps[0]
            text = (
                f"the signal's gain is about {gain:.2f}, and its phase is off by {_angle(steps[1])}"
            )
            return text, {"signal_gain": gain, "signal_phase": steps[1]}
        case "signal_offset":
            text = f"the signal has an offset of about {units.format(steps[0], 2)}"
            return text, {key: float(units.from_internal(steps[0]))}
        case "signal_units":
            text = f"the signal's units: it is {steps[0]:.4g} times what is stated"
            return text, {"signal_gain": steps[0]}
        case "signal_sign" if units.is_complex:
            return "the signal's imaginary part has the opposite sign", {}
    return _PLAIN[key], {}


_PLAIN = {
    "signal_sign": "the signal has the opposite sign",
    "swapped_bits": "the bits 0 and 1 are swapped",
    "no_signal": "the signal never arrived: every row looks as one with no signal does",
    "signal_noise": "the test signal carries the problem's signal_noise",
    "several_figures": "several of the device's parameters are off at once",
}


def _angle(radians: float) -> str:
    return f"{radians:.2f} rad ({math.degrees(radians):.0f}°)"


_REMEDIES = {
    "swapped_bits": "Check which reference is the qubit's 0, or the side of the threshold "
    "(--one-below), and check the same file again.",
    "no_signal": "Check that the signal's source is on, that it plays between the right gates, and "
    "that its unit has the right prefix. Then sweep again.",
    "signal_sign": "Check the sign of the source, and of the file's values: α = −β/√2.",
    "signal_units": "Check what the file's values are: a coherent amplitude is named alpha, and "
    "β = −√2·α is named beta. If they are right, calibrate the signal's source.",
    "signal_noise": "Check the same file again with --with-noise.",
    "signal_gain": "Calibrate the source's amplitude, or divide it by that gain, and sweep again.",
    "signal_phase": "Turn the source's phase both ways by that angle, sweep at each, and keep the "
    "better.",
    "signal_gain_and_phase": "Turn the source's phase both ways by that angle, and sweep at each. "
    "Then correct its amplitude by the gain that is left.",
    "signal_offset": "Look for a stray drive or a leaking mixer on the signal's line, and sweep "
    "again.",
}


def _next_step(key: str, causes: tuple[Cause, ...], problem: Problem) -> str:
    if key == UNEXPLAINED:
        return (
            f"{_on_the_device(problem, [])} If the sweep still disagrees, look for what the model "
            "lacks, such as a delay between the lines, a distorted pulse, or a drift."
        )
    if key in _BLUNDERS:
        return _REMEDIES[key]
    remedies = [_REMEDIES[cause.key] for cause in causes if cause.key in _REMEDIES]
    of_device = [cause for cause in causes if cause.key not in _REMEDIES]
    measure = _on_the_device(problem, [name for cause in of_device for name in cause.values])
    if not remedies:
        return measure
    if of_device:
        return (
            f"A sweep cannot tell the device from the signal here. {measure} If those parameters "
            f"hold, it is the signal. {remedies[0]}"
        )
    return " Failing that: ".join(remedies[:2]) + f" For the rest: {measure}" * (
        causes[0].share_explained < 1
    )


def _on_the_device(problem: Problem, keys: list[str]) -> str:
    device = problem.device
    if device is not None and device.has_pulses:
        return (
            "Measure the device with gqspi calibrate and gqspi fit, and compile again for the "
            "fitted file."
        )
    drives = [key for key in keys if key.endswith(("_gain", "_detuning"))]
    if drives and drives[0] == keys[0]:
        return f"Calibrate {listed(drives)} in the lab, and sweep again."
    parameters = (
        listed(key for key in keys if key not in drives) if keys else "its noise and readout"
    )
    if device is None:
        return (
            f"This design assumes ideal gates. Describe the device, with {parameters}, and compile "
            "again with --device."
        )
    return (
        f"Calibrate the drives, measure {parameters if keys else 'the lifetimes and the readout'} "
        "again, and compile for the corrected device."
    )
