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
from ..problem.priors import Gaussian, Interval
from .arguments import checked_beta, checked_design
from .output_files import write_together
from .plugins import find


@dataclass(frozen=True)
class ExportRequest:
    """What an exporter is given. `circuit` has no decay, and is native to `device` if there is one.

    `beta` is None when the signal's size is to stay open. `title` is the user's own text.
    """

    circuit: Circuit
    beta: Any
    beta_range: Interval
    device: Device | None = None
    title: str = ""
    file_name: str = ""
    signal_text: str = ""


@dataclass(frozen=True)
class Export:
    """What an exporter returns: the file's content, figures about it, and warnings for its user."""

    content: str | bytes = field(repr=False)
    details: Mapping[str, Any] = field(default_factory=dict)
    cautions: tuple[str, ...] = ()
    companions: Mapping[str, str | bytes] = field(default_factory=dict, repr=False)


def export(
    design: Design,
    path: PathLike,
    *,
    format: str,
    beta: float | None = None,
    protect: Iterable[PathLike] = (),
) -> dict[str, Any]:
    """Write the circuit, in its device's native gates if it has one. Returns figures about it."""
    exporter, problem = find("exporters", "format", format), checked_design(design).problem
    beta = None if beta is None else checked_beta(design, beta)
    check_writable(path)
    circuit = design.executed.noiseless()
    result = exporter(
        ExportRequest(
            circuit, beta, problem.support, problem.device, problem.title, Path(path).name
        )
    )
    beside = write_together(path, result.content, result.companions, protect)
    for caution in result.cautions:
        warn(caution)
    if problem.signal_noise or isinstance(problem.dephasing, Gaussian):
        warn("the file holds the gates alone, not the random noise that the design allows for")
    used = vars(resources_of(circuit, problem))
    files = {"files": [str(file) for file in beside]} if beside else {}
    return {"format": format, "inside": circuit.inside, **used, **result.details, **files}
