"""The errors of many circuits that differ a little from the one that a design runs."""

from dataclasses import asdict, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Response
from ..circuit import Circuit, Decay, Measure, Signal
from ..errors import confirm
from ..passes.noise import decay_per_second
from ..problem import Problem
from ..problem.points import Points
from ..pulses import Rates
from ..simulation.averages import averaged
from ..simulation.fock import levels_needed
from ..simulation.noisy.response import MAX_CUTOFF
from .prediction import Prediction

if TYPE_CHECKING:
    from ..simulation.waveform import Resolution

WAVEFORM_TOLERANCE = 5e-5
"""Of an error. One coarse run through the waveforms reaches it, in a tenth of the usual time."""
_TAILS = (1e-2, 1e-3, 1e-4, 1e-5, 1e-7)
"""The weights that successive bases leave out at the worst value, which the prior seldom draws."""
_SPARE_LEVELS = 4


class Variants:
    """`nominal` is the error of the executed circuit at perfect calibration.

    With pulses, every variant runs through its waveforms at the coarsest resolution that gives
    that same error.
    """

    def __init__(self, executed: Circuit, problem: Problem) -> None:
        self.circuit, self.problem = executed.nominal(), problem
        self._prediction = Prediction(self.circuit, problem)

    @cached_property
    def nominal(self) -> float:
        return self._prediction.errors.total

    def error(
        self, circuit: Circuit, rates: Decay | None = None, *, displaced_dephasing: bool = True
    ) -> float:
        """Waveforms ignore their gates' decay, so `rates` replace the device's own for them."""
        if circuit.pulsed_on is None:
            return Prediction(circuit, self.problem).errors.total
        return self._through_waveforms(circuit, self._resolution, rates, displaced_dephasing)

    @cached_property
    def _points(self) -> Points:
        return Points.of(self.problem, self._prediction.bandwidth)

    def _through_waveforms(
        self, circuit: Circuit, resolution: "Resolution", rates: Decay | None, displaced: bool
    ) -> float:
        from ..simulation.waveform import Conditions, WaveformResponse  # It loads the compiler.

        device = circuit.pulsed_on
        assert device is not None
        conditions = replace(
            Conditions.of(device),
            rates=Rates(**asdict(decay_per_second(device) if rates is None else rates)),
            miscalibration=circuit.miscalibration,
            displaced_dephasing=displaced,
        )

        def simulator(shot: Circuit, low: float, high: float) -> Response:
            p_zero = WaveformResponse(shot, low, high, conditions, resolution)
            return lambda values: shot.p_inside(p_zero(values))

        response = averaged(circuit, *self._prediction.span, simulator)
        return self._points.errors(response(self._points.values)).total

    @cached_property
    def _resolution(self) -> "Resolution":
        from ..simulation.waveform import Resolution

        ideal = self.circuit.at_gate_level().noiseless()
        probe = ideal.with_ops([*ideal.ops[: ideal.ops.index(Signal(ideal.signal)) + 1], Measure()])
        ends, most = ideal.signal_kind.spanning(*self._prediction.span, 2), MAX_CUTOFF["laboratory"]
        for number, tail in enumerate(_TAILS):
            before, after = (
                _SPARE_LEVELS
                + (levels_needed(part, at, "laboratory", tail=tail, limit=most) or most)
                for part, at in ((probe, np.zeros(1)), (ideal, ends))
            )
            resolution = Resolution(before, max(before, after), max(0, number - 1))
            difference = (
                self._through_waveforms(self.circuit, resolution, None, True) - self.nominal
            )
            if abs(difference) < WAVEFORM_TOLERANCE:
                break
        confirm("the error through the waveforms", difference, 10 * WAVEFORM_TOLERANCE)
        return resolution
