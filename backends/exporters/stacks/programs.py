"""Write a stack's program, once its samples are known to fit and to give the design's error."""

import math
import re
import textwrap
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from gqspi_compile import InputError
from gqspi_compile.arrays import Complexes
from gqspi_compile.design import Design
from gqspi_compile.device.quantities import Hertz
from gqspi_compile.files.schema import named
from gqspi_compile.progress import doing
from gqspi_compile.runner import Export, ExportRequest, takes_plans
from gqspi_compile.runner.readings import REFERENCE_SHOTS

from ..drives import CARRIERS, Job, Request
from .content import DIGITS, Content
from .playback import played_error, signal_pulse_cost
from .runtime import LINES, Sequence, Shot, samples_of, with_signal
from .stack import QBLOX, QICK, QUA, Stack

LARGEST_CHANGE = 1e-3
"""Of the error of one shot. A program that would move it by more is not the design."""
NOTABLE_PULSE_COST = 5e-3
"""In the chance of "inside". Ten thousand shots could begin to tell so much from the prediction."""
DEFAULT_SHOTS = 1000
LONGEST_FIT = 500_000
"""Of the stack's samples, in a design that is fitted to its clock. The simulation of more could
take gigabytes."""
_VALUES_SIMULATED = 4
"""Of a test signal, spread by size up to the largest. Each takes a simulation of its own."""
_RESET_LIFETIMES = 8
"""The default wait between shots. It leaves a hundredth of a photon of thirty."""
_SHORTEST_RESET = 1e-4
"""In seconds, for a device that states no lifetime."""
_QICK_RATES = 1e9, 2e10
"""Samples a second. Every RFSoC's full-speed generators are well within these."""


@takes_plans
def export_qua(request: Request, *, test_signal: Complexes | None = None) -> Export:
    return _export(request, "qua", QUA, test_signal)


@takes_plans
def export_qblox(request: Request, *, test_signal: Complexes | None = None) -> Export:
    return _export(request, "qblox", QBLOX, test_signal)


@takes_plans
def export_qick(
    request: Request, *, test_signal: Complexes | None = None, sample_rate: Any = None
) -> Export:
    rate = QICK.rate if sample_rate is None else named("sample_rate", _qick_rate, sample_rate)
    return _export(request, "qick", replace(QICK, rate=rate), test_signal)


def _qick_rate(typed: Any) -> float:
    """Also in the units in which QICK prints it: "9584.640 Msps"."""
    if isinstance(typed, str):
        typed = re.sub(r"(?i)(sps|sa?/s)\s*$", "Hz", typed)
    rate = float(Hertz.read(typed))
    if not _QICK_RATES[0] <= rate <= _QICK_RATES[1]:
        raise InputError(
            f'must be the fs of the full-speed generators, such as "{QICK.rate / 1e6:g} MHz", and '
            f"not their fabric clock, but was {rate / 1e6:g} MHz"
        )
    return rate


def _export(request: Request, template: str, stack: Stack, alphas: Complexes | None) -> Export:
    job = Job.of(request)
    dt, is_plan = job.sequences[0].dt, job.plan is not None
    if not stack.can_play(dt):
        cause = f"{stack.name} cannot play a sample_time of {dt * 1e9:.6g} ns"
        raise stack.refusal(cause, is_plan)
    duration = job.sequences[0].duration
    if not (is_plan or stack.holds_exactly(dt)) and duration * stack.rate > LONGEST_FIT:
        raise stack.refusal(
            f"{stack.name} has another clock, and this design's {duration * 1e6:.4g} µs are past "
            f"the {LONGEST_FIT / stack.rate * 1e6:.3g} µs that can be fitted to it and simulated",
            is_plan,
        )
    content = Content.of(job, stack)
    shots = content.laid_out(content.sequences + content.references)
    stepped = [] if alphas is None else _stepped(content, alphas)
    details = job.details(scaled=True) | {
        "sample_rate": stack.rate,
        "shape_samples": sum(map(len, content.shapes.values())),
        "memory_samples": _memory_needed(shots + stepped, stack, is_plan),
    }
    cautions, outcome = list(job.cautions(scaled=True)), "Nothing was simulated for this file."
    if isinstance(request, ExportRequest) and request.design is not None:
        details |= _errors(request.design, content, shots[0])
        outcome = (
            f"One shot errs {details['played_error']:.6f} as played here, and "
            f"{details['design_error']:.6f} as designed."
        )
        if alphas is not None:
            details["test_pulse_cost"] = cost = _pulse_cost(request.design, job, alphas)
            cautions += [_long_pulse(cost)] * (cost > NOTABLE_PULSE_COST)
    if not stack.holds_exactly(dt):
        cautions.append(_fitted(content, dt, details))
    program = _program(content, template, alphas, "" if is_plan else outcome)
    return Export(program, details, tuple(cautions))


def _stepped(content: Content, alphas: Complexes) -> list[Shot]:
    """The design's shot with a test pulse of each amplitude."""
    (sequence,), pulse = content.sequences, content.test_pulse
    assert pulse is not None
    return named(
        "test_signal", content.laid_out, [with_signal(sequence, pulse, each) for each in alphas]
    )


def _memory_needed(shots: list[Shot], stack: Stack, is_plan: bool) -> int:
    """By the shot and line that need most. Several shots are split among programs as they run."""
    needed = max(samples_of([shot], line) for shot in shots for line in LINES)
    if needed > stack.memory:
        cause = f"a sequence needs {needed:,} samples, and {stack.name} holds {stack.memory:,}"
        raise stack.refusal(
            f"{cause}. Shorter pulses need fewer, and so do pulses on the stack's grid", is_plan
        )
    return needed


def _errors(design: Design, content: Content, shot: Shot) -> dict[str, float]:
    with doing("simulating what the stack plays"):
        stack, played = content.stack, played_error(design, content, shot)
    if abs(played - design.p_err) > LARGEST_CHANGE:
        cause = f"on {stack.name} this design would err about {played:.4f}, not {design.p_err:.4f}"
        if not stack.holds_exactly(content.job.sequences[0].dt):
            raise stack.refusal(f"{cause}, once fitted to its clock", is_plan=False)
        raise InputError(
            f"{cause}, as its drives use too few of the output's 16 bits; attenuate the lines, "
            "and lower oscillator_full_scale and qubit_full_scale to match"
        )
    return {"design_error": design.p_err, "played_error": played}


def _pulse_cost(design: Design, job: Job, alphas: Complexes) -> float:
    by_size = sorted(filter(None, alphas.tolist()), key=abs, reverse=True)
    chosen = by_size[:: max(1, math.ceil(len(by_size) / _VALUES_SIMULATED))]
    with doing("simulating the test pulse"):
        return max((signal_pulse_cost(design, job, alpha) for alpha in chosen), default=0.0)


def _long_pulse(cost: float) -> str:
    return (
        "the test signal is a pulse, where the design expects an instant: that moves the chance "
        f'of "inside" by up to {cost:.2g}, which check may notice; a shorter displacement_time '
        "lessens it"
    )


def _fitted(content: Content, dt: float, details: dict[str, Any]) -> str:
    stack, errors = content.stack, ""
    if "played_error" in details:
        errors = f", and it errs {details['played_error']:.6f} for {details['design_error']:.6f}"
    return (
        f"a sample of {dt * 1e9:.6g} ns is no whole number of the stack's, at "
        f"{stack.rate / 1e6:.9g} MHz, so the pulses were fitted to that clock: each moves by up to "
        f"{0.5e9 / stack.rate / content.steps:.2g} ns{errors}. For no fitting, set "
        f"{stack.device_keys}"
    )


def _program(content: Content, template: str, alphas: Complexes | None, outcome: str) -> str:
    import jinja2

    job, plan, folder = content.job, content.job.plan, files(__package__)
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: folder.joinpath(name).read_text("ascii")),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"literal": ascii, "numbers": _numbers, "sequence": _sequence}
    lifetimes = job.device.oscillator_t1 or 0.0, job.device.qubit_t1 or 0.0
    reset_time = max(_RESET_LIFETIMES * float(max(lifetimes)), _SHORTEST_RESET)
    return environment.get_template(f"{template}.py.jinja").render(
        heading=[line.removeprefix("// ") for line in job.heading()] + [outcome] * bool(outcome),
        carriers=CARRIERS,
        content=content,
        stack=content.stack,
        full_scales=job.full_scales,
        plan=plan and plan.checksum,
        shots=DEFAULT_SHOTS if plan is None else plan.shots,
        reference_shots=REFERENCE_SHOTS,
        reset_ns=1000 * math.ceil(1e6 * ((plan and plan.reset_time) or reset_time)),
        results=f"{Path(job.request.file_name or 'gqspi').stem}_shots.h5",
        alphas=alphas,
        runtime=folder.joinpath("runtime.py").read_text("ascii").split("starts here.\n")[1],
    )


def _numbers(values: Any, indent: int = 4) -> str:
    """As the lines of a list. A number with no imaginary part is written as a real one."""
    words = [
        f"{each if each.imag else each.real:.{DIGITS}g}," for each in np.ravel(values).tolist()
    ]
    margin = " " * indent
    return textwrap.fill(" ".join(words), 100, initial_indent=margin, subsequent_indent=margin)


def _sequence(sequence: Sequence) -> str:
    pulses = "".join(f"\n        {pulse!a}," for pulse in sequence.pulses)
    return f"    Sequence({sequence.length}, {sequence.signal}, [{pulses}\n    ]),"
