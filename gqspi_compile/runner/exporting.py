"""Hand a design to an exporter, and write what it returns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..analysis.resources import resources_of
from ..circuit import Circuit
from ..design import Design
from ..device import Device
from ..errors import warn
from ..files.atomic import check_writable
from ..files.text import PathLike
from ..problem import Problem
from ..problem.priors import Gaussian, Interval
from .arguments import checked_beta, checked_design, in_words
from .output_files import write_together
from .plugins import find


@dataclass(frozen=True)
class ExportRequest:
    """What an exporter is given.

    Args:
        circuit: Without decay, and native to `device` if there is one.
        beta: The signal to write in: a real β, or a complex α for a complex signal, and never in
            the lab's units. None when its size is to stay open.
        beta_range: Where β, or |α|, can lie.
        device: The design's, or None.
        title: The user's own text.
        file_name: The name of the file to be written, without its folder.
        signal_text: `beta` for a comment, in ASCII, and in the lab's units too.
        units_text: How the lab's units convert to β or α. Empty if they are the same.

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
    for letter, spelling in (("α", "alpha"), ("β", "beta"), ("μ", "u"), ("µ", "u")):
        text = text.replace(letter, spelling)
    return text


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
    design: Design,
    path: PathLike,
    *,
    format: str,
    beta: Any = None,
    protect: Iterable[PathLike] = (),
) -> dict[str, Any]:
    """Write the circuit, in its device's native gates if it has one. Returns figures about it.

    A format may write further files beside `path`. They are listed under `files`, and are
    written all together or not at all.

    Args:
        design: From `compile` or `Design.load`.
        path: The file to write.
        format: qasm3, qasm2, qpy, jaqal, ecd, waveforms, openpulse, seqc, or a plug-in's name.
        beta: A signal to write in, in the problem's units. Otherwise it stays open.
        protect: Files that must not be replaced, such as the one that the design came from.

    >>> design = gq.compile(band=(-2, 2), kappa=0.4, theta=[0.8, 0.8], phi=[0, 0])
    >>> gq.export(design, "circuit.qasm", format="qasm3", beta=0.5)["entanglers"]
    2
    """
    exporter, problem = find("exporters", "format", format), checked_design(design).problem
    value = None if beta is None else checked_beta(design, beta)
    check_writable(path)
    circuit = design.executed.noiseless()
    request = ExportRequest(
        circuit,
        value,
        problem.support,
        problem.device,
        problem.title,
        file_name=Path(path).name,
        signal_text=_signal_text(problem, value),
        units_text=_units_text(problem),
    )
    result = exporter(request)
    figures = {"format": format, "inside": circuit.inside, **vars(resources_of(circuit, problem))}
    if value is not None:
        figures["signal"] = in_words(problem.signal_units, value)
    beside = write_together(path, result.content, result.companions, protect)
    for caution in result.cautions:
        warn(caution)
    if problem.signal_noise or isinstance(problem.dephasing, Gaussian):
        warn("the file holds the gates alone, not the random noise that the design allows for")
    files = {"files": [str(file) for file in beside]} if beside else {}
    return {**figures, **result.details, **files}
