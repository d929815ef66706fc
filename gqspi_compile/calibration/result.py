"""What a fit found."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from ..device import Device
from ..device.uncertainty import in_words
from ..errors import listed
from ..files.atomic import write_atomically
from ..files.reading import Reading
from ..files.text import PathLike
from ..printing import Printable, Rows, Sections
from ..runner.decision import reading_fields, reading_rows
from ..runner.references import References
from .device_text import device_text
from .prior import Unknowns

_MOST_LISTED = 12
"""Sequences that disagree, in the summary. The JSON has them all."""


@dataclass(frozen=True)
class Parameter:
    """Its fit, in seconds and hertz. Unless it is `determined`, it is mostly the prior's."""

    value: float
    sd: float
    determined: bool


@dataclass(frozen=True)
class Measured:
    """One distinct sequence, played in these `rows` of the plan, which count from 0.

    `fitted` is its chance of reading 1, and `score` the standard deviations by which the shots lie
    above that. It `drifts` if its rows disagree with each other.
    """

    family: str
    label: str
    rows: tuple[int, ...]
    ones: int
    shots: int
    fitted: float
    score: float
    disagrees: bool
    drifts: bool

    @property
    def share(self) -> float:
        return self.ones / self.shots


@dataclass(frozen=True)
class Fit(Printable):
    """The result of `fit`.

    `device` has the fitted values and their `uncertainty`, and `parameters` has both by key. The
    fit is `consistent` if it `converged` and explains every one of the `sequences`.
    """

    device: Device
    parameters: Mapping[str, Parameter]
    consistent: bool
    converged: bool
    sequences: tuple[Measured, ...] = field(repr=False)
    chi_square: float
    degrees_of_freedom: int
    remarks: tuple[str, ...]
    reading: Reading = field(repr=False)
    dropped: int
    references: References | None = field(repr=False)
    stated: Device = field(repr=False)
    stated_text: str = field(repr=False)

    @property
    def disagreeing(self) -> list[Measured]:
        """The sequences that the model does not explain, the worst first."""
        named = (each for each in self.sequences if each.disagrees or each.drifts)
        return sorted(named, key=lambda each: -abs(each.score))

    @property
    def verdict(self) -> str:
        if self.consistent:
            return "the fitted device explains the shots"
        fault = "the model does not explain the shots"
        fault = fault if self.converged else "the fit did not converge"
        families = list(dict.fromkeys(each.family for each in self.disagreeing))
        if len(families) > 3:
            families[3:] = ["others"]
        return f"{fault}: sequences of {listed(families)} disagree" if families else fault

    def save(self, path: PathLike) -> None:
        """Write the fitted device, with the other keys and the comments of the stated file."""
        note = "the parameters that have an uncertainty below are fitted."
        if not self.consistent:
            note = f"DO NOT RELY ON THESE PARAMETERS, as {self.verdict}."
        write_atomically(path, device_text(self.device, self.parameters, self.stated_text, note))

    def to_dict(self) -> dict[str, Any]:
        return {
            "consistent": self.consistent,
            "converged": self.converged,
            "parameters": {key: asdict(each) for key, each in self.parameters.items()},
            "chi_square": self.chi_square,
            "degrees_of_freedom": self.degrees_of_freedom,
            "shots": sum(each.shots for each in self.sequences),
            "disagreeing": [asdict(each) for each in self.disagreeing],
            "remarks": list(self.remarks),
            **reading_fields(self.reading, self.dropped, self.references),
        }

    def _summary(self) -> tuple[str, Rows]:
        shots = sum(each.shots for each in self.sequences)
        return f"{'consistent' if self.consistent else 'NOT consistent'}: {self.verdict}", [
            ("shots", f"{shots:,}, of {len(self.sequences)} different sequences"),
            ("χ²", f"{self.chi_square:,.1f} for {self.degrees_of_freedom} degrees of freedom"),
            *reading_rows(self.reading, self.dropped, self.references),
            *(("note", remark) for remark in self.remarks),
        ]

    def _details(self) -> Sections:
        stated, parameters = Unknowns.of(self.stated).parameters(), []
        for key, each in self.parameters.items():
            before = getattr(self.stated, key) or stated.get(key)
            notes = [] if before is None else [f"stated {in_words(key, before)}"]
            notes += ["NOT determined"] * (self.consistent and not each.determined)
            parameters.append(
                (key, f"{in_words(key, each.value, each.sd):<22}  {'; '.join(notes)}".rstrip())
            )
        sections: Sections = [("parameters, ± one standard deviation", parameters)]
        if named := self.disagreeing:
            rows = [(f"row {each.rows[0]}", _miss(each)) for each in named[:_MOST_LISTED]]
            rows += [("and", f"{len(named) - len(rows)} more")] * (len(named) > len(rows))
            sections.insert(0, ("sequences that disagree", rows))
        return sections


def _miss(sequence: Measured) -> str:
    text = (
        f"{sequence.family}, {sequence.label}: read {sequence.share:.3f}, fitted "
        f"{sequence.fitted:.3f} ({sequence.score:+.1f} sd)"
    )
    return text + f"; its {len(sequence.rows)} rows differ" * sequence.drifts
