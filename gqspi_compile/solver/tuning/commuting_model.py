"""`CommutingEngine` through its family."""

from typing import Any

from ..families.mirrored import Mirrored
from ..search.descent import model_of
from .commuting import CommutingEngine


def CommutingModel(family: Mirrored) -> Any:
    engine = CommutingEngine(family)
    model: Any = model_of(family, engine)
    model.work = engine.work
    return model
