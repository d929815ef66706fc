"""The front door: from a problem to a design."""

from typing import Any

from ..errors import warn
from ..files.text import PathLike
from ..problem import Problem
from .assemble import design_at
from .degree import choose_degree
from .design import Design
from .remarks import INTERRUPTED, cautions


def compile(problem: Problem | PathLike | None = None, /, **options: Any) -> Design:
    """Find the best circuit for a `Problem`, a problem file, or `Problem`'s keywords.

    `options` override the values of a problem or a file. The same input gives the same design.
    """
    if problem is None:
        problem = Problem(**options)
    elif not isinstance(problem, Problem):
        problem = Problem.load(problem, **options)
    elif options:
        problem = problem.replace(**options)
    design = find_design(problem)
    if design.method.endswith(INTERRUPTED):
        warn("interrupted: this is the best design so far, and its figures are confirmed")
    for caution in cautions(design):
        warn(caution)
    return design


def find_design(problem: Problem) -> Design:
    degree = problem.degree if problem.theta is None else len(problem.theta) - 1
    return choose_degree(problem) if degree is None else design_at(problem, degree)
