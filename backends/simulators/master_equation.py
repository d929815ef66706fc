"""The `qutip` backend: the Lindblad master equation, from QuTiP's operators and solver.

It shares no gate matrix and no noise channel with the other backends.
"""

from gqspi_compile import InputError
from gqspi_compile.arrays import Response
from gqspi_compile.circuit import Circuit, Timed
from gqspi_compile.errors import unknown
from gqspi_compile.files.schema import named, to_whole
from gqspi_compile.simulation.fock import FrameName
from gqspi_compile.simulation.noisy.response import NoisyResponse
from gqspi_compile.simulation.response import averaged_over_draws
from gqspi_compile.simulation.surface import corner

from .basis import check_modelled, frame_and_levels, too_low
from .exact import ResponseSampler
from .lindblad import DECAY_RATES, LindbladResponse

MAX_CUTOFF = 800
_MOST_LEVELS = 720
"""What the ideal circuit may need, so that the margin on top stays within `MAX_CUTOFF`."""
_QUICK_LABORATORY = 100
"""Up to here one laboratory state costs less than a displaced one for each β."""
_QUICK_LABORATORY_IN_PLANE = 400
"""The same for a complex signal, whose interpolant needs the square of as many values."""
_TIMINGS = ("between", "during")
_WIDE_DRAW = 2.0
"""The basis is chosen for a drifting turn this many standard deviations from its mean."""


class QutipSampler(ResponseSampler):
    """`noise_timing` is `between` gates, as the design predicts, or `during` them."""

    averages_miscalibration = False

    def __init__(
        self,
        circuit: Circuit,
        beta_range: tuple[float, float],
        *,
        cutoff: int | None = None,
        noise_timing: str | None = None,
    ) -> None:
        if noise_timing not in (None, *_TIMINGS):
            raise InputError(unknown("noise_timing", noise_timing, _TIMINGS))
        if noise_timing is not None and not any(isinstance(op, Timed) for op in circuit.ops):
            raise InputError("noise_timing would be ignored without a noisy device; leave it out")
        check_modelled(circuit, "qutip", DECAY_RATES)
        self._circuit, self._during = circuit, noise_timing == "during"
        self._cutoff = None if cutoff is None else named("cutoff", to_whole, cutoff, 2, MAX_CUTOFF)
        self.follows_model = not self._during
        low, high = beta_range
        self._solved: tuple[float, Response] | None = None
        if circuit.signal_kind.is_complex and low < high and cutoff is None:
            # Many values will need a surface. Solving for its corners now saves solving twice.
            frame, levels = _basis(circuit, 0.0, corner(high))
            if frame == "laboratory":
                self._solved = corner(high), self._response_in(frame, levels, 0.0, corner(high))
        super().__init__(circuit, beta_range, self.response_within(low, high))

    def response_within(self, low: float, high: float) -> Response:
        if self._solved is not None and high <= self._solved[0]:
            return self._solved[1]
        return self._response_in(*_basis(self._circuit, low, high), low, high)

    def _response_in(self, frame: FrameName, levels: int, low: float, high: float) -> Response:
        if self._cutoff is not None:
            if self._cutoff < levels:
                raise too_low(self._cutoff, frame, levels)
            levels = self._cutoff
        self.details = {"frame": frame, "cutoff": levels}

        def engine(fixed: Circuit, low: float, high: float) -> Response:
            return LindbladResponse(fixed, frame, levels, during=self._during)

        if self._circuit.drifts:
            return averaged_over_draws(self._circuit, low, high, engine)
        return engine(self._circuit, low, high)

    def _shares_rows(self) -> bool:
        return self.details["frame"] == "laboratory"


def _basis(circuit: Circuit, low: float, high: float) -> tuple[FrameName, int]:
    if circuit.decays:
        converged = NoisyResponse(circuit.drawn(_WIDE_DRAW), low, high)
        return converged.frame, converged.cutoff
    quick = _QUICK_LABORATORY_IN_PLANE if circuit.signal_kind.is_complex else _QUICK_LABORATORY
    frame, levels = frame_and_levels(circuit, (low, high), None, quick, _MOST_LEVELS)
    # The margin keeps QuTiP's truncated exponentials right on the levels that hold weight.
    return frame, int(1.1 * levels) + 6
