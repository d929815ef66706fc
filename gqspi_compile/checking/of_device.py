"""Causes that need a new simulation: a device's parameters, or a real signal's phase."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..analysis.variants import Variant
from ..arrays import Reals
from ..errors import InputError
from ..passes import with_signal_phase
from ..progress import progress
from ..workers import side_by_side
from .agreement import Agreement
from .fitting import Explanation, Judge, Suspect
from .parameters import SIGNAL_GAIN, SIGNAL_PHASE, DeviceModel, Parameter

_ROUNDS, _REACH, _SETTLED = 5, 3.0, 0.08
"""A parameter is simulated at its best step so far, at most `_REACH` times further out than before,
until that step is within this share of one that was simulated."""
_HOPELESS = 0.5
"""A parameter that mends less than this share of what another cause does is not refined."""
_SCAN = 50
"""Starts along one parameter."""
_JOINT_ROUNDS = 5
"""Of a fit of several parameters, in which each round simulates every one."""
_ALIKE = ("anharmonicity", "heating_rate", "qubit_thermal", "qubit_t1", "initial_excited")
"""In such a fit, the other parameters stand in for these."""
_FURTHEST = 4
"""Typical steps. Many parameters that were each free to go further could fit anything."""
_PHASES = (-0.8, -0.4, 0.4, 0.8)
"""Where a fit of the signal's gain and phase may start."""


class DeviceCauses:
    def __init__(self, agreement: Agreement, judge: Judge) -> None:
        self._agreement, self._judge = agreement, judge
        self.model = DeviceModel(agreement.design)
        self._known: dict[frozenset[tuple[str, float]], Reals] = {}

    def readout(self) -> Suspect:
        misread = partial(self._misread, self._judge.stated)
        return Suspect("readout", self._judge.fitted(misread, self.model.readout, [(0, 0)]))

    def each(self, least_misfit: float, gain_step: float) -> list[Suspect]:
        """Every parameter alone, beside other causes whose best has `least_misfit`.

        Much of a phase's effect is that of the gain cos φ, so `gain_step` says where to look.
        """
        starts = {
            parameter: [min(parameter.typical, parameter.most), -parameter.typical][
                : 2 - parameter.is_noise
            ]
            for parameter in self.model.parameters
        }
        if not self._agreement.design.problem.signal_kind.is_complex:
            angle = max(math.acos(np.clip(1 + gain_step, -0.99, 1)), SIGNAL_PHASE.typical)
            starts[SIGNAL_PHASE] = [-angle, angle]

        def tried(parameter: Parameter) -> Suspect | None:
            try:
                return Suspect(
                    parameter.key, self._along(parameter, starts[parameter], least_misfit)
                )
            except InputError:  # A device that cannot be simulated is no suspect.
                return None
            finally:
                advance()

        with progress("causes", len(starts), " parameters") as advance:
            _ = self._rough_error  # Before the threads all ask for it.
            return list(filter(None, side_by_side(tried, [(parameter,) for parameter in starts])))

    def gain_and_phase(self, gain_step: float, phase: float) -> Explanation:
        """Of a real signal, from the gain and the phase that each fit alone."""
        parameters = [SIGNAL_GAIN, SIGNAL_PHASE]
        return self._judge.fitted(
            lambda steps: self._chances(parameters, steps),
            parameters,
            [(0.0, phase), *(((1 + gain_step) / math.cos(x) - 1, x) for x in _PHASES)],
            rounds=_JOINT_ROUNDS,
        )

    def all_parameters(self, singles: Sequence[Suspect]) -> Explanation:
        """All at once, from the one that fits best alone."""
        parameters = [
            x._replace(
                least=max(x.least, -_FURTHEST * x.typical), most=min(x.most, _FURTHEST * x.typical)
            )
            for x in self.model.parameters
            if x.key not in _ALIKE
        ]
        keys = [parameter.key for parameter in parameters]
        start = np.zeros(len(keys) + len(self.model.readout))
        if own := [suspect for suspect in singles if suspect.key in keys]:
            best = min(own, key=lambda suspect: suspect.fit.cost)
            start[keys.index(best.key)] = best.fit.steps[0]
        return self._judge.fitted(
            lambda x: self._misread(self._chances(parameters, x[: len(keys)]), x[len(keys) :]),
            [*parameters, *self.model.readout],
            [start.tolist()],
            rounds=_JOINT_ROUNDS,
        )

    def _along(self, parameter: Parameter, wanted: list[float], least_misfit: float) -> Explanation:
        """Interpolate between a few simulations, and add one wherever that fits best."""
        from scipy.interpolate import CubicSpline

        judge, steps = self._judge, [0.0]
        for _ in range(_ROUNDS):
            steps = sorted({*steps, *wanted})
            spline = CubicSpline(steps, [self._chances([parameter], np.array([x])) for x in steps])
            reach = _REACH * max(map(abs, steps))
            near = parameter._replace(
                least=max(parameter.least, -reach), most=min(parameter.most, reach)
            )
            starts = [[x] for x in (*steps, *np.linspace(near.least, near.most, _SCAN))]
            fit = judge.fitted(partial(_at_first, spline), [near], starts)
            best, before = float(fit.steps[0]), judge.unexplained.misfit
            is_settled = min(abs(best - x) for x in steps) < _SETTLED * max(
                parameter.typical, abs(best)
            )
            is_hopeless = before - fit.misfit < _HOPELESS * (before - least_misfit)
            is_within = steps[0] <= best <= steps[-1]
            if is_settled or (is_hopeless and is_within):
                break
            # Far out, the two signs look alike until both have been simulated.
            wanted = (
                [best]
                if is_within or not parameter.least <= -best <= parameter.most
                else [best, -best]
            )
        return fit

    def _chances(self, parameters: Sequence[Parameter], steps: Reals) -> Reals:
        keys = (parameter.key for parameter in parameters)
        return self._simulated(dict(zip(keys, steps.tolist(), strict=True))) + self._rough_error

    @cached_property
    def _rough_error(self) -> Reals:
        return self._judge.stated - self._simulated({})

    def _simulated(self, steps: Mapping[str, float]) -> Reals:
        """Roughly, with the hardware's parameters, or the signal's, off by these steps."""
        steps = {key: step for key, step in steps.items() if step}
        if (name := frozenset(steps.items())) not in self._known:
            gain, phase = 1 + steps.pop(SIGNAL_GAIN.key, 0.0), steps.pop(SIGNAL_PHASE.key, 0.0)
            circuit = self.model.circuit(steps)
            response = self._agreement.variants.response(
                Variant(with_signal_phase(circuit, phase) if phase else circuit)
            )
            said = self._agreement.pools.of(lambda values: response(gain * values))
            warmer = steps.get("initial_excited", 0.0) * np.array([1, -1])
            self._known[name] = np.append(said, self._judge.stated[len(said) :] + warmer)
        return self._known[name]

    def _misread(self, chances: Reals, steps: Reals) -> Reals:
        """The chances when the two readout errors are larger by these steps."""
        zero, one = (parameter.stated for parameter in self.model.readout)
        is_of_one = np.ones(len(chances), bool)
        is_of_one[:-2] = self._agreement.design.circuit.inside
        excited = (np.where(is_of_one, chances, 1 - chances) - zero) / (1 - zero - one)
        more_ones = steps[0] * (1 - excited) - steps[1] * excited
        return chances + np.where(is_of_one, more_ones, -more_ones)


def _at_first(curve: Any, steps: Reals) -> Reals:
    return curve(steps[0])
