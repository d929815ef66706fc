"""Run a design on a backend, and hold the backend and the prediction against each other."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..analysis.prediction import received_range
from ..arrays import Reals
from ..design import Design
from ..errors import VerificationError, confirm, warn
from ..files.schema import named, to_whole
from ..options import DEFAULT_BACKEND, MAX_SEED, MAX_SHOTS
from ..problem.points import is_inside, is_scored
from ..problem.priors import Interval
from ..progress import progress
from .arguments import checked_beta, checked_design
from .measured import decision_from
from .plugins import Sampler, prepare
from .results import ShotResult, TrialResult, answer, interval

_SHOTS_PER_CALL = 1_000_000


def checked_sampler(
    design: Design, backend: str, betas: Interval, options: dict[str, Any]
) -> Sampler:
    """A sampler whose own probabilities, if it has any, agree with the design's."""
    span = received_range(design.problem, *betas)
    sampler = prepare(backend, design.executed, span, options)
    checks = np.unique(np.linspace(*span, 5))
    if sampler.follows_model and (own := sampler.probability(checks)) is not None:
        difference = np.abs(own - design.prediction.received(checks)).max()
        confirm(f"the response (the prediction and the {backend} backend)", difference, 1e-5)
    return sampler


def _confirm_counts(sampler: Sampler, count: int, total: int, predicted: float) -> None:
    low, high = interval(count, total, 1 - 1e-9)
    if sampler.follows_model and not low - 1e-5 <= predicted <= high + 1e-5:
        raise VerificationError(
            f"the backend gave {count:,} of {total:,}, which the predicted rate of {predicted:.6g} "
            "cannot explain; no figure is reported"
        )


def _batches(total: int, size: int, unit: str) -> Iterator[int]:
    with progress("sampling", total, f" {unit}") as advance:
        for start in range(0, total, size):
            yield min(size, total - start)
            advance(min(size, total - start))


def _received(design: Design, betas: Reals, rng: np.random.Generator) -> Reals:
    noise = design.problem.signal_noise
    return betas + noise * np.clip(rng.normal(size=len(betas)), -8, 8) if noise else betas


def _common(sampler: Sampler, backend: str, seed: int, errors: int, total: int) -> dict[str, Any]:
    return {
        "error_rate": errors / total,
        "error_interval": interval(errors, total),
        "backend": backend,
        "frame": sampler.details.get("frame"),
        "cutoff": sampler.details.get("cutoff"),
        "seed": seed,
    }


def run_shots(
    design: Design,
    *,
    beta: float,
    shots: int = 1,
    backend: str = DEFAULT_BACKEND,
    seed: int = 0,
    **backend_options: Any,
) -> ShotResult:
    """Take shots of one signal, and decide."""
    beta = checked_beta(checked_design(design), beta)
    shots, seed = (
        named("shots", to_whole, shots, 1, MAX_SHOTS),
        named("seed", to_whole, seed, 0, MAX_SEED),
    )
    low, high = design.problem.support
    if not low <= beta <= high:
        warn(f"beta = {beta:g} is outside the range [{low:g}, {high:g}] that the decision assumes")
    sampler, rng = (
        checked_sampler(design, backend, (beta, beta), backend_options),
        np.random.default_rng(seed),
    )
    count = 0
    if design.problem.signal_noise:
        for size in _batches(shots, sampler.batch_size, "shots"):
            count += int(sampler.sample(_received(design, np.full(size, beta), rng), 1, rng).sum())
    else:
        size = sampler.batch_size if design.executed.decays else _SHOTS_PER_CALL
        for batch in _batches(shots, size, "shots"):
            count += int(sampler.sample(np.array([beta]), batch, rng)[0])
    p_inside, inside = float(design.response(beta)), bool(is_inside(design.problem, np.array(beta)))
    _confirm_counts(sampler, count, shots, p_inside)
    return ShotResult(
        **vars(decision_from(design, count, shots)),
        **_common(sampler, backend, seed, shots - count if inside else count, shots),
        beta=beta,
        truth=answer(inside),
        p_inside=p_inside,
    )


def count_trials(
    design: Design, sampler: Sampler, trials: int, rng: np.random.Generator
) -> list[int]:
    """Misses, trials inside, false alarms, and trials outside."""
    problem, counts = design.problem, np.zeros(4, int)
    for size in _batches(trials, sampler.batch_size, "trials"):
        betas = problem.prior.sample(*problem.support, size, rng)
        said = sampler.sample(_received(design, betas, rng), 1, rng) > 0
        truth, scored = is_inside(problem, betas), is_scored(problem, betas)
        inside, outside = scored & truth, scored & ~truth
        counts += [np.count_nonzero(c) for c in (inside & ~said, inside, outside & said, outside)]
    _confirm_counts(sampler, int(counts[0] + counts[2]), trials, design.p_err)
    return counts.tolist()


def run_trials(
    design: Design,
    *,
    trials: int,
    backend: str = DEFAULT_BACKEND,
    seed: int = 0,
    **backend_options: Any,
) -> TrialResult:
    """Draw signals from the prior, take one shot of each, and count the errors."""
    trials, seed = (
        named("trials", to_whole, trials, 1, MAX_SHOTS),
        named("seed", to_whole, seed, 0, MAX_SEED),
    )
    sampler = checked_sampler(
        checked_design(design), backend, design.problem.support, backend_options
    )
    misses, inside, alarms, outside = count_trials(
        design, sampler, trials, np.random.default_rng(seed)
    )
    return TrialResult(
        **_common(sampler, backend, seed, misses + alarms, trials),
        trials=trials,
        errors=misses + alarms,
        predicted_error=design.p_err,
        misses=misses,
        inside_trials=inside,
        predicted_miss_rate=design.miss_rate,
        false_alarms=alarms,
        outside_trials=outside,
        predicted_false_alarm_rate=design.false_alarm_rate,
    )
