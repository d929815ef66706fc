"""The front door: from a problem to a design."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from ..analysis.remarks import cautions
from ..device import Device
from ..errors import InputError, quote, suggests_keywords, warn
from ..files.text import PathLike
from ..options import documents
from ..problem import Problem
from ..problem.classes import Classes
from ..problem.priors import Prior
from ..problem.problem import Areas, Intervals, Number
from ..problem.rules import degree_limit
from ..progress import doing
from ..pulses import check_playable
from ..simulation.ahead import compiling_ahead
from ..solver.depth import IDEAL_DEGREE
from ..workers import on_cluster
from .assemble import design_at, designs_at
from .best import best_design
from .design import Design
from .target import least_for_target


class _AsStated:
    def __repr__(self) -> str:
        return "..."


AS_STATED: Any = _AsStated()
"""An option left out keeps the problem's value. None would not do: it can override one."""


@documents("problem")
@suggests_keywords
def compile(
    problem: Problem | PathLike | None = None,
    /,
    *,
    band: Intervals | None = AS_STATED,
    bands: Intervals | None = AS_STATED,
    kappa: Number | None = AS_STATED,
    range: Intervals | None = AS_STATED,
    degree: int | str | None = AS_STATED,
    target_error: Number | None = AS_STATED,
    offset: Number = AS_STATED,
    signal: str = AS_STATED,
    prior: PathLike | Mapping[str, Any] | Prior = AS_STATED,
    phase: str = AS_STATED,
    regions: Areas | None = AS_STATED,
    region: Areas | None = AS_STATED,
    classes: PathLike | Mapping[str, Any] | tuple[ArrayLike, ...] | Classes | None = AS_STATED,
    units: str | None = AS_STATED,
    calibration: str | None = AS_STATED,
    protocol: str | None = AS_STATED,
    max_kick: Number | None = AS_STATED,
    signal_noise: Number = AS_STATED,
    miss_cost: Number = AS_STATED,
    false_alarm_cost: Number = AS_STATED,
    max_false_alarm: Number | None = AS_STATED,
    guard: Number = AS_STATED,
    probe_thermal: Number = AS_STATED,
    probe_squeeze: Number = AS_STATED,
    dephasing: Number | Sequence[Number] | ArrayLike | None = AS_STATED,
    dephasing_mode: str = AS_STATED,
    dephasing_draw: str = AS_STATED,
    device: Device | PathLike | Mapping[str, Any] | None = AS_STATED,
    detection_efficiency: Number | None = AS_STATED,
    method: str = AS_STATED,
    effort: Number = AS_STATED,
    theta: Sequence[Number] | ArrayLike | None = AS_STATED,
    phi: Sequence[Number] | ArrayLike | None = AS_STATED,
    lambda0: Number = AS_STATED,
    inside: int | str | None = AS_STATED,
    flip: bool | str = AS_STATED,
    seed: int | str = AS_STATED,
    title: str = AS_STATED,
    scheduler: str | None = None,
) -> Design:
    """Find the best circuit for a `Problem`, a problem file, or `Problem`'s keywords.

    Keywords override the values of a problem or a file. The same input gives the same design.

    Args:
        problem: A `Problem`, or the path of a problem file.
        OPTIONS
        band, region: Other names for `bands` and `regions`.
        scheduler: The address of a Dask scheduler, over whose workers the search's starts spread.

    >>> design = gq.compile(band=(-804, 1608), kappa=1 / 2048, degree=13)
    >>> round(design.p_err, 4)
    0.0375
    """
    options = {key: value for key, value in locals().items() if value is not AS_STATED}
    del options["problem"], options["scheduler"]
    if problem is None:
        problem = Problem(**options)
    elif isinstance(problem, str | os.PathLike):
        problem = Problem.load(problem, **options)
    elif not isinstance(problem, Problem):
        raise InputError(
            f"problem must be a Problem or a problem file, but was {quote(problem)}; to compile a "
            "design again, give its `problem`"
        )
    elif options:
        problem = problem.replace(**options)
    with doing("compiling"), on_cluster(scheduler), compiling_ahead(problem.device):
        design = find_design(problem)
        remarks = list(cautions(design))
    if design.status == "interrupted":
        warn("interrupted: this is the best design so far, and its figures are confirmed")
    for remark in remarks:
        warn(remark)
    return design


def find_design(problem: Problem) -> Design:
    check_playable(problem)
    if problem.protocol == "best":
        return best_design(problem)
    if problem.target_error is not None:
        return least_for_target(problem)
    if problem.theta is not None:
        return design_at(problem, len(problem.theta) - 1)
    if problem.degree is not None or problem.device is None:
        return design_at(problem, problem.degree or IDEAL_DEGREE)
    # Nelder-Mead knows no noise, so it runs at the degree that the race finds best.
    raced = problem if problem.method == "convex" else problem.replace(method="convex")
    design = designs_at(raced, degree_limit(problem)[0], or_less=True)[0]
    is_final = raced is problem or design.status == "interrupted"
    return design if is_final else design_at(problem, design.degree)
