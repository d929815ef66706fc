"""The one shape that every format is read into: columns of cells, a block of rows at a time.

A reader gives a column a role only where that is certain, or stated by an option. Otherwise it
raises `AmbiguityError` with the options that would settle the matter.
"""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, quote, warn
from .reading import Reading

SAMPLE_ROWS = 4000
"""Roles are worked out from this many rows. Every later row is checked against them."""
MAX_COLUMNS = 5000
_MAX_CHOICES = 8
"""More readings than this would bury the message."""
_PLACEHOLDERS = {"X", "NAME", "COLUMN"}
"""What a choice has for a value that only the user knows."""

Cells = list[str] | np.ndarray
Choice = Mapping[str, Any]
"""Options, by their Python names, that pick one reading of a file."""


class AmbiguityError(InputError):
    """A file can be read in several ways, and each of `choices` picks one."""

    def __init__(self, question: str, choices: Sequence[Choice] = ()) -> None:
        super().__init__(question)
        self.choices = choices

    def explained(
        self, spelled: Callable[[Choice], str], tried: Callable[[Choice], str | None]
    ) -> InputError:
        """The refusal, with each choice as it is `spelled`, and what it gives when `tried`."""

        def described(choice: Choice) -> str:
            try:
                gives = None if {*choice.values()} & _PLACEHOLDERS else tried(choice)
            except AmbiguityError:
                gives = "which leaves a further question"
            except InputError as error:
                gives = f"then {str(error).partition('; expected')[0]}"
            return spelled(choice) + (f" ({gives})" if gives else "")

        shown = list(map(described, self.choices[:_MAX_CHOICES]))
        if hidden := len(self.choices) - len(shown):
            shown.append(f"one of {hidden:,} more")
        return InputError(f"{self}. Give {', or '.join(shown)}")


@dataclass(frozen=True)
class Request:
    """What a reader asks of a format.

    `is_label` knows the words that are data, such as `g` and `e`. It is None where the values
    are plain numbers. `several_columns` says that an option has named a second column, and
    `second_column` is the option that would. `in_order` asks for single shots where a file has
    their counts too.
    """

    max_bytes: int
    dataset: str | None = None
    header: bool | None = None
    decimal: str | None = None
    is_label: Callable[[str], bool] | None = None
    transpose: bool | None = None
    several_columns: bool = False
    second_column: str = "column"
    in_order: bool = False


class Block(NamedTuple):
    """Consecutive rows of some columns. `place` names a row for a message, as "line 7"."""

    columns: list[Cells]
    place: Callable[[int], str]

    def fault(self, row: int, cause: object) -> InputError:
        return InputError(f"{self.place(row)}: {cause}")


@dataclass(kw_only=True)
class Table(ABC):
    """Columns, and whatever their format itself makes certain.

    `names` is empty where the columns have none. In a `keyed` table the first column holds the
    outcomes and a second, if there is one, their counts; `qubits` are those of a key's bits, if the
    file lists them. `picker` is the option that chooses a column, and `picked` the column that the
    `dataset` option named. `notes` go into the reading, and `cautions` are also warned of.
    """

    format: str
    width: int
    names: tuple[str, ...] = ()
    header: bool | None = None
    delimiter: str | None = None
    dataset: str | None = None
    keyed: bool = False
    bit_order: str | None = None
    qubits: tuple[int, ...] = ()
    picker: str = "column"
    picked: int | None = None
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)

    @abstractmethod
    def blocks(self, columns: Sequence[int]) -> Iterator[Block]:
        """These columns, from the first row to the last."""

    @abstractmethod
    def entries(self) -> Iterator[Block]:
        """Every cell, row by row, as one column."""

    @abstractmethod
    def first_rows(self) -> list[list[str]]:
        """Up to `SAMPLE_ROWS` rows as text, each of the table's width."""

    @property
    @abstractmethod
    def height(self) -> int | None:
        """The number of rows, or None if there are many and they are not counted yet."""

    @cached_property
    def sample(self) -> list[tuple[str, ...]]:
        """The columns of the first rows."""
        if self.width > MAX_COLUMNS:
            raise InputError(f"has {self.width:,} columns, past the limit of {MAX_COLUMNS:,}")
        return list(zip(*self.first_rows(), strict=True))

    def name(self, index: int) -> str:
        return self.names[index] if self.names else ""

    def find(self, wanted: str | int) -> int:
        """The column of this name, in any case, or else of this number from 1."""
        text = str(wanted).strip().lower()
        matches = [i for i, name in enumerate(self.names) if text and name.lower() == text]
        if len(matches) > 1:
            raise InputError(f"has {len(matches)} columns named {quote(wanted)}; give a number")
        if matches:
            return matches[0]
        if text.isdecimal() and len(text) < 10 and 1 <= int(text) <= self.width:
            return int(text) - 1
        names = "".join(f"{name}, " for name in self.names[:20] if name)
        raise InputError(
            f"has no column {quote(wanted)}; choose from {names}{'or ' * bool(names)}"
            f"1 to {self.width}"
        )

    def handle(self, index: int) -> str:
        """What to give `find` for this column."""
        name = self.name(index)
        unique = [own.lower() for own in self.names].count(name.lower()) == 1
        return name if name and unique else str(index + 1)

    def title(self, index: int) -> str:
        name = self.name(index)
        return f"column {quote(name)}" if name else f"column {index + 1}"

    def reading(
        self, file: str | None, rows: str, roles: Mapping[str, int], **more: Any
    ) -> Reading:
        """The account of this table, with its columns in these `roles`."""
        for caution in self.cautions:
            warn(f"{file}: {caution}" if file else caution)
        unused = [
            self.title(i)
            for i in range(self.width if roles else 0)
            if i not in roles.values() and any(self.sample[i])
        ]
        rest = f" and {len(unused) - _MAX_CHOICES:,} more" if len(unused) > _MAX_CHOICES else ""
        left = [f"not used: {', '.join(unused[:_MAX_CHOICES])}{rest}"] if unused else []
        return Reading(
            file=file,
            format=self.format,
            rows=rows,
            columns=tuple((role, self.title(index)) for role, index in roles.items()),
            dataset=self.dataset,
            header=self.header,
            notes=(*left, *self.notes, *self.cautions),
            **more,
        )


@contextmanager
def faults_of(name: str | os.PathLike[str]) -> Iterator[None]:
    """Put the name of what is being read before any complaint about it."""
    try:
        yield
    except InputError as error:
        name, cause = os.fspath(name), str(error)
        if cause.startswith((f"{name}: ", f"{name}, ")):
            raise
        joint = ", " if cause.startswith(("line ", "row ", "entry ")) else ": "
        raise InputError(f"{name}{joint}{cause}") from None
