"""What simpler measurements would achieve, each with its own best decision rule."""

from .decision import guess_cost
from .scoring import baselines_of
from .table import Baseline, Baselines, Role

__all__ = ["Baseline", "Baselines", "Role", "baselines_of", "guess_cost"]
