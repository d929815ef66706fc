"""Native gates under a device's noise, as kicks with pauses between them, and the way back.

On a device without pulses this is exactly the circuit that the passes produce. With pulses it is
a model of the waveforms. Each gate is then the ideal one, plus three things that its path adds:
dephasing spreads the state along the kick, χ·n acts during the echo, and so does Kerr throughout.
"""

import math
from collections.abc import Callable

import numpy as np

from ...arrays import Reals
from ...circuit import Miscalibration, Pulse
from ...circuit.ops import FLIP, HADAMARD
from ...passes.noise import decay_per_second, duration, entangler_times
from ...pulses.hardware import Hardware, envelope, hardware_of
from . import bloch
from .gates import NativeGates, Plan
from .stages import Stages, StageSlopes

_DIFFERENCE = 1e-6
"""The step in a kick or a displacement by which gate times are differenced."""
_SIMPSON_END = 1 / 6
"""Of a gate's time, the share whose noise acts at each end when the rest acts at its echo.

A cat decoheres as the square of its size, which this rule integrates exactly.
"""


class Staging:
    """Maps the gates of one plan to stages.

    Args:
        plan: What stays fixed.
        errors: The drives' errors. Detunings are not modelled.
        whole_echoes: Run each echoed gate as one kick. That is twice as quick as two halves
            about a π pulse, and leaves out the errors of that pulse.
    """

    def __init__(
        self,
        plan: Plan,
        errors: Miscalibration = Miscalibration(),  # noqa: B008 (it is frozen)
        *,
        whole_echoes: bool = True,
    ) -> None:
        device, count = plan.device, len(plan.has_pulse) - 1
        self.plan, self.errors, self.rates = plan, errors, decay_per_second(device)
        hardware = hardware_of(device) if device.has_pulses else None
        halved = device.entangler == "ecd" and not whole_echoes
        # Within a halved gate is its echo and, with pulses, a twist on each side of that.
        inner, gates = halved * (3 if hardware else 1), np.arange(count)
        pauses = (1 + inner) * count + 2
        before = (1 + inner) * gates + (gates >= plan.split)
        after, echoes = before + 1 + inner, (before + 1 + inner // 2)[: count * halved]
        self.split, self.kicked = (1 + inner) * plan.split + 1, np.zeros(pauses, bool)
        self.kicked[before] = self.kicked[after - 1] = True
        self.pause_of_gap = np.append(before, pauses - 1)
        self._parts = np.array([0.5, -0.5] if halved else [1.0]) * (1 + errors.kick)
        self.kerr = hardware.kerr + hardware.chi_prime / 2 if hardware else 0.0

        # The seconds of decay before each pause's pulse and after it: [side, pause(, gate)].
        end = _SIMPSON_END if halved and hardware else 0.5
        self._shares, self._fixed = np.zeros((2, pauses, count)), np.zeros((2, pauses))
        self._shares[1, before, gates] = self._shares[0, after, gates] = end
        self._shares[:, echoes, gates[: len(echoes)]] = 0.5 - end
        self._fixed[:, self.pause_of_gap] = plan.has_pulse * duration(Pulse(0, 0), device) / 2
        self._fixed[[1, 0], [self.split - 1, self.split]] += float(device.signal_time) / 2
        self._jitters = np.zeros(pauses)
        self._jitters[np.insert(self.pause_of_gap, plan.split, self.split - 1)] = plan.jitters
        gap_of_pause = np.searchsorted(self.pause_of_gap, np.arange(pauses), side="right")
        trailing = np.append(1, plan.signs)[gap_of_pause]
        self._signs = np.array([np.append(1, trailing[:-1]), trailing])

        self._angles, self._twists = np.zeros((2, pauses))
        is_plain = hardware is None or len(hardware.echo_axes) == 1
        self._angles[echoes] = math.pi * (1 + errors.rotation * is_plain)
        self._twist_rates = np.zeros((pauses, count))
        if hardware and halved:
            self._twists[echoes] = _echo_twist(hardware) * trailing[echoes]
            # An echo undoes the twist of half a gate and half a pulse, but its errors see it.
            rates = hardware.chi * trailing[echoes] / 2
            for beside in (echoes - 1, echoes + 1):
                self._twist_rates[beside, gates] = rates
                self._twists[beside] = rates * (hardware.pulse - hardware.echo) * hardware.dt
        self._after_kick, self._before_kick = np.tile(np.eye(4), (2, pauses, 1, 1))
        if device.entangler == "cd-x":
            self._after_kick[after] = self._before_kick[before] = bloch.of_unitary(HADAMARD.matrix)
        elif device.entangler == "ecd" and not halved:
            self._after_kick[after] = bloch.of_unitary(FLIP.matrix)

    def __call__(
        self, gates: NativeGates, timed_as: NativeGates | None = None
    ) -> tuple[Stages, Callable[[StageSlopes], NativeGates]]:
        """With `timed_as`, the gates take the times of those others, whatever their own sizes."""
        gaps, rates, strength = self.pause_of_gap, self.rates, 1 + self.errors.rotation
        times, exposures = self._times(gates if timed_as is None else timed_as)
        sides = self._fixed + self._shares @ times[0]
        angles, turns = self._angles.copy(), np.zeros(sides.shape)
        angles[gaps] = strength * gates.angles - self.errors.rotation * math.pi * self.plan.folds
        turns[0, gaps], turns[1, gaps] = -gates.axes, gates.axes + gates.zs
        half, (lead, trail) = (
            bloch.about_x(angles / 2),
            bloch.drift(rates, sides, self._signs, turns),
        )
        first, second, seconds = half @ lead, trail @ half, sides.sum(0)
        spreading = 2 * rates.dephasing * (1 + self.errors.kick) ** 2 / len(self._parts)
        stages = Stages(
            first @ self._after_kick, self._before_kick @ second,
            self._twists + self._twist_rates @ times[0], seconds,
            rates.dephasing * seconds + self._jitters, self.kicked,
            np.outer(gates.alphas, self._parts).ravel(),
            np.repeat(spreading * exposures[0], len(self._parts)), self.split, rates, self.kerr,
        )  # fmt: skip

        def pullback(slopes: StageSlopes) -> NativeGates:
            by_first = slopes.entries @ self._after_kick.mT
            by_second = self._before_kick.mT @ slopes.exits
            at_sides = np.array([first.mT @ by_first, by_second @ second.mT])
            at_middle = by_first @ first.mT + second.mT @ by_second
            by_lead, by_trail = bloch.slope_about_z(at_sides)[:, gaps]
            by_sides = bloch.slope_in_time(rates, self._signs, at_sides)
            by_sides += slopes.seconds + rates.dephasing * slopes.dephasings
            by_times = by_sides.ravel() @ self._shares.reshape(by_sides.size, -1)
            by_times += slopes.twists @ self._twist_rates
            by_exposures = spreading * slopes.spreads.reshape(-1, len(self._parts)).sum(1)
            by_timing = by_times * times[1:] + by_exposures * exposures[1:]
            by_kicks, by_displacements = by_timing * (timed_as is None)
            by_alphas = slopes.alphas.reshape(-1, len(self._parts)) @ self._parts
            by_alphas += math.sqrt(2) * by_kicks * np.exp(1j * np.angle(gates.alphas))
            by_angles = strength / 2 * bloch.slope_about_x(at_middle[gaps])
            return NativeGates(by_angles, by_trail - by_lead, by_trail, by_alphas, by_displacements)

        return stages, pullback

    def _times(self, gates: NativeGates) -> tuple[Reals, Reals]:
        """Durations and exposures, each as [value or slope in the kick or displacement, gate]."""
        kicks = math.sqrt(2) * np.abs(gates.alphas) + _DIFFERENCE * np.array([[0], [1], [0]])
        displacements = gates.displacements + _DIFFERENCE * np.array([[0], [0], [1]])
        times, exposures = both = np.array(entangler_times(self.plan.device, kicks, displacements))
        both[:, 1:] = (both[:, 1:] - both[:, :1]) / _DIFFERENCE
        return times, exposures


def _echo_twist(hardware: Hardware) -> float:
    """To first order in χ·n, an echo is two quarter turns about X with this twist between them."""
    shape = envelope(hardware.pulse)
    mean_sine = np.sin(np.pi * (shape.cumsum() - shape / 2)).mean()
    total, heading = 0.0, 0.0
    for number, axis in enumerate(hardware.echo_axes):
        # Seen from the start, each half turn mirrors the equator about its own axis.
        seen = heading + (-1) ** number * axis
        total += (-1) ** number * math.cos(seen)
        heading += 2 * (-1) ** number * axis
    return hardware.chi * hardware.pulse * hardware.dt * float(mean_sine) * total
