"""The error of a circuit on a device with pulses, at a small share of what its waveforms take."""

from dataclasses import replace

from ...errors import InputError
from ...problem.rules import PLAIN_ERROR
from ..families.family import Candidate
from ..families.free import Free
from ..families.mirrored import Mirrored
from .accuracy import ROUGH
from .driven import Driven


def estimated_error(untuned: Candidate) -> float | None:
    """With the builder's own radii. None if the search's model of pulses cannot hold it."""
    family = untuned.family
    assert isinstance(family, Free | Mirrored)
    plain = family.problem.replace(**PLAIN_ERROR)
    candidate = Driven.around(Candidate(replace(family, problem=plain), untuned.params))
    try:
        engines = ROUGH.engines(candidate)
        if engines.cutoffs.displaced:
            return None
        objective, model = ROUGH.fit_by(engines, candidate)
    except InputError:
        return None
    return objective.reading(family.inside).cost(model(candidate.params)[0])
