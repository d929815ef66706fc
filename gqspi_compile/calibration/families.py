"""The sequences of a plan, by family, each scaled from the device's own parameters.

A family that measures a phase is a ladder. Its first step cannot wrap within the prior, and each
later one cannot once the earlier ones are fitted. Both quadratures of a phase are read. A step's
`phase` is in radians, for the stated shift or for one prior width of a detuning.

The oscillator is driven within a Hahn echo, as in a design's gates, so the qubit's slow drifts
cancel. It is nearly empty at each of the qubit's pulses, so the quick model holds.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..circuit import Schedule
from ..device import Device
from ..device.rules import MAX_SAMPLES
from ..printing import seconds
from ..pulses.hardware import hardware_of
from ..pulses.limits import peak_drive, refuse_clipping
from ..pulses.lines import sent_over_wanted
from ..pulses.timing import LARGEST_CHI_CHANGE
from .prior import Prior, Unknowns
from .sequences import Builder, Loop, X, Y, closed_loop, excursions

_HEADROOM = 0.92
"""Of `max_displacement`. A gain that is 5% high then still keeps within it."""
_LARGEST_CAT = 4.0
"""The branches' separation. A larger one gains little, and takes many more Fock levels."""
_LARGEST_SMEAR = 0.12
"""The separation squared, times the white dephasing over χ. Past it the state is no Gaussian."""
_LARGEST_SWING = math.pi / 2
"""χ times one excursion, in radians. A longer one hardly moves the branches farther apart."""
_LARGEST_SHIFT = 0.3
"""χ·n times a qubit pulse's length, in radians, for which the quick model is made."""
_LARGEST_BLUR = 1.0
"""Radians by which a drive's error may spread a phase. Past it, little contrast is left."""
_CONTRAST_LOST = 0.8
"""The exponent at which a decaying contrast says most of its rate."""
_HELD_AMPLITUDE, _LONGEST_HOLD = 3.0, 1.2 * math.pi
"""Of a coherent state that is left to lose photons, and χ times its wait. By then its branches have
been farthest apart, and a longer wait mostly measures the qubit's T₂."""
_LEAST_TRANSFER = 1.5
"""The large kick of a transfer. With less, the small one is so large that it reaches no pole."""
_QUADRATURES = {"x": X, "y": Y}
REST = "decay", "rest"
"""The family and the label of the sequence that only reads the qubit."""


class Experiment(NamedTuple):
    family: str
    label: str
    schedule: Schedule


Built = Iterator[tuple[str, Builder]]


def experiments(device: Device) -> list[Experiment]:
    """No two are the same."""
    maker = _Families(device)
    found: dict[Schedule, Experiment] = {}
    for family, built in {
        REST[0]: maker.decay(),
        "Ramsey": maker.ramsey(),
        "echo": maker.echo(),
        "pulse train": maker.trains(),
        "alternating train": maker.alternating_trains(),
        "out and back": maker.out_and_back(),
        "slow out and back": maker.slow_out_and_back(),
        "opposite squares": maker.opposite_squares(),
        "equal squares": maker.equal_squares(),
        "photon loss": maker.photon_loss(),
        "transfer": maker.transfer(),
    }.items():
        for label, builder in built:
            schedule = builder.schedule(device, inside=0, probe_turn=0.0)
            found.setdefault(schedule, Experiment(family, label, schedule))
    return list(found.values())


class _Families:
    def __init__(self, device: Device) -> None:
        self.device, self.hardware = device, hardware_of(device)
        hardware, stated = self.hardware, Unknowns.of(device)
        self.widths = Prior.of(device).widths
        self.chi, self.ramp = abs(hardware.chi), hardware.ramp * hardware.dt
        self.t1, self.t2 = 1 / self.widths.flips, 1 / self.widths.qubit_dephasing
        self.photons_at_pulse = _LARGEST_SHIFT / (self.chi * hardware.pulse * hardware.dt)
        self.largest_move = min(hardware.max_displacement, self._within_full_scale())
        limits = [_HEADROOM * self.largest_move, _LARGEST_CAT / 2 / (self.chi * self.ramp)]
        # No design drives so far that the Kerr terms rival χ.
        if kerr := max(abs(stated.chi_prime), 2 * abs(stated.kerr)):
            limits.append(math.sqrt(LARGEST_CHI_CHANGE * abs(stated.chi) / (2 * kerr)))
        self.top = min(limits)
        dephasing = self.widths.oscillator_dephasing
        self.cat = min(_LARGEST_CAT, math.sqrt(_LARGEST_SMEAR * self.chi / dephasing))

    def _within_full_scale(self) -> float:
        """The largest displacement that does not clip. Qubit pulses that would are refused."""
        hardware, device = self.hardware, self.device
        (flip,) = self._new().turn(math.pi, X).pulses
        peak = sent_over_wanted(device)["qubit"] * abs(flip.amplitude) / math.tau
        refuse_clipping(device, "qubit", peak)
        unit = peak_drive(device, "oscillator", 1.0, hardware.ramp)
        return float((device.oscillator_full_scale or math.inf) / unit)

    def _new(self) -> Builder:
        return Builder(self.hardware)

    def _samples(self, time: float) -> int:
        """A playable wait. Two of them leave room for the pulses within a waveform's limit."""
        return self.hardware.playable(min(max(time, 0) / self.hardware.dt, 0.45 * MAX_SAMPLES))

    def _time(self, samples: int) -> str:
        return seconds(samples * self.hardware.dt)

    def decay(self) -> Built:
        """The readout, T₁, and the population to which the qubit settles."""
        yield REST[1], self._new().idle(self.hardware.pulse)
        yield "flip", self._new().turn(math.pi, X)
        for wait in (self._samples(share * self.t1) for share in (0.4, 1.2)):
            yield f"flip, {self._time(wait)}", self._new().turn(math.pi, X).idle(wait)
        yield f"rest, {self._time(wait)}", self._new().idle(wait)

    def ramsey(self) -> Built:
        """The qubit's detuning. It stays far shorter than T₂, where T₂* need not be known."""
        for phase in (0.5, 2, 8):
            wait = self._samples(min(phase / (math.tau * self.widths.qubit_detuning), self.t2 / 10))
            for name, axis in _QUADRATURES.items():
                builder = self._new().turn(math.pi / 2, X).idle(wait).turn(math.pi / 2, axis)
                yield f"{self._time(wait)}, {name}", builder

    def echo(self) -> Built:
        """The qubit's T₂."""
        for half in (self._samples(share * self.t2 / 2) for share in (0.25, 0.8)):
            yield self._time(2 * half), self._new().echo(half, half, X)

    def trains(self) -> Built:
        """Half turns about one axis add up the error of the qubit's gain."""
        for count in (0, 2, 6, 18):
            if count * math.pi * self.device.rotation_error <= _LARGEST_BLUR:
                yield from self._train(f"{count} π", [X] * count, X)

    def alternating_trains(self) -> Built:
        """Half turns back and forth add up the tilt of their axis, which the anharmonicity sets."""
        for pairs in (2, 7, 24):
            yield from self._train(f"{pairs} pairs", [X, X + math.pi] * pairs, Y)

    def _train(self, label: str, axes: list[float], first_axis: float) -> Built:
        for name, builder in ("pole", self._new()), ("equator", self._new()):
            if name == "equator":
                builder.turn(math.pi / 2, first_axis)
            for axis in axes:
                builder.turn(math.pi, axis)
            if builder.pulses:
                yield f"{label}, {name}", builder

    def out_and_back(self) -> Built:
        """To +α and −α, with a wait there in one half of the echo only. The ramps cancel, however
        the line distorts them. What is left is the photons' shift of the qubit, χ·n + χ′·n²."""
        shortest = self.hardware.shortest * self.hardware.dt
        for radius, phases in ((self.top / 2, (2, 6, 18, 54)), (self.top, (18, 54))):
            for phase in phases:
                size = min(radius, math.sqrt(phase / (2 * self.chi * shortest)))
                wait = min(phase / (2 * size), self.cat) / (self.chi * size)
                yield from self._out_and_back(size, wait)

    def slow_out_and_back(self) -> Built:
        """The same, for long enough that the phase is 2|α|²·sin χt. That tells χ from the gain."""
        swing = min(_LARGEST_SWING, self.chi * self.t2 / 8)
        for share in (0.5, 1):
            size = min(self.top, share * self.cat / (2 * math.sin(swing / 2)))
            yield from self._out_and_back(size, swing / self.chi)

    def _out_and_back(self, size: float, time: float) -> Built:
        wait = self._samples(min(time, _LARGEST_SWING / self.chi - self.ramp))
        loop, size = self._loop(size, [1, -1], wait)
        brief = closed_loop(self.hardware, [size, -size], 0)
        brief = brief._replace(waits=(*brief.waits[:-1], 2 * wait))
        phase = 2 * size**2 * math.sin(self.chi * wait * self.hardware.dt)
        if 2 * phase * self.device.kick_error <= _LARGEST_BLUR or phase < math.pi:
            for name, axis in _QUADRATURES.items():
                builder = self._new().echo(loop, brief, axis)
                yield f"α {size:.3g}, {self._time(wait)}, {name}", builder

    def opposite_squares(self) -> Built:
        """To α, iα, −α and −iα, and after the echo the other way round. What is left of the phase
        is 8|b|²/χ times the oscillator's detuning at that radius, with b a side's kick."""
        for radius in (self.top / 3, self.top):
            for phase, largest in ((0.6, 1.3), (2.2, 1.8), (8, 2.5)):  # Steps that differ at any χ.
                kick = math.sqrt(
                    phase * self.chi / (8 * math.tau * self.widths.oscillator_detuning)
                )
                loop, label = self._square(radius, min(kick, largest))
                mirrored = loop._replace(moves=loop.moves.conj())
                for name, axis in _QUADRATURES.items():
                    yield f"{label}, {name}", self._new().echo(loop, mirrored, axis)

    def equal_squares(self) -> Built:
        """The same way round twice, so that no phase is left. The branches' photon numbers differ
        by 2α|b|, and white dephasing γ leaves a contrast of exp(−16γα|b|³/χ)."""
        for share in (1, 0.45, 0.2, 0.07):
            rate = share * self.widths.oscillator_dephasing
            kick = (_CONTRAST_LOST * self.chi / (16 * rate * self.top)) ** (1 / 3)
            loop, label = self._square(self.top, kick)
            yield label, self._new().echo(loop, loop, X)

    def _square(self, radius: float, kick: float) -> tuple[Loop, str]:
        kick = min(kick, self.cat / math.sqrt(2))
        size = min(radius, kick / (self.chi * self.ramp))
        side = min(kick / size, _LARGEST_SWING / 2) / self.chi
        wait = self._samples(side - self.ramp)
        loop, size = self._loop(size, [1, 1j, -1, -1j], wait)
        return loop, f"α {size:.3g}, {self._time(wait)}"

    def _loop(self, size: float, directions: list[complex], wait: int) -> tuple[Loop, float]:
        """Of this size, or smaller if a wait that was rounded up would take it past a limit."""
        loop = closed_loop(self.hardware, directions, wait)
        turns = np.exp(0.5j * self.chi * np.outer([1, -1], loop.times(self.hardware)))
        paths = (loop.moves * turns).cumsum(1) / turns
        # A lab may judge by −i∫ε, which a loop does not quite bring back before the next starts.
        pushed = np.abs(loop.moves.cumsum())
        reach = max(np.abs(paths).max(), np.abs(loop.moves).max(), pushed.max() + pushed[-1])
        apart = np.abs(paths[0] - paths[1]).max()
        size = min(size, _HEADROOM * self.largest_move / reach, self.cat / apart)
        return loop._replace(moves=size * loop.moves), float(size)

    def photon_loss(self) -> Built:
        """A coherent state that χ splits and the echo joins again. Each photon that is lost in
        between tells the branches apart."""
        size = min(_HELD_AMPLITUDE, self.top, math.sqrt(self.photons_at_pulse))
        fading = 2 * size**2 * self.widths.loss  # The branches' mean separation squared is 2|α|².
        best = min(self.t2 / 2, _CONTRAST_LOST / fading, _LONGEST_HOLD / self.chi)
        for wait in (self._samples(share * best) for share in (0.5, 1)):
            first = Loop(np.array([size + 0j]), (wait,))
            builder = self._new().echo(first, first.samples(self.hardware), X)
            yield f"α {size:.3g}, {self._time(2 * wait)}", builder

    def transfer(self) -> Built:
        """A large kick writes the qubit's first state into the oscillator. A small one then turns
        both states to the same pole, so that what is misread is the readout's own error."""
        for radius in (self.top / 3, self.top):
            largest = min(2 * _LARGEST_CAT, 2 * math.sqrt(self.photons_at_pulse), radius)
            if largest < _LEAST_TRANSFER:
                continue
            out, back = self._echoed_kick(largest, radius)
            # The small kick's geometric phase is a quarter turn, of opposite sign for each state.
            halves = [
                loop._replace(moves=1j * loop.moves)
                for loop in self._echoed_kick(math.pi / 2 / largest, radius)
            ]
            for name, axis in ("y", Y), ("−y", -Y):
                builder = self._new().follow(out).turn(math.pi, X).follow(back)
                yield f"α {abs(out.moves[0]):.3g}, {name}", builder.echo(halves[0], halves[1], axis)

    def _echoed_kick(self, kick: float, radius: float) -> list[Loop]:
        """The two halves of a gate that moves the branches `kick` apart."""
        wait = self._samples(math.asin(min(kick / (2 * radius), 1)) / self.chi - self.ramp)
        size = kick / (2 * math.sin(self.chi * (wait * self.hardware.dt + self.ramp)))
        out = excursions(self.hardware, [size], wait)
        return [out, out._replace(moves=-out.moves)]
