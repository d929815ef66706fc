"""Hold shots of a design at known signals against its prediction."""

import os
from collections.abc import Iterator, Sequence
from typing import Any

from ..design import Design
from ..errors import InputError, quote, suggests_keywords
from ..files.names import plain_name
from ..files.schema import named
from ..files.shot_options import Names, Selection, ShotOptions, names_in
from ..options import documents
from ..progress import doing
from ..runner.arguments import checked_design
from ..runner.rows import RowCounts, counts_by_row
from .agreement import SIGNIFICANCE, Agreement
from .diagnosis import UNEXPLAINED, Diagnosis, diagnose
from .pools import Pools
from .quadrature import GAIN_MARGIN, Estimate, Quadrature, bandwidth_bound
from .resolution import near_the_range, resolving
from .result import CheckResult, Curves
from .signals import COORDINATES, Source, Sweep, units_of

_RIM = 1.1
"""In the plane, rows further out than this many ranges are not compared. They are a grid's
corners, which cost the most to simulate."""


@documents("reading")
@suggests_keywords
def check(
    design: Design,
    shots: Any,
    *,
    swept: str | None = None,
    shot_phase: str | None = None,
    with_noise: bool = False,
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
) -> CheckResult:
    """Measure a design's error from shots at known signals, and say why it differs, if it does.

    Args:
        design: From `compile` or `Design.load`.
        shots: A file or an array, as for `decide`, with a column or an axis of signals: `alpha`
            for a coherent amplitude, `beta`, or `signal` in the design's units.
        swept: That column's name, if it has another, or "RE,IM". It is in the design's units.
        shot_phase: With "fresh", the values of a complex signal are sizes, and each shot had a
            new phase from the problem's.
        with_noise: Whether the test signal carried the problem's `signal_noise`. By default it
            arrived as stated, and that noise is added in the calculation.
        OPTIONS

    >>> design = gq.compile(band=(-2, 2), kappa=0.4, theta=[0.8, 0.8], phi=[0, 0])
    >>> _ = gq.run_signals(design, "sweep.h5", sweep=(-4, 4, 17))
    >>> result = gq.check(design, "sweep.h5")
    >>> result.consistent, round(result.measured_error, 1)
    (True, 0.2)
    """
    options, problem = ShotOptions.among(locals()), checked_design(design).problem
    Source.of(problem, shot_phase, with_noise)  # Bad options are refused before a long read.
    with doing("reading the shots"):
        rows = counts_by_row(shots, options, [swept] if swept else [])
    if shot_phase is None:
        shot_phase = rows.attributes.get("shot_phase")
    label = os.fspath(shots) if isinstance(shots, str | os.PathLike) else "shots"
    source = Source.of(problem, shot_phase, with_noise)
    with doing("measuring the error"):
        bandwidth = bandwidth_bound(design)
        whole = named(label, _sweep, design, source, rows, swept)
        sweep = near_the_range(whole, bandwidth)
        measured = named(label, resolving, whole, sweep, bandwidth, design.p_err).measure(sweep)
    with doing("predicting the response"):
        pools = Pools(_compared(sweep), bandwidth)
        agreement = Agreement(design, pools, rows.references)
        p_value = agreement.p_value(measured.error)
    diagnosis = diagnose(agreement, source) if p_value < SIGNIFICANCE else None
    if (gain := _signal_gain(diagnosis)) > GAIN_MARGIN:  # The response is as much faster.
        faster, weights = gain * bandwidth, sweep.shots.astype(float)
        measured = Quadrature(source.points(faster), sweep.values, weights, faster).measure(sweep)
    return CheckResult(
        consistent=diagnosis is None,
        measured_error=measured.error.value,
        error_interval=measured.error.interval,
        predicted_error=design.p_err,
        predicted_interval=design.p_err_interval,
        miss_rate=measured.miss_rate.value,
        miss_interval=measured.miss_rate.interval,
        false_alarm_rate=measured.false_alarm_rate.value,
        false_alarm_interval=measured.false_alarm_rate.interval,
        p_value=p_value,
        cause=diagnosis.key if diagnosis else None,
        causes=diagnosis.causes if diagnosis else (),
        next_step=diagnosis.next_step if diagnosis else None,
        shots=int(sweep.shots.sum()),
        signals=len(sweep.values),
        notes=(
            *_on_the_verdict(design, measured.error, diagnosis is None),
            *_on_the_sweep(whole, sweep, rows),
        ),
        reading=rows.reading,
        dropped=int(rows.dropped.sum()),
        references=rows.references,
        curves=Curves(design, source, pools, diagnosis.fitted if diagnosis else None),
    )


def _sweep(design: Design, source: Source, rows: RowCounts, swept: str | None) -> Sweep:
    if "plan" in rows.attributes:
        raise InputError("holds the shots of a calibration plan; read them with gqspi fit")
    taken = {plain_name(name) for _, name in rows.reading.columns} | {plain_name(rows.name or "")}
    if swept and not {plain_name(name) for name in names_in(swept)} <= taken:
        raise InputError(f"has no column or axis {quote(swept)}")
    is_named = swept or {*COORDINATES, *COORDINATES.values(), "signal"} & {
        *plain_name(rows.name or "").split()
    }
    if rows.coordinate is None or not is_named:
        raise InputError(
            "does not say which signal each shot had; add a column or an axis named alpha (a "
            "coherent amplitude), beta, or signal (in the design's units), or name it with --swept"
        )
    if not rows.shots.any():
        raise InputError("every shot was dropped")
    return Sweep.of(source, rows, design.circuit.inside)


def _compared(sweep: Sweep) -> Sweep:
    if not sweep.source.is_plane:
        return sweep
    reach = _RIM * sweep.source.problem.support[1] + 3 * sweep.source.added_noise
    return sweep.among(sweep.sizes <= max(reach, sweep.sizes.min()))


def _signal_gain(diagnosis: Diagnosis | None) -> float:
    if diagnosis is None or diagnosis.key == UNEXPLAINED:
        return 1.0
    return abs(diagnosis.causes[0].values.get("signal_gain", 1.0))


def _on_the_verdict(design: Design, error: Estimate, is_consistent: bool) -> Iterator[str]:
    (low, high), (least, most) = error.interval, design.p_err_interval or (design.p_err,) * 2
    overlaps = low <= most and least <= high
    if is_consistent and not overlaps:
        yield "The prediction lies outside the interval, but by no more than chance allows."
    elif not is_consistent and overlaps:
        yield "The error is about as predicted. It is the response's shape that differs."
    if design.held_out is not None:
        yield (
            "Both errors are for the samples that the design was fitted to. On those held out, "
            f"the prediction is {design.held_out.error:.3g}."
        )


def _on_the_sweep(whole: Sweep, used: Sweep, rows: RowCounts) -> Iterator[str]:
    source = whole.source
    units, own = units_of(source.problem, rows.name or "", rows.unit), source.problem.signal_units
    if units.symbol != own.symbol:
        yield f"The file's signals are read as {units.label}, and shown as {own.label}."
    if far := len(whole.values) - len(used.values):
        yield f"{far:,} of the signals lie far outside the design's range, and are left out."
    if source.added_noise:
        yield (
            "The test signal is taken to be clean, and the problem's signal_noise is added in the "
            "calculation. If it carried that noise, add --with-noise."
        )
    if "simulated" in rows.attributes:
        yield "These shots were simulated."
