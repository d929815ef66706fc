"""The account of how a file was read, which goes with every result that rests on it."""

from dataclasses import dataclass
from typing import Any

from ..errors import one_line


@dataclass(frozen=True)
class Reading:
    """How a file was read. `str()` gives one line, and `to_dict()` the same facts for JSON.

    `columns` pairs each role with the column that played it, and `rows` says what one row was.
    `header` is None where the format has no such line. `unit` is what the header says of the
    values. `notes` holds what was taken by convention, with the option that says otherwise.
    """

    file: str | None
    format: str
    rows: str
    columns: tuple[tuple[str, str], ...] = ()
    dataset: str | None = None
    header: bool | None = None
    bit_order: str | None = None
    threshold: float | None = None
    unit: str | None = None
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The fields, as `--json` prints them."""
        return {**vars(self), "columns": dict(self.columns), "notes": list(self.notes)}

    def __str__(self) -> str:
        header = {None: "", True: " with a header", False: " with no header"}[self.header]
        parts = [
            self.format + header + (f", dataset {self.dataset}" if self.dataset else ""),
            ", ".join(f"{role} from {column}" for role, column in self.columns),
            self.rows,
            self.bit_order,
            None if self.threshold is None else f"a reading above {self.threshold:g} is the bit 1",
            *self.notes,
        ]
        return one_line("; ".join(filter(None, parts)))
