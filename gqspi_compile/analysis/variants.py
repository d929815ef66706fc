"""The errors of many circuits that differ a little from the one that a design runs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from ..arrays import Response
from ..circuit import Circuit, Decay
from ..passes.noise import decay_per_second
from ..problem import Problem
from ..problem.points import Points
from ..problem.priors import Interval
from ..progress import progress
from ..simulation import response_of
from ..simulation.averages import averaged
from ..simulation.fock import FrameName
from ..simulation.noisy.response import first_basis, response_in
from ..workers import one_thread, side_by_side
from .prediction import Prediction

if TYPE_CHECKING:
    from ..simulation.waveform import Resolution

GATE_TOLERANCE, WAVEFORM_TOLERANCE = 3e-7, 5e-5
"""How closely a basis must give the nominal error, and so the least change that is resolved."""
ROUGH_TOLERANCE = 0.015
"""The same for rough variants, as a share of that error. Changes then err by a few percent."""
_TAILS = (1e-3, 1e-4, 1e-5)
"""The weights that successive bases leave out at the worst value, which the prior seldom draws."""
_SPARE_LEVELS = 4
_WAVEFORM_TRIALS = ((1e-5, 0, False), (1e-5, 0, True), (1e-6, 1, True))
"""The tail, the refinement and the `leakage` with which waveforms are tried, from the quickest."""
_ROUGH_TAILS = (1e-2, 1e-3)
"""Rough variants try these first, for the probe too. They all keep the third level, as they are
played on devices that differ more. They save no levels, as each gate would lose such a tail."""

Key = TypeVar("Key")


@dataclass(frozen=True)
class Variant:
    """Waveforms ignore their gates' decay, so `rates` replace the device's own for them.

    The two switches are those of `Conditions`, and only waveforms have them. With a `leakage` of
    None, the qubit's third level is kept only if the nominal error needs it.
    """

    circuit: Circuit
    rates: Decay | None = None
    displaced_dephasing: bool = True
    leakage: bool | None = None


class Variants:
    """`nominal` is the error of the executed circuit at perfect calibration.

    Every variant with noise or with pulses runs once, in the smallest basis that gives that same
    error, and without the qubit's third level if it can. That takes a fraction of the time that
    confirming a whole response does. What a variant adds is measured from `reference`.

    `rough` variants are quicker still, and only the differences between them count. A `span`
    widens the range of the signal that they hold for.
    """

    def __init__(
        self,
        executed: Circuit,
        problem: Problem,
        nominal: float,
        *,
        rough: bool = False,
        span: Interval | None = None,
    ) -> None:
        self.circuit, self.problem, self._is_rough = executed.nominal(), problem, rough
        self.nominal, self._prediction = nominal, Prediction(self.circuit, problem)
        ends = (*self._prediction.span, *(span or ()))
        self._span = min(ends), max(ends)

    @cached_property
    def reference(self) -> float:
        """`nominal` as the variants are simulated, so that the faults of their basis cancel."""
        return self.nominal if self.circuit.pulsed_on is None else self._for_waveforms[2]

    def errors(self, label: str, variants: Mapping[Key, Variant]) -> dict[Key, float]:
        """The error of each, under a line of progress. Waveforms are simulated on all cores."""
        settled = {key: self._settled(variant) for key, variant in variants.items()}
        distinct = list(dict.fromkeys(settled.values()))

        def error(variant: Variant) -> float:
            result = self.error(variant)
            advance()
            return result

        with progress(label, len(distinct), " simulations") as advance:
            if self.circuit.pulsed_on is None:
                errors = [error(variant) for variant in distinct]
            else:
                errors = side_by_side(error, [(variant,) for variant in distinct])
        return {key: errors[distinct.index(variant)] for key, variant in settled.items()}

    def error(self, variant: Variant) -> float:
        circuit = variant.circuit
        if circuit.pulsed_on is None and not (circuit.decays and self._basis is not None):
            return Prediction(circuit, self.problem).errors.total
        return self.error_of(self.response(variant))

    def response(self, variant: Variant) -> Response:
        """Its chance of "inside" for the signals that reach the oscillator."""
        circuit = variant.circuit
        if circuit.pulsed_on is not None:
            return self._through_waveforms(self._settled(variant), self._for_waveforms[0])
        if circuit.decays and self._basis is not None:
            return self._in_basis(circuit, self._basis)
        return response_of(circuit, *self._span)

    def error_of(self, response: Response) -> float:
        return self._points.errors(response(self._points.values)).total

    def _settled(self, variant: Variant) -> Variant:
        """With its `leakage` decided. The first call finds the resolution, for all threads."""
        if variant.circuit.pulsed_on is None:
            return variant
        _, leakage, _ = self._for_waveforms
        return replace(variant, leakage=leakage) if variant.leakage is None else variant

    def _gives_nominal(self, error: float, tolerance: float) -> bool:
        tolerance = max(tolerance, self._is_rough * ROUGH_TOLERANCE * self.nominal)
        return abs(error - self.nominal) < tolerance

    def _in_basis(self, circuit: Circuit, basis: tuple[FrameName, int]) -> Response:
        return averaged(circuit, *self._span, lambda shot, *_: response_in(shot, *basis))

    @cached_property
    def _basis(self) -> tuple[FrameName, int] | None:
        """None if the noise spreads the state beyond what the ideal circuit's tails suggest."""
        for tail in _TAILS:
            frame, levels = first_basis(self.circuit, *self._span, tail)
            basis = frame, levels + _SPARE_LEVELS
            error = self.error_of(self._in_basis(self.circuit, basis))
            if self._gives_nominal(error, GATE_TOLERANCE):
                return basis
        return None

    @cached_property
    def _points(self) -> Points:
        return Points.of(self.problem, self._prediction.bandwidth)

    def _through_waveforms(self, variant: Variant, resolution: "Resolution") -> Response:
        from ..simulation.waveform import Conditions, WaveformResponse  # It loads the compiler.

        circuit, rates, device = variant.circuit, variant.rates, variant.circuit.pulsed_on
        assert device is not None
        conditions = replace(
            Conditions.of(device),
            rates=decay_per_second(device) if rates is None else rates,
            miscalibration=circuit.miscalibration,
            displaced_dephasing=variant.displaced_dephasing,
            leakage=bool(variant.leakage),
        )

        def simulator(shot: Circuit, low: float, high: float) -> Response:
            p_zero = WaveformResponse(shot, low, high, conditions, resolution)
            return lambda values: shot.p_inside(p_zero(values))

        return averaged(circuit, *self._span, simulator)

    @cached_property
    def _for_waveforms(self) -> tuple["Resolution", bool, float]:
        """The quickest resolution and `leakage` that give the nominal error, and what they give."""
        with one_thread():
            for resolution, leakage in self._waveform_trials():
                variant = Variant(self.circuit, leakage=leakage)
                error = self.error_of(self._through_waveforms(variant, resolution))
                if self._gives_nominal(error, WAVEFORM_TOLERANCE):
                    break
        return resolution, leakage, error

    def _waveform_trials(self) -> Iterator[tuple["Resolution", bool]]:
        """Unless rough, all keep the probe's whole basis: its tail matters at every signal."""
        from ..simulation import waveform

        device, shot = self.circuit.pulsed_on, self.circuit.drawn(0.0)
        assert device is not None
        for tail in _ROUGH_TAILS * self._is_rough:
            ideal = waveform.ideal_resolution(shot, *self._span, tail, tail)
            yield ideal._replace(savings=()), True
        first = waveform.first_resolution(shot, *self._span, waveform.Conditions.of(device))
        for tail, refinement, leakage in _WAVEFORM_TRIALS[self._is_rough :]:
            if leakage or device.anharmonicity is not None:
                ideal = waveform.ideal_resolution(shot, *self._span, waveform.TAIL, tail)
                resolution = ideal.with_levels(first.levels_before, ideal.levels_after)
                yield resolution._replace(refinement=refinement), leakage
        yield waveform.confirmed_response(shot, *self._span).resolution, True
