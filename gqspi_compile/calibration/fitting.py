"""Fit a device to the shots of a plan."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..device import Device
from ..device.description import DeviceLike, device_file
from ..device.quantities import Hertz
from ..errors import InputError, listed, suggests_keywords, warn
from ..files.shot_options import Names, Selection, ShotOptions
from ..files.text import PathLike
from ..options import documents
from ..plan import Plan, to_plan
from ..runner.rows import RowCounts, counts_by_row
from ..workers import one_thread
from .arguments import in_plan_order, pulsed_device
from .device_text import as_written
from .families import REST
from .prior import USUAL_ANHARMONICITY
from .result import Fit, Measured, Parameter

if TYPE_CHECKING:
    from .agreement import Agreement
    from .search import Found

_FAR_FROM_PRIOR = 3.0
"""Prior widths. A parameter that is farther from the device file's is pointed out."""
_REPEATS_DIFFER = (
    "repeats of one sequence disagree with each other, which no device explains: it drifted during "
    "the run, or the rows are out of order or of another plan (references of 0 repeat 'rest')"
)
_MODEL_LACKS = (
    "the device may do what the model lacks, such as a delay between the lines, a narrow "
    "bandwidth, a drive that saturates, or more heating than its file says"
)
_FAR_OFF = (
    "or it is too far from its file: check that the bit 1 is the excited qubit, measure chi, the "
    "gains and the frequencies roughly, and plan again"
)


@documents("reading")
@suggests_keywords
def fit(
    device: DeviceLike,
    plan: Plan | PathLike,
    shots: Any,
    *,
    dataset: str | None = None,
    column: str | int | None = None,
    iq: Names | None = None,
    counts: str | int | None = None,
    select: Selection | None = None,
    pool: Names | None = None,
    references: Sequence[Any] | None = None,
    threshold: float | None = None,
    one_below: bool = False,
    herald: Names | None = None,
    zero: str | None = None,
    one: str | None = None,
    rejected: str | None = None,
    bit_order: str | None = None,
    qubit: int | None = None,
    header: bool | None = None,
    transpose: bool | None = None,
    decimal: str | None = None,
) -> Fit:
    """Find the device that is likeliest to have given a plan's shots.

    Args:
        device: What the lab believes, which serves as a wide prior: a `Device`, a preset or a file.
        plan: From `calibrate`, or its file.
        shots: I and Q, or bits, in any form that `decide` takes: as [row, shot] with a row for each
            sequence, or beside a column `sequence` that numbers them.
        OPTIONS

    >>> plan = gq.calibrate("cavity-33khz", shots=20_000)
    >>> truth = gq.Device.load("cavity-33khz", chi="34 kHz")
    >>> _ = gq.run_plan(plan, "shots.h5", device=truth)  # doctest: +SKIP
    >>> gq.fit("cavity-33khz", plan, "shots.h5").save("fitted.toml")  # doctest: +SKIP
    """
    options = ShotOptions.among(locals())
    text = device_file(device).text if isinstance(device, str | os.PathLike) else ""
    stated, plan = pulsed_device(device), to_plan(plan)
    if not np.isclose(stated.sample_time or 0, plan.dt, rtol=1e-9, atol=0):
        raise InputError(
            f"this plan is for a sample_time of {plan.dt:g} s, but the device has "
            f"{stated.sample_time:g} s; give the device that the plan was made for"
        )
    result = _fit(stated, text, plan, counts_by_row(shots, options, by=("sequence",)))
    if not result.consistent:
        warn(f"{result.verdict}; do not rely on the fitted parameters")
    return result


def _fit(stated: Device, text: str, plan: Plan, counts: RowCounts) -> Fit:
    ones, kept = in_plan_order(counts, plan)
    from .agreement import agreement_of
    from .search import Search

    schedules, places = plan.distinct
    names = list(zip(plan.families, plan.labels, strict=True))
    if counts.references is not None and REST in names:
        # The other reference took a half turn of the lab's own, which may be as far off as ours.
        ones = np.append(ones, counts.references.ones[0])
        kept = np.append(kept, counts.references.shots[0])
        places = np.append(places, places[names.index(REST)])
    pooled = np.bincount(places, ones), np.bincount(places, kept)

    def attempt(start: Device) -> tuple[Found, Agreement]:
        with one_thread():
            found = Search(start, schedules, *pooled).run()
        return found, agreement_of(found.chances, places, ones, kept, len(found.posterior.point))

    (found, agreement), remarks = attempt(stated), []
    if agreement.named and stated.anharmonicity is None:
        other = attempt(stated.replace(anharmonicity=Hertz(USUAL_ANHARMONICITY)))
        if other[0].converged and not other[1].named:
            found, agreement = other
            remarks.append("two levels do not explain these shots, so an anharmonicity was fitted")
    consistent = found.converged and not agreement.named and not agreement.drifting
    if not consistent:
        _refuse_if_of_other_size(counts, plan)
    measured = _measured(plan, places, pooled, found, agreement)
    fitted, parameters = _fitted(stated, found, agreement, consistent)
    return Fit(
        device=fitted,
        parameters=parameters,
        consistent=consistent,
        converged=found.converged,
        sequences=measured,
        chi_square=agreement.chi_square,
        degrees_of_freedom=agreement.freedom,
        remarks=(*remarks, *_remarks(found, agreement, consistent)),
        reading=counts.reading,
        dropped=int(counts.dropped.sum()),
        references=counts.references,
        stated=stated,
        stated_text=text,
    )


def _refuse_if_of_other_size(counts: RowCounts, plan: Plan) -> None:
    """A lab may take more or fewer shots than planned, so this alone refuses none that fit."""
    taken = counts.shots + counts.dropped
    if "plan" not in counts.attributes and (taken != plan.shots).all():
        raise InputError(
            f"these shots seem to be of another plan: a row has {taken[0]:,} of them where this "
            f"plan asks for {plan.shots:,}, and no device explains them"
        )


def _measured(
    plan: Plan,
    places: np.ndarray,
    pooled: tuple[np.ndarray, np.ndarray],
    found: Found,
    agreement: Agreement,
) -> tuple[Measured, ...]:
    measured = []
    for place, (ones, shots) in enumerate(zip(*pooled, strict=True)):
        rows = np.flatnonzero(places[: len(plan.sequences)] == place).tolist()
        measured.append(
            Measured(
                family=plan.families[rows[0]],
                label=plan.labels[rows[0]],
                rows=tuple(rows),
                ones=int(ones),
                shots=int(shots),
                fitted=float(found.chances[place]),
                score=float(agreement.scores[place]),
                disagrees=place in agreement.named,
                drifts=place in agreement.drifting,
            )
        )
    return tuple(measured)


def _fitted(
    stated: Device, found: Found, agreement: Agreement, consistent: bool
) -> tuple[Device, dict[str, Parameter]]:
    """Shots that the model does not explain determine nothing, and their scatter widens all."""
    posterior = found.posterior
    if not consistent:
        widening = max(1.0, agreement.chi_square / agreement.freedom)
        posterior = replace(posterior, covariance=widening * posterior.covariance)
    unknowns, sds = posterior.prior.at(posterior.point), posterior.sds()
    uncertainty = posterior.uncertainty(stated)
    undetermined = posterior.undetermined() if consistent else list(sds)
    if not consistent:
        uncertainty = replace(uncertainty, undetermined=uncertainty.keys)
    device = as_written(unknowns.on(stated).replace(uncertainty=uncertainty), sds)
    values = {key: getattr(device, key) for key in sds}
    return device, {
        key: Parameter(
            float(exact if values[key] is None else values[key]), sds[key], key not in undetermined
        )
        for key, exact in unknowns.parameters().items()
    }


def _remarks(found: Found, agreement: Agreement, consistent: bool) -> list[str]:
    prior, point = found.posterior.prior, found.posterior.point
    if agreement.drifting:
        return [_REPEATS_DIFFER]
    if not found.converged:
        return [_MODEL_LACKS, _FAR_OFF]
    if not consistent:
        return [_MODEL_LACKS]
    starts, slopes = prior.at(0 * point).parameters(), prior.parameter_slopes(point)
    far = [
        key
        for key in starts
        if abs(slopes[key] @ point) > _FAR_FROM_PRIOR * np.linalg.norm(slopes[key])
    ]
    if far:
        return [f"the device file was far off in {listed(far)}; a new plan would measure better"]
    return []
