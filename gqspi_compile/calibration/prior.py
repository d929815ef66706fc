"""The numbers that a fit moves, and what is assumed about them before any shot."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Reals
from ..circuit import decay_per_second
from ..device import Device
from ..device.rules import LARGEST_DETUNING, LARGEST_NONLINEARITY, LARGEST_PULSE_TURN
from ..device.uncertainty import FIGURES, typed
from ..pulses.parameters import LARGEST_SHARE

USUAL_ANHARMONICITY = 250e6
"""In hertz. Transmons lie between 150 and 350 MHz."""
_USUAL_LIFETIME = 10
"""In periods of χ. It sets the scale of a decay of which the device file says nothing."""
_SLOWEST_DECAY = 1e-4
"""Of a rate's prior width. No plan tells it from zero, and it keeps the lifetime finite."""
_INSIDE = 0.999
"""Of a device file's limit, so that a parameter is still within it when it has been rounded."""
_ROUNDING = 1e-9
"""Of a prior width. A share that the optimiser leaves so near to zero is zero."""
_DIFFERENCE = 1e-6
"""Of a prior width: the step of a finite difference."""


class Unknowns(NamedTuple):
    """A device's parameters in hertz and events a second, in forms that bounds alone keep physical.

    `loss` and `flips` are one over the oscillator's and the qubit's T₁. Both dephasings are pure.
    `inverse_anharmonicity` is 0 for a qubit of two levels.
    """

    chi: float
    chi_prime: float
    kerr: float
    oscillator_gain: float
    oscillator_detuning: float
    loss: float
    oscillator_dephasing: float
    inverse_anharmonicity: float
    qubit_gain: float
    qubit_detuning: float
    flips: float
    qubit_dephasing: float
    qubit_thermal: float
    initial_excited: float
    readout_0_as_1: float
    readout_1_as_0: float

    @classmethod
    def of(cls, device: Device) -> "Unknowns":
        rates = decay_per_second(device)
        own = {
            "loss": rates.loss,
            "oscillator_dephasing": rates.dephasing,
            "inverse_anharmonicity": 1 / abs(float(device.anharmonicity or math.inf)),
            "flips": rates.relaxation + rates.excitation,
            "qubit_dephasing": rates.qubit_dephasing,
        }
        return cls(
            *(own[key] if key in own else float(getattr(device, key)) for key in cls._fields)
        )

    def only(self, *names: str) -> "Unknowns":
        """With the others at zero, as the key of a result that depends on these alone."""
        return Unknowns(*(value * (name in names) + 0.0 for name, value in self._asdict().items()))

    def parameters(self) -> dict[str, float]:
        """By device key, in seconds and hertz. It has both forms of the oscillator's dephasing."""
        coherence = self.loss / 2 + self.oscillator_dephasing + self.qubit_thermal * self.flips
        inverses = {
            "anharmonicity": self.inverse_anharmonicity,
            "oscillator_t1": self.loss,
            "oscillator_t2": coherence,
            "qubit_t1": self.flips,
            "qubit_t2": self.flips / 2 + self.qubit_dephasing,
        }
        values = self._asdict() | {key: 1 / value for key, value in inverses.items() if value}
        return {key: values[key] for key in (*FIGURES, "oscillator_t2") if key in values}

    def on(self, device: Device) -> Device:
        """The device with these parameters. It keeps its own form of the oscillator's dephasing."""
        parameters = self.parameters()
        for key in ("chi_prime", "kerr"):
            most = _INSIDE * LARGEST_NONLINEARITY * abs(self.chi)
            parameters[key] = min(max(parameters[key], -most), most)
        if (device.anharmonicity or 0) < 0:
            parameters["anharmonicity"] *= -1
        has_t2 = device.oscillator_dephasing is None
        del parameters["oscillator_dephasing" if has_t2 else "oscillator_t2"]
        changes: dict[str, Any] = {key: typed(key, value) for key, value in parameters.items()}
        return device.replace(**changes, uncertainty=None)


@dataclass(frozen=True, eq=False)
class Prior:
    """Independent Gaussians about the device file, cut off at `low` and `high`.

    A *point* measures each unknown from its `centre`, in its `width`. One of no width is not
    fitted, and has no place in a point.
    """

    centre: Reals
    width: Reals
    low: Reals
    high: Reals

    @classmethod
    def of(cls, device: Device) -> "Prior":
        """Each width is at least twice what a lab's own first measurements miss by."""
        stated = Unknowns.of(device)
        chi, dt = abs(stated.chi), float(device.sample_time or 0)
        usual_rate = chi / _USUAL_LIFETIME
        loss, flips = stated.loss or usual_rate, stated.flips or usual_rate
        decoherence = flips / 2 + stated.qubit_dephasing if device.qubit_t2 else usual_rate
        # A transmon lends the cavity a χ′ and a K of about χ²/A.
        kerr = chi**2 * (stated.inverse_anharmonicity or 1 / USUAL_ANHARMONICITY)
        kerr = max(kerr, 1e-4 * chi, abs(stated.chi_prime), abs(stated.kerr))
        most_kerr, most_detuning = LARGEST_NONLINEARITY * chi, _INSIDE * LARGEST_DETUNING / dt
        slowest = max(
            time or 0.0
            for time in (
                device.rotation_time,
                device.displacement_time,
                device.timing_grid,
                device.shortest_instruction,
            )
        )
        most_chi = min(2 * chi, LARGEST_PULSE_TURN / (math.tau * slowest) * _INSIDE)

        def scale(value: float, share: float) -> tuple[float, float, float]:
            return share * value, value / 2, 2 * value

        def rate(width: float) -> tuple[float, float, float]:
            return width, _SLOWEST_DECAY * width, math.inf

        def share(value: float) -> tuple[float, float, float]:
            return max(0.05, value), 0.0, LARGEST_SHARE

        ranges = {
            "chi": (0.1 * chi, *sorted(math.copysign(x, stated.chi) for x in (chi / 2, most_chi))),
            "chi_prime": (kerr, -most_kerr, most_kerr),
            "kerr": (kerr, -most_kerr, most_kerr),
            "oscillator_gain": scale(stated.oscillator_gain, 0.1),
            "oscillator_detuning": (max(6e3, 0.05 * chi), -most_detuning, most_detuning),
            "loss": rate(loss),
            "oscillator_dephasing": rate(
                loss / 2 + stated.oscillator_dephasing + stated.qubit_thermal * flips
            ),
            "inverse_anharmonicity": scale(stated.inverse_anharmonicity, 0.2),
            "qubit_gain": scale(stated.qubit_gain, 0.1),
            "qubit_detuning": (min(400e3, most_detuning), -most_detuning, most_detuning),
            "flips": rate(flips),
            "qubit_dephasing": rate(decoherence),
            "qubit_thermal": share(stated.qubit_thermal),
            "initial_excited": share(stated.initial_excited),
            "readout_0_as_1": share(stated.readout_0_as_1),
            "readout_1_as_0": share(stated.readout_1_as_0),
        }
        return cls(np.array(stated), *np.array([ranges[key] for key in Unknowns._fields]).T)

    @property
    def widths(self) -> Unknowns:
        return Unknowns(*self.width.tolist())

    @property
    def names(self) -> list[str]:
        """Of the unknowns that are fitted, in a point's order."""
        return [key for key, width in zip(Unknowns._fields, self.width, strict=True) if width]

    @property
    def bounds(self) -> tuple[Reals, Reals]:
        return self.point_of(self.low), self.point_of(self.high)

    def point_of(self, values: Unknowns | Reals) -> Reals:
        free = self.width > 0
        return (np.array(values) - self.centre)[free] / self.width[free]

    def clipped(self, points: Reals) -> Reals:
        return np.clip(points, *self.bounds)

    def at(self, point: Reals) -> Unknowns:
        values, free = self.centre.copy(), self.width > 0
        values[free] += point * self.width[free]
        is_at_bound = np.abs(values - self.low) < _ROUNDING * self.width
        return Unknowns(*np.where(is_at_bound, self.low, values).tolist())

    def parameter_slopes(self, point: Reals) -> dict[str, Reals]:
        """For each device key, its gradient at a point."""
        steps = _DIFFERENCE * np.eye(len(point))
        ups, downs = (
            [self.at(point + sign * step).parameters() for step in steps] for sign in (1, -1)
        )
        return {
            key: np.array([up[key] - down[key] for up, down in zip(ups, downs, strict=True)])
            / (2 * _DIFFERENCE)
            for key in ups[0]
        }
