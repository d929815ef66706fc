"""What a backend is."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..arrays import Counts, Reals, Values
from ..circuit import Circuit
from ..problem.priors import Interval

TOLERANCE = 1e-5
"""A backend must follow the prediction this closely: above every simulator's own error, and below
what ten billion shots resolve."""


class Sampler(ABC):
    """A backend: one circuit, prepared once for every β in a range, then sampled many times.

    A subclass is built as `Subclass(circuit, beta_range, **options)`, where the options are its
    own keyword-only arguments. Values are always β, or α for a complex signal, and never in the
    lab's units. Its class attributes say what it understands, and it is handed nothing else.

    Args:
        circuit: The circuit as it runs, with its noise.
        beta_range: Where the values will lie. For a complex signal it is a range of |α|.

    >>> from gqspi_compile.runner import Sampler
    >>> class Coin(Sampler):
    ...     follows_model = False
    ...     def __init__(self, circuit, beta_range):
    ...         self.chance = 0.5
    ...     def sample(self, betas, shots, rng):
    ...         return rng.binomial(shots, self.chance, len(betas))
    """

    batch_size = 1000
    """How many values of β to pass to `sample` at once."""
    follows_model = True
    """False if results may rightly differ from the design's prediction, as on hardware."""
    takes_complex = False
    """True if values may be complex amplitudes. Otherwise a complex signal is refused."""
    runs_pulses = False
    """True if it follows the waveforms of `circuit.pulsed_on`. Otherwise it gets gates alone."""
    averages_miscalibration = False
    """True if it allows for `circuit.rotation_error` and `circuit.kick_error` itself.

    Otherwise one sampler is built for each of several miscalibrated circuits, and shots are shared
    among them.
    """
    details: Mapping[str, Any] = {}
    """What a result should state, such as the frame and the cutoff."""

    @abstractmethod
    def __init__(self, circuit: Circuit, beta_range: Interval) -> None: ...

    @abstractmethod
    def sample(self, betas: Values, shots: int, rng: np.random.Generator) -> Counts:
        """For each β, how many of `shots` shots reported "inside"."""

    def probability(self, betas: Values) -> Reals | None:
        """The exact chance of "inside" for each β, or None if the backend can only sample."""
        return None
