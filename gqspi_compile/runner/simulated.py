"""Run a design on a backend: many shots of one signal, or one shot each of many."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..analysis.inference import checked_shot_phase
from ..analysis.prediction import Prediction
from ..design import Design
from ..errors import InputError, warn
from ..files.schema import named, to_whole
from ..options import MAX_SEED, MAX_SHOTS
from ..problem import Problem
from ..problem.phases import draw_phases, phase_rule
from ..problem.points import draw, is_inside, with_noise
from ..problem.quadrature import series_length
from ..progress import progress
from .arguments import checked_beta, checked_design, in_words, span_of
from .checked import CheckedSampler, checked_sampler
from .decision import answer, decision_from
from .results import ShotResult, TrialResult, interval

__all__ = ["checked_sampler", "count_trials", "run_shots", "run_trials"]

_SHOTS_PER_CALL = 1_000_000
"""Where every shot runs the same pure state, a backend draws this many at once."""


def _batches(total: int, size: int, unit: str) -> Iterator[int]:
    with progress("sampling", total, f" {unit}") as advance:
        for start in range(0, total, size):
            yield min(size, total - start)
            advance(min(size, total - start))


def _common(checked: CheckedSampler, seed: int, errors: int | None, total: int) -> dict[str, Any]:
    if checked.left_out:
        warn(checked.left_out)
    return {
        "error_rate": None if errors is None else errors / total,
        "error_interval": None if errors is None else interval(errors, total),
        "backend": checked.backend,
        "frame": checked.sampler.details.get("frame"),
        "cutoff": checked.sampler.details.get("cutoff"),
        "seed": seed,
        "left_out": checked.left_out,
    }


def _warn_if_unexpected(problem: Problem, value: Any) -> None:
    units, (low, high) = problem.signal_units, problem.support
    size, _ = span_of(problem.signal_kind, value)
    slack = 1e-12 * max(abs(low), abs(high))
    if not low - slack <= size <= high + slack:
        name = f"|{units.symbol}|" if units.is_complex else units.symbol
        warn(
            f"{name} = {units.format(size)} is outside the range "
            f"{units.format_interval(low, high)} that the decision assumes"
        )


def _count_shots(
    design: Design,
    checked: CheckedSampler,
    value: Any,
    shots: int,
    *,
    fresh_phase: bool,
    rng: np.random.Generator,
) -> int:
    """How many shots of one signal said "inside"."""
    problem, sampler, count = design.problem, checked.sampler, 0
    if fresh_phase or problem.signal_noise:
        for size in _batches(shots, sampler.batch_size, "shots"):
            values = np.full(size, value)
            if fresh_phase:
                values = abs(value) * np.exp(1j * draw_phases(problem.phase, size, rng))
            count += int(sampler.sample(with_noise(problem, values, rng), 1, rng).sum())
        return count
    size = sampler.batch_size if design.executed.decays else _SHOTS_PER_CALL
    for batch in _batches(shots, size, "shots"):
        count += int(sampler.sample(np.array([value]), batch, rng)[0])
    return count


def _chance(prediction: Prediction, value: Any, fresh_phase: bool) -> float:
    """The predicted chance that a shot of this signal says "inside"."""
    if not fresh_phase:
        return float(prediction(np.array([value]))[0])
    harmonics = series_length(abs(value) * prediction.bandwidth)
    angles, shares = phase_rule(prediction.problem.phase, harmonics)
    return float(shares @ prediction(abs(value) * np.exp(1j * angles)))


def run_shots(
    design: Design,
    *,
    beta: Any,
    shots: int = 1,
    backend: str | None = None,
    seed: int = 0,
    shot_phase: str | None = None,
    **backend_options: Any,
) -> ShotResult:
    """Take shots of one signal, and decide.

    Args:
        design: From `compile` or `Design.load`.
        beta: The signal, in the problem's units: 0.5, "10 nm", or 0.3+0.2j for a complex one.
        shots: How many to take.
        backend: bosonic-qiskit, exact, qutip, pulses, or a plug-in's name. By default pulses on a
            device that has them, and otherwise bosonic-qiskit.
        seed: Seeds every random choice.
        shot_phase: For a complex signal. With "fixed", the default, each shot sees `beta`. With
            "fresh" each sees its size, at a phase drawn anew from the problem's.
        backend_options: The backend's own, such as `frame`, `cutoff` or `noise_timing`.

    >>> design = gq.compile(band=(-2, 2), kappa=0.4, theta=[0.8, 0.8], phi=[0, 0])
    >>> result = gq.run_shots(design, beta=3.5, shots=100, backend="exact")
    >>> result.decision, round(result.p_inside, 3)
    ('outside', 0.03)
    """
    value, problem = checked_beta(checked_design(design), beta), design.problem
    shots = named("shots", to_whole, shots, 1, MAX_SHOTS)
    seed = named("seed", to_whole, seed, 0, MAX_SEED)
    # Elsewhere the user must say which. Here `beta` says it, as it has a phase.
    shot_phase = "fixed" if shot_phase is None else shot_phase
    fresh_phase = checked_shot_phase(problem, shot_phase, shots) == "fresh"
    if fresh_phase and problem.classes is not None:
        raise InputError(
            "with classes, shot_phase fresh means a new signal of the same class at each shot, "
            "which one value of beta cannot stand for; use shot_phase fixed, or trials"
        )
    _warn_if_unexpected(problem, value)
    checked = checked_sampler(design, backend, span_of(problem.signal_kind, value), backend_options)
    rng = np.random.default_rng(seed)
    count = _count_shots(design, checked, value, shots, fresh_phase=fresh_phase, rng=rng)
    p_inside = _chance(checked.model, value, fresh_phase)
    checked.confirm_counts(count, shots, p_inside)

    truth, errors = None, None
    if problem.classes is None:
        inside = bool(is_inside(problem, np.array([value]))[0])
        truth, errors = answer(inside), shots - count if inside else count
    units = problem.signal_units
    signal = in_words(units, value)
    if fresh_phase:
        signal = f"|{units.symbol}| = {units.format(abs(value))} with a fresh phase at each shot"
    return ShotResult(
        **vars(decision_from(design, count, shots, shot_phase, prediction=checked.model)),
        **_common(checked, seed, errors, shots),
        beta=units.from_internal(value),
        truth=truth,
        p_inside=p_inside,
        signal=signal,
    )


def count_trials(
    design: Design, checked: CheckedSampler, trials: int, rng: np.random.Generator
) -> list[int]:
    """Misses, trials inside, false alarms, and trials outside."""
    problem, sampler, counts = design.problem, checked.sampler, np.zeros(4, int)
    for size in _batches(trials, sampler.batch_size, "trials"):
        values, truth, scored = draw(problem, size, rng)
        said = sampler.sample(with_noise(problem, values, rng), 1, rng) > 0
        inside, outside = scored & truth, scored & ~truth
        counts += [np.count_nonzero(c) for c in (inside & ~said, inside, outside & said, outside)]
    checked.confirm_counts(int(counts[0] + counts[2]), trials, checked.model.errors.total)
    return counts.tolist()


def run_trials(
    design: Design,
    *,
    trials: int,
    backend: str | None = None,
    seed: int = 0,
    **backend_options: Any,
) -> TrialResult:
    """Draw signals from the prior, take one shot of each, and count the errors.

    For a design fitted to labelled samples, the signals are drawn from the rows that it was
    fitted to. The result then also states the error on the rows that it did not see.

    Args:
        design: From `compile` or `Design.load`.
        trials: How many signals to draw.
        backend: As for `run_shots`.
        seed: Seeds every random choice.
        backend_options: The backend's own, such as `frame`, `cutoff` or `noise_timing`.

    >>> design = gq.compile(band=(-2, 2), kappa=0.4, theta=[0.8, 0.8], phi=[0, 0])
    >>> result = gq.run_trials(design, trials=100_000, backend="exact")
    >>> round(result.error_rate, 2), round(result.predicted_error, 2)
    (0.18, 0.18)
    """
    trials = named("trials", to_whole, trials, 1, MAX_SHOTS)
    seed = named("seed", to_whole, seed, 0, MAX_SEED)
    problem = checked_design(design).problem
    checked = checked_sampler(design, backend, problem.support, backend_options)
    rng = np.random.default_rng(seed)
    misses, inside, alarms, outside = count_trials(design, checked, trials, rng)
    predicted = checked.model.errors
    return TrialResult(
        **_common(checked, seed, misses + alarms, trials),
        trials=trials,
        errors=misses + alarms,
        predicted_error=predicted.total,
        misses=misses,
        inside_trials=inside,
        predicted_miss_rate=predicted.miss_rate,
        false_alarms=alarms,
        outside_trials=outside,
        predicted_false_alarm_rate=predicted.false_alarm_rate,
        design_error=design.p_err,
        held_out_error=None if design.held_out is None else design.held_out.error,
    )
