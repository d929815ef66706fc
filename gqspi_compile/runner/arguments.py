"""Checks of the arguments that every use of a design shares."""

from ..design import Design
from ..errors import InputError, quote
from ..files.numbers import to_number
from ..files.schema import named, within
from ..problem.priors import MAX_BETA
from ..problem.rules import MAX_NONLINEAR_BETA


def checked_design(design: object) -> Design:
    if not isinstance(design, Design):
        raise InputError(f"design must come from compile or Design.load, but was {quote(design)}")
    return design


def checked_beta(design: Design, beta: object) -> float:
    limit = MAX_NONLINEAR_BETA.get(design.problem.signal, MAX_BETA)
    return named("beta", lambda: within(to_number(beta, kappa=design.kappa), -limit, limit))
