"""The two kinds of work that a sweep sends to a worker."""

import threading
from typing import NamedTuple

import numpy as np

from ..analysis.prediction import Prediction
from ..design import Design
from ..design.compiler import find_design
from ..problem import Problem
from ..runner.plugins import left_out
from ..runner.simulated import checked_sampler, count_trials
from ..workers import one_thread

_latest = threading.local()


class Figures(NamedTuple):
    """`predicted_error` is that of what the backend runs, which may be less than the pulses."""

    predicted_error: float
    held_out_error: float | None


def figures_of(design: Design, backend: str) -> Figures:
    predicted = design.p_err
    if left_out(design.problem, backend):
        predicted = Prediction(design.executed.at_gate_level(), design.problem).errors.total
    return Figures(predicted, design.held_out_error)


def compile_task(problem: Problem, backend: str) -> tuple[Design, Figures]:
    with one_thread():
        design = find_design(problem)
        return design, figures_of(design, backend)


def run_batch(task: str, design: Design, backend: str, first_trial: int, trials: int) -> list[int]:
    """The counts of `count_trials`, from a seed that the task and the batch alone determine."""
    with one_thread():
        if getattr(_latest, "key", None) != (task, design.circuit):
            _latest.prepared = design, checked_sampler(design, backend, design.problem.support, {})
            _latest.key = task, design.circuit
        rng = np.random.default_rng([int(task[1:], 16), first_trial, trials])
        design, sampler = _latest.prepared
        return count_trials(design, sampler, trials, rng)
