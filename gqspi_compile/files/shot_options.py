"""What a user can state about a file of shots."""

import os
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from ..errors import InputError, quote, unknown
from .formats.datasets import Request
from .numbers import to_number
from .outcomes import BIT_ORDERS, Outcomes
from .reading import Choice
from .schema import named, to_whole, within
from .source import split_source

MAX_BYTES = 2 * 1024**3
MAX_QUBIT = 1023

Selection = Mapping[Any, Any] | Sequence[str] | str
Names = Sequence[str | int] | str | int


def is_none(option: object) -> bool:
    """Whether an option says that no column has its role."""
    return option is False or str(option).strip().lower() == "none"


def names_in(option: Names | None) -> tuple[str, ...]:
    """The names in a list, or in a text that parts them with commas."""
    parts = option if isinstance(option, list | tuple) else [] if option is None else [option]
    return tuple(name.strip() for part in parts for name in str(part).split(","))


def pair_in(text: object) -> tuple[str, str] | None:
    """The two sides of `NAME=VALUE`."""
    name, equals, value = text.partition("=") if isinstance(text, str) else ("", "", "")
    return (name.strip(), value.strip()) if equals and name.strip() else None


def within_the_shots(reference: Any) -> tuple[str, str] | None:
    """The name and the value of a reference that lies within the shots' own file."""
    is_a_file = isinstance(reference, str) and os.path.exists(split_source(reference)[0])
    return None if is_a_file else pair_in(reference)


def as_flags(choice: Choice) -> str:
    def flag(key: str, value: object) -> str:
        if isinstance(value, bool):
            return f"--{'' if value else 'no-'}{key}"
        text = value if key == "references" else shlex.quote(str(value))
        return f"-o {text}" if key == "output" else f"--{key.replace('_', '-')} {text}"

    return " ".join(flag(key, value) for key, value in choice.items() if value is not None)


@dataclass(frozen=True, kw_only=True)
class ShotOptions:
    """The reading options, as `options.py` describes: what the user states about the shots."""

    dataset: str | None = None
    """`--dataset NAME` Which array, sheet, run or result, in a file of several."""
    column: str | int | None = None
    """`--column NAME|N|all` The column of outcomes or readings, by name or from 1. With all, every
    entry is a shot."""
    iq: Names | None = None
    """`--iq I,Q` The two columns or arrays of the quadratures. A complex array needs none."""
    counts: str | int | None = None
    """`--counts NAME|N|none` The column that says how many shots a row stands for. With none, each
    row is one."""
    select: Selection | None = None
    """`--select NAME=VALUE` Keep the shots at this value of a column or an axis. An axis with no
    name goes by its number, from 0. Repeatable.

    Or a mapping, such as {"qubit": "q1"}.
    """
    pool: Names | None = None
    """`--pool NAME` This column or axis only repeats the measurement. Repeatable.

    Or a list of names.
    """
    references: Sequence[Any] | None = None
    """`--references ZERO ONE` Shots of a qubit prepared in 0 and in 1, to learn the threshold from.
    Each is a file, or NAME=VALUE within the shots' file.

    A pair, of which each may also be what `shots` may be.
    """
    threshold: float | str | None = None
    """`--threshold X` A reading above X, such as a photon count or a voltage, is the bit 1."""
    one_below: bool | None = None
    """`--one-below` With a threshold: a reading below it is the bit 1."""
    herald: Names | None = None
    """`--herald NAME|I,Q|AXIS=VALUE` An earlier readout of each shot. The shot is dropped unless
    that gave the bit 0."""
    zero: str | None = None
    """`--zero LABELS` The labels that mean the bit 0, comma-separated."""
    one: str | None = None
    """`--one LABELS` The labels that mean the bit 1."""
    rejected: str | None = None
    """`--rejected LABELS` The labels of a shot to drop, beside NaN. An empty cell is blank."""
    bit_order: str | None = None
    """`--bit-order jaqal|braket|qiskit` Whose order a key of several bits has: qubit 0 is leftmost,
    but rightmost in Qiskit."""
    qubit: int | str | None = None
    """`--qubit N` Which qubit or ion of such a key. Default 0."""
    header: bool | None = None
    """`--header/--no-header` Whether the first row names the columns."""
    transpose: bool | None = None
    """`--transpose/--no-transpose` Whether to read the rows as columns."""
    decimal: str | None = None
    """`--decimal point|comma` The decimal mark. The other one may then group thousands."""

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "ShotOptions":
        """The options among a function's arguments."""
        return cls(**{field.name: arguments[field.name] for field in fields(cls)})

    def __post_init__(self) -> None:
        for name in ("header", "transpose", "one_below"):
            if (flag := getattr(self, name)) not in (None, True, False):
                raise InputError(f"{name} must be True or False, but was {quote(flag)}")
        if self.iq is not None and not len(names_in(self.iq)) == len({*names_in(self.iq)}) == 2:
            raise InputError(f"iq must name two columns, such as I,Q, but was {quote(self.iq)}")
        is_a_pair = isinstance(self.references, list | tuple) and len(self.references) == 2
        if self.references is not None and not is_a_pair:
            raise InputError("references must be two: the shots prepared in 0, and those in 1")
        is_raw = self.level is not None or self.iq is not None
        for is_wrong, complaint in (
            (self.one_below and self.level is None, "one_below needs a threshold"),
            (self.iq and self.column is not None, "iq and column both name the readings"),
            (
                self.iq and self.level is not None,
                "a threshold applies to one column: give it with --column in place of --iq, or "
                "give --references in place of the threshold",
            ),
            (
                is_raw and {self.zero, self.one, self.qubit, self.bit_order} != {None},
                "with a threshold or iq, zero, one, bit_order and qubit would be ignored; "
                "leave them out",
            ),
        ):
            if is_wrong:
                raise InputError(complaint)
        _ = self.outcomes().levels, self.request()  # They refuse what is malformed.

    @property
    def level(self) -> float | None:
        """The threshold as a number."""
        if self.threshold is None:
            return None
        return named("threshold", lambda: within(to_number(self.threshold), -1e300, 1e300))

    @property
    def selection(self) -> dict[str, str]:
        if isinstance(self.select, Mapping):
            return {str(name): str(value) for name, value in self.select.items()}
        found: dict[str, str] = {}
        for text in self.select if isinstance(self.select, list | tuple) else [self.select]:
            if text is not None and (pair := pair_in(text)) is None:
                raise InputError(f"select must be NAME=VALUE, but was {quote(text)}")
            if text is not None and pair and found.setdefault(*pair) != pair[1]:
                raise InputError(f"select gives {quote(pair[0])} two values, and no shot has both")
        return found

    def outcomes(self) -> Outcomes:
        """The meaning of the values."""
        order = None if self.bit_order is None else str(self.bit_order).strip().lower()
        if order not in (None, *BIT_ORDERS):
            raise InputError(unknown("bit order", self.bit_order, BIT_ORDERS))
        qubit = 0 if order else None
        if self.qubit is not None:
            qubit = named("qubit", to_whole, self.qubit, 0, MAX_QUBIT)
        is_raw = self.threshold is not None or self.iq is not None
        return Outcomes(self.zero, self.one, self.rejected, order, qubit, is_raw)

    def request(self, named: Sequence[str] = (), in_order: bool = False) -> Request:
        """What to ask of the file's format. `named` are further columns or axes that are wanted."""
        outcomes, herald = self.outcomes(), pair_in(self.herald)
        pairs = [pair for pair in map(within_the_shots, self.references or ()) if pair]
        columns = [*names_in(self.iq), self.column, self.counts]
        columns += () if herald else names_in(self.herald)
        axes = [*self.selection, *names_in(self.pool), *named, *(herald or ())[:1]]
        counts = "none" if is_none(self.counts) else str(self.counts)
        return Request(
            max_bytes=MAX_BYTES,
            dataset=None if self.dataset is None else str(self.dataset),
            header=self.header,
            decimal=self.decimal,
            is_label=None if outcomes.is_raw else outcomes.looks_like,
            transpose=self.transpose,
            columns=tuple(str(name) for name in columns if not is_none(name)),
            axes=(*axes, *(name for name, _ in pairs if name != "dataset")),
            counts=None if self.counts is None else counts,
            without=tuple(value for name, value in pairs if name == "dataset"),
            in_order=in_order,
        )

    def with_choice(self, choice: Choice) -> "ShotOptions":
        """These options and those of a choice, whose `select` and `pool` add to what is there."""
        more = dict(choice)
        if "select" in more:
            more["select"] = [*map("=".join, self.selection.items()), more["select"]]
        if "pool" in more:
            more["pool"] = (*names_in(self.pool), more["pool"])
        return replace(self, **more)
