"""Hand a design or a plan to an exporter, and write what it returns."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from ..analysis.resources import resources_of
from ..circuit import Circuit
from ..design import Design
from ..device import Device
from ..errors import InputError, warn
from ..files.atomic import check_writable
from ..files.text import PathLike
from ..plan import Plan
from ..problem import Problem
from ..problem.priors import Gaussian, Interval
from ..problem.units import spelled_out
from .arguments import checked_amplitudes, checked_beta, checked_design, in_words
from .output_files import write_together
from .plugins import find, given_options

Exporter = TypeVar("Exporter", bound=Callable[..., "Export"])


@dataclass(frozen=True)
class ExportRequest:
    """What an exporter is given.

    Args:
        circuit: Without decay, and native to `device` if there is one.
        beta: The signal to write in: a real β, or a complex α for a complex signal, and never in
            the lab's units. None when its size is to stay open.
        beta_range: Where β, or |α|, can lie.
        device: The one that the design was built for, or None.
        title: The user's own text.
        file_name: The name of the file to be written, without its folder.
        signal_text: `beta` for a comment, in ASCII, and in the lab's units too.
        units_text: How the lab's units convert to β or α. Empty if they are the same.
        design: The design itself, for an exporter that simulates what it writes.

    >>> from gqspi_compile.circuit import Angles
    >>> from gqspi_compile.runner import ExportRequest
    >>> ExportRequest(Angles(0.5, (0.8, 0.8), (0, 0)).circuit(), None, (-1, 1)).circuit.inside
    0
    """

    circuit: Circuit
    beta: Any
    beta_range: Interval
    device: Device | None = None
    title: str = ""
    file_name: str = ""
    signal_text: str = ""
    units_text: str = ""
    design: Design | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True)
class PlanRequest:
    """What an exporter that `takes_plans` is given for a calibration plan."""

    plan: Plan
    file_name: str = ""


def takes_plans(exporter: Exporter) -> Exporter:
    """Marks an exporter that may be given a `PlanRequest` in place of an `ExportRequest`."""
    vars(exporter)["takes_plans"] = True
    return exporter


@dataclass(frozen=True)
class Export:
    """What an exporter returns.

    Args:
        content: The file's content.
        details: Figures about it, fit for JSON, which `gqspi export` prints.
        cautions: Warnings for its user.
        companions: The contents of further files to write in the same folder, by name.

    >>> from gqspi_compile.runner import Export
    >>> Export("play wave.csv", {"waves": 1}, companions={"wave.csv": "0.5"})
    Export(details={'waves': 1}, cautions=())
    """

    content: str | bytes = field(repr=False)
    details: Mapping[str, Any] = field(default_factory=dict)
    cautions: tuple[str, ...] = ()
    companions: Mapping[str, str | bytes] = field(default_factory=dict, repr=False)


def _in_ascii(text: str) -> str:
    return spelled_out(text).replace("μ", "u").replace("µ", "u")


def _signal_text(problem: Problem, value: Any) -> str:
    if value is None:
        return ""
    units, held = problem.signal_units, f"{problem.signal_kind.symbol} = {value!r}"
    shown = held if units.is_plain else f"{in_words(units, value, 12)} ({held})"
    return _in_ascii(shown)


def _units_text(problem: Problem) -> str:
    units = problem.signal_units
    if units.is_plain:
        return ""
    number = f"the signal in {units.unit}" if units.unit else units.symbol
    return _in_ascii(f"{problem.signal_kind.symbol} = {units.scale:.12g} times {number}")


def export(
    design: Design | Plan,
    path: PathLike,
    *,
    format: str,
    beta: Any = None,
    test_signal: Any = None,
    sample_rate: Any = None,
    protect: Iterable[PathLike] = (),
) -> dict[str, Any]:
    """Write a design or a calibration plan for another tool. Returns figures about the file.

    A circuit is written in its device's native gates, if it has a device. A format may write
    further files beside `path`. They are listed under `files`, and are written all together or
    not at all.

    Args:
        design: From `compile` or `Design.load`; or a plan, for any format of pulses.
        path: The file to write.
        format: Gates: qasm3, qasm2, qpy, jaqal or ecd. Pulses: waveforms, schedule, openpulse,
            seqc, qua, qick or qblox. Or a plug-in's name.
        beta: A signal to write in, in the problem's units. Otherwise it stays open.
        test_signal: For qua, qick and qblox: signals, in the problem's units, that the program
            steps through with a pulse of its own. A list, or a text such as "0:3:31".
        sample_rate: For qick: the generators' fs, such as "9830.4 MHz". By default a ZCU216's.
        protect: Files that must not be replaced, such as the one that the design came from.

    >>> design = gq.compile(band=(-2, 2), kappa=0.4, theta=[0.8, 0.8], phi=[0, 0])
    >>> gq.export(design, "circuit.qasm", format="qasm3", beta=0.5)["entanglers"]
    2
    """
    exporter, name = find("exporters", "format", format), Path(path).name
    options = {"test_signal": test_signal, "sample_rate": sample_rate}
    options = given_options(options, inspect.signature(exporter).parameters, f"the format {format}")
    request: ExportRequest | PlanRequest
    if isinstance(design, Plan):
        if not getattr(exporter, "takes_plans", False):
            raise InputError(
                f"a plan is made of pulses, which the format {format} does not hold; choose "
                "waveforms, schedule, openpulse, seqc, qua, qick or qblox"
            )
        if beta is not None or test_signal is not None:
            raise InputError("a plan has no signal; leave out beta and test_signal")
        check_writable(path)
        request, cautions = PlanRequest(design, name), []
        figures = {
            "plan": design.checksum,
            "sequences": len(design.sequences),
            "shots": design.shots,
        }
    else:
        design = checked_design(design)
        value = None if beta is None else checked_beta(design, beta)
        if test_signal is not None:
            if beta is not None:
                raise InputError("give beta or test_signal, not both")
            options["test_signal"] = checked_amplitudes(design, test_signal)
        check_writable(path)
        request = _request(design, value, name)
        figures, cautions = _figures(design.problem, request), _cautions(design.problem)
    result = exporter(request, **options)
    beside = write_together(path, result.content, result.companions, protect)
    for caution in (*result.cautions, *cautions):
        warn(caution)
    files = {"files": [str(file) for file in beside]} if beside else {}
    return {"format": format, **figures, **result.details, **files}


def _request(design: Design, value: Any, file_name: str) -> ExportRequest:
    problem = design.problem
    return ExportRequest(
        design.executed.noiseless(),
        value,
        problem.support,
        design.built_for or problem.device,
        problem.title,
        file_name=file_name,
        signal_text=_signal_text(problem, value),
        units_text=_units_text(problem),
        design=design,
    )


def _figures(problem: Problem, request: ExportRequest) -> dict[str, Any]:
    figures = {"inside": request.circuit.inside, **vars(resources_of(request.circuit, problem))}
    if request.beta is not None:
        figures["signal"] = in_words(problem.signal_units, request.beta)
    return figures


def _cautions(problem: Problem) -> list[str]:
    if problem.signal_noise or isinstance(problem.dephasing, Gaussian):
        return ["the file holds the gates alone, not the random noise that the design allows for"]
    return []
