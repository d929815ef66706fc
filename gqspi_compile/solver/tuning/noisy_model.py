"""Descent under noise for a number of milliseconds."""

from ..families.family import Candidate
from .fidelity import FINE


def improve(candidate: Candidate, work: int) -> Candidate:
    return FINE.improve(candidate, work // 50)


NoisyModel = None
