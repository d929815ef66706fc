"""A calibration plan: the sequences that a lab plays to measure its device, and their file."""

import hashlib
import json
import os
import zipfile
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .circuit import Play, Schedule
from .circuit.schedule import LINES
from .device import Device
from .device.rules import MAX_SAMPLES
from .device.uncertainty import Uncertainty, in_words
from .errors import InputError, quote
from .files.atomic import drafted
from .files.formats.binary import read_npz
from .files.reading import faults_of
from .files.text import PathLike
from .printing import Printable, Rows, Sections, seconds

FORMAT, VERSION = "gqspi-plan", 1
MAX_SEQUENCES = 400
"""What a control stack's memory holds in one program."""
_ARRAYS = ("description", "shots", "dt", *LINES, "hold", "ends")
_DAMAGE = (LookupError, AttributeError, TypeError, ValueError, RecursionError)
"""What arrays that are not as they were written can raise."""
_SAME_SAMPLES = 1e-9
"""Of a line's peak: what another machine's sines and cosines may differ by."""


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Printable):
    """Sequences of pulses, each started from rest and ended by a readout of the qubit.

    Args:
        device: What the lab believed when the plan was made.
        sequences: What to send. They share their shapes and frequency offsets, and have no
            signal. One that matters more is listed several times.
        families: For each sequence, the kind of experiment.
        labels: For each sequence, its settings in words.
        shots: The shots of each sequence.
        reset_time: The seconds from one readout to the next shot, as assumed in `lab_time`.
        precision: How well its parameters will be known, if the device is near to its file.

    >>> plan = gq.calibrate("cavity-33khz")
    >>> round(plan.lab_time / 60)
    11
    """

    device: Device
    sequences: tuple[Schedule, ...]
    families: tuple[str, ...]
    labels: tuple[str, ...]
    shots: int
    reset_time: float = 0.0
    precision: Uncertainty | None = None

    @property
    def dt(self) -> float:
        """The seconds of one sample."""
        return self.sequences[0].dt

    @property
    def shapes(self) -> dict[str, np.ndarray]:
        """Every shape that a sequence plays, by name."""
        return {name: shape for each in self.sequences for name, shape in each.shapes.items()}

    @cached_property
    def distinct(self) -> tuple[list[Schedule], np.ndarray]:
        """The sequences without their repeats, and each sequence's place among those."""
        places = {each: place for place, each in enumerate(dict.fromkeys(self.sequences))}
        return list(places), np.array([places[each] for each in self.sequences])

    @property
    def lab_time(self) -> float:
        """The seconds that all the shots take."""
        return self.shots * sum(each.duration + self.reset_time for each in self.sequences)

    @cached_property
    def checksum(self) -> str:
        """Names the sequences, in their order. Shots that carry it as `plan` are of this plan."""
        played = json.dumps(self._played(), sort_keys=True)
        return hashlib.sha256(played.encode()).hexdigest()[:16]

    def save(self, path: PathLike) -> None:
        """Write an `.npz` file, which holds the samples and the pulses that they are made of.

        Args:
            path: The file to write.
        """
        content = {
            "format": FORMAT,
            "version": VERSION,
            "checksum": self.checksum,
            "device": self.device.to_dict(),
            "families": self.families,
            "labels": self.labels,
            "reset_time": self.reset_time,
            "precision": self.precision and self.precision.to_dict(),
            **self._played(),
        }
        text = np.frombuffer(json.dumps(content).encode(), np.uint8)
        arrays: dict[str, Any] = {**self._rows(), "shots": self.shots, "description": text}
        with drafted(path) as file:
            np.savez_compressed(file, **arrays)

    @classmethod
    def load(cls, path: PathLike) -> "Plan":
        """Read a file that `save` wrote.

        Args:
            path: The file to read.
        """
        with faults_of(path):
            arrays = read_npz(path, _ARRAYS)
            if arrays is None or "description" not in arrays:
                raise InputError("is not a plan; gqspi calibrate writes one")
            try:
                return cls._of_arrays(arrays)
            except InputError:
                raise
            except _DAMAGE:
                raise InputError("this plan is damaged; make it again") from None

    @classmethod
    def _of_arrays(cls, arrays: Mapping[str, np.ndarray]) -> "Plan":
        content = json.loads(arrays["description"].tobytes())
        if (content["format"], content["version"]) != (FORMAT, VERSION):
            raise InputError("this plan is of a later version; upgrade gqspi-compile")
        shapes = {name: np.array(pairs) @ [1, 1j] for name, pairs in content["shapes"].items()}
        dt, offsets = content["dt"], content["frequency_offsets"]
        if not 0 < len(content["sequences"]) <= MAX_SEQUENCES:
            raise ValueError
        sequences = []
        for length, listed in content["sequences"]:
            pulses = tuple(Play(line, at, name, complex(*z)) for line, at, name, *z in listed)
            if not 0 < length <= MAX_SAMPLES:
                raise ValueError
            sequences.append(Schedule(dt, length, 0, 0, shapes, pulses, offsets))
        names = tuple(content["families"]), tuple(content["labels"])
        plan = cls(
            Device(**content["device"]),
            tuple(sequences),
            *names,
            int(arrays["shots"]),
            content["reset_time"],
            Uncertainty.read(content["precision"]) if content["precision"] else None,
        )
        if {*map(len, names)} != {len(sequences)} or plan.shots < 1:
            raise ValueError
        if plan.checksum != content["checksum"] or not plan._is_played_by(arrays):
            raise InputError("its samples have been changed since gqspi calibrate wrote them")
        return plan

    def _played(self) -> dict[str, Any]:
        def pair(number: complex) -> list[float]:
            return [number.real + 0.0, number.imag + 0.0]

        return {
            "dt": self.dt,
            "frequency_offsets": dict(self.sequences[0].frequency_offsets),
            "shapes": {name: [*map(pair, shape.tolist())] for name, shape in self.shapes.items()},
            "sequences": [
                [each.length, [[*pulse[:3], *pair(pulse.amplitude)] for pulse in each.pulses]]
                for each in self.sequences
            ],
        }

    def _rows(self) -> dict[str, np.ndarray]:
        """All sequences end to end: ε and Ω, and for how many samples both hold."""
        drives, holds = [], []
        for sequence in self.sequences:
            samples = np.array([sequence.samples(line) for line in LINES])
            starts = np.flatnonzero(np.append(True, np.diff(samples).any(0)))
            drives.append(samples[:, starts])
            holds.append(np.diff(starts, append=sequence.length))
        return {
            "dt": np.array(self.dt),
            **dict(zip(LINES, np.concatenate(drives, 1), strict=True)),
            "hold": np.concatenate(holds),
            "ends": np.cumsum([len(hold) for hold in holds]),
        }

    def _is_played_by(self, arrays: Mapping[str, np.ndarray]) -> bool:
        ends, hold = arrays["ends"], arrays["hold"]
        if float(arrays["dt"]) != self.dt or len(ends) != len(self.sequences):
            return False
        for sequence, first, last in zip(self.sequences, [0, *ends], ends, strict=False):
            if hold[first:last].sum() != sequence.length:
                return False
            for line in LINES:
                own = sequence.samples(line)
                stored = np.repeat(arrays[line][first:last], hold[first:last])
                if not np.abs(stored - own).max() <= _SAME_SAMPLES * np.abs(own).max():
                    return False
        return True

    def to_dict(self) -> dict[str, Any]:
        """What `gqspi calibrate --json` prints, in seconds and hertz."""
        known = self.precision or Uncertainty((), (), ())
        return {
            "plan": self.checksum,
            "sequences": len(self.sequences),
            "shots_each": self.shots,
            "shots": self.shots * len(self.sequences),
            "families": dict(Counter(self.families)),
            "lab_time": self.lab_time,
            "reset_time": self.reset_time,
            "expected_sd": dict(zip(known.keys, known.sds, strict=True)),
            "undetermined": list(known.undetermined),
        }

    def _summary(self) -> tuple[str, Rows]:
        count, time = len(self.sequences), self.lab_time
        longest = max(each.duration for each in self.sequences)
        taken = f"{time / 60:.1f} minutes" if time >= 60 else seconds(time)
        return f"a plan of {self.shots * count:,} shots for {self.device.name}", [
            ("sequences", f"{count} with their repeats, of {self.shots:,} shots each"),
            ("longest", seconds(longest)),
            ("lab time", f"{taken}, with {seconds(self.reset_time)} to reset after each shot"),
        ]

    def _details(self) -> Sections:
        if (known := self.precision) is None:
            return []
        rows = [
            (
                key,
                f"± {in_words(key, float(f'{sd:.2g}'))}"
                + ", NOT determined" * (key in known.undetermined),
            )
            for key, sd in zip(known.keys, known.sds, strict=True)
        ]
        return [("standard deviations to expect", rows)]

    def __repr__(self) -> str:
        return f"<Plan {self.checksum}: {len(self.sequences)} sequences of {self.shots} shots>"


def is_plan(path: PathLike) -> bool:
    """Whether the file is an archive of arrays, as a plan is and no design or problem is."""
    return os.path.isfile(path) and zipfile.is_zipfile(path)


def to_plan(value: "Plan | PathLike") -> Plan:
    if not isinstance(value, Plan | str | os.PathLike):
        raise InputError(f"plan must come from calibrate, or be its file, but was {quote(value)}")
    return value if isinstance(value, Plan) else Plan.load(value)
