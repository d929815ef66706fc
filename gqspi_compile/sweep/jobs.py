"""The two kinds of work that a sweep sends to a worker."""

import threading

import numpy as np

from ..design import Design
from ..design.compiler import find_design
from ..problem import Problem
from ..runner.simulated import checked_sampler, count_trials
from ..workers import one_thread

_latest = threading.local()


def compile_task(problem: Problem) -> tuple[Design, float]:
    with one_thread():
        design = find_design(problem)
        return design, design.p_err


def run_batch(task: str, design: Design, backend: str, first_trial: int, trials: int) -> list[int]:
    """The counts of `count_trials`, from a seed that the task and the batch alone determine."""
    with one_thread():
        if getattr(_latest, "key", None) != (task, design.circuit):
            _latest.prepared = design, checked_sampler(design, backend, design.problem.support, {})
            _latest.key = task, design.circuit
        rng = np.random.default_rng([int(task[1:], 16), first_trial, trials])
        design, sampler = _latest.prepared
        return count_trials(design, sampler, trials, rng)
