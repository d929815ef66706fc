"""Causes that change only which signal arrives, so that one simulation serves them all."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np

from ..analysis.prediction import is_ideal
from ..analysis.variants import Variant
from ..arrays import Reals, Response, Values
from ..errors import InputError
from ..problem.plane import Lattice
from ..problem.priors import Interval
from .agreement import Agreement
from .fitting import Explanation, Judge, Suspect
from .parameters import SIGNAL_GAIN, SIGNAL_PHASE, Parameter
from .pools import tabulated
from .signals import Source

_TYPICAL_OFFSET = 0.02
"""As a share of the sweep's width."""
_UNIT_FACTORS = (-math.sqrt(2), -math.sqrt(0.5), math.sqrt(2), math.sqrt(0.5), 2.0, 0.5)
"""What arrives over what is stated, if α is mixed up with β = −√2·α, with x, or with 2α."""
_GAINS = ((-2.05, 2.05), (-1.5, 1.5), (-1.25, 1.25), (0.8, 1.2), (0.99, 1.01))
"""The first range is taken that can be simulated, and is no more than `_WIDEST` sweeps wide. The
plane starts from the second, and a squeeze or a shear, which soon outgrow any basis, the third."""
_WIDEST = 12
_SCAN = 200
"""Starts along one axis. The misfit of a gain or a phase has many minima."""


class SignalCauses:
    def __init__(self, agreement: Agreement, judge: Judge, source: Source) -> None:
        self._agreement, self._design, self._pools = agreement, agreement.design, agreement.pools
        self._judge, self._source, self._kind = judge, source, source.problem.signal_kind

    def __iter__(self) -> Iterator[Suspect]:
        signals, received = self._pools.signals, self._design.prediction.received
        at_rest = np.full(len(signals), received(np.zeros(1, signals.dtype))[0])
        yield Suspect("no_signal", self._fixed(self._pools.mean(at_rest)))
        if self._source.added_noise and not self._source.fresh_phase:
            noisy = Source(self._source.problem, with_noise=True)
            chances = noisy.chances(received, signals, self._pools.bandwidth)
            yield Suspect("signal_noise", self._fixed(self._pools.mean(chances)))
        least, most = self._wide[1]
        gain = SIGNAL_GAIN._replace(
            least=(0 if self._kind.is_complex else least) - 1, most=most - 1
        )
        yield self._scanned(gain, lambda step: (1 + step) * signals)
        yield from self._in_plane() if self._kind.is_complex else self._on_line()
        factors = [x for x in _UNIT_FACTORS if least <= x <= most and self._kind.translates]
        fits = [
            self._fixed(self._arriving(x * signals))._replace(steps=np.array([x])) for x in factors
        ]
        if fits:
            yield Suspect("signal_units", min(fits, key=lambda fit: fit.misfit))

    def gain_and_phase(self, gain_step: float) -> Explanation:
        """Of a complex signal, from a gain that fits alone."""
        signals, (least, most) = self._pools.signals, self._wide[1]
        angles = np.linspace(SIGNAL_PHASE.least, SIGNAL_PHASE.most, _SCAN // 4)
        return self._judge.fitted(
            lambda x: self._with_references(
                self._arriving((1 + x[0]) * np.exp(1j * x[1]) * signals)
            ),
            [SIGNAL_GAIN._replace(least=max(least, 0) - 1, most=most - 1), SIGNAL_PHASE],
            [(step, angle) for step in (0.0, gain_step) for angle in angles],
        )

    def _in_plane(self) -> Iterator[Suspect]:
        signals = self._pools.signals
        yield self._scanned(SIGNAL_PHASE, lambda step: np.exp(1j * step) * signals)
        yield Suspect("signal_sign", self._fixed(self._arriving(signals.conj())))

    def _on_line(self) -> Iterator[Suspect]:
        signals, (low, high), gains = self._pools.signals, self._pools.span, self._wide[1]
        first, last = _span(signals, gains)
        room = max(first - low, low - high), min(last - high, high - low)
        if room[0] < room[1]:
            offset = Parameter("signal_offset", 0.0, _TYPICAL_OFFSET * (high - low), *room)
            yield self._scanned(offset, lambda step: signals + step)
        if gains[0] <= -1:
            yield Suspect("signal_sign", self._fixed(self._arriving(-signals)))

    def _with_references(self, said: Reals) -> Reals:
        return np.append(said, self._judge.stated[len(said) :])

    def _fixed(self, said: Reals) -> Explanation:
        return self._judge.fixed(self._with_references(said))

    def _scanned(self, parameter: Parameter, signals: Callable[[float], Values]) -> Suspect:
        fit = self._judge.fitted(
            lambda steps: self._with_references(self._arriving(signals(steps[0]))),
            [parameter],
            [[step] for step in (0.0, *np.linspace(parameter.least, parameter.most, _SCAN))],
        )
        return Suspect(parameter.key, fit)

    def _arriving(self, signals: Values) -> Reals:
        """The pools' chances when these signals arrive in place of the stated ones."""
        return self._pools.mean(self._wide[0](signals)) + self._rough_error

    @cached_property
    def _rough_error(self) -> Reals:
        rough = self._pools.mean(self._wide[0](self._pools.signals))
        return self._judge.stated[: len(rough)] - rough

    @cached_property
    def _wide(self) -> tuple[Response, Interval]:
        """The stated response made quick, and the gains of the signal for which it holds."""
        first = 1 if self._kind.is_complex else 0 if self._kind.translates else 2
        for gains in _GAINS[first:]:
            span = _span(self._pools.signals, gains)
            if np.ptp(span) <= _WIDEST * np.ptp(self._pools.span) or gains == _GAINS[-1]:
                with suppress(InputError):
                    return self._tabulated(span), gains
        raise InputError("no other signal can be simulated")

    def _tabulated(self, span: Interval) -> Response:
        design, bandwidth = self._design, self._pools.bandwidth
        response: Response = design.prediction.received
        if not is_ideal(design.executed):
            variants = self._agreement.variants_over(span)
            response = variants.response(Variant(variants.circuit))
        if not self._kind.is_complex:
            return tabulated(response, span, bandwidth)
        corners = span[1] / math.sqrt(2) * np.array([-1 - 1j, 1 + 1j])
        return Lattice.over(corners, bandwidth).tabulated(response)


def _span(signals: Values, gains: Interval) -> Interval:
    """Of the signals at these gains. In the plane it reaches the corners of a square about them."""
    if np.iscomplexobj(signals):
        return 0.0, math.sqrt(2) * gains[1] * float(np.abs(signals).max())
    ends = np.outer(gains, [signals.real.min(), signals.real.max()])
    return float(ends.min()), float(ends.max())
