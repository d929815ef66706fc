"""A table of shots as bits, once its columns have their roles."""

import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ..errors import InputError, quote, warn
from ..options import MAX_SHOTS
from .cells import Numbers
from .formats.header import is_default_header
from .names import ROW_NUMBER
from .numbers import to_number
from .outcomes import BIT_ORDERS, coded
from .reading import Reading
from .roles.columns import ROUNDED_SHARES, columns_of, is_none
from .roles.shots import doubt_the_direction, is_all_shots, shot_roles
from .roles.signals import truth_roles
from .schema import named, to_whole
from .shot_options import MAX_QUBIT, ShotOptions
from .table import AmbiguityError, Block, Cells, Table

_IDLE_SHARE = 0.1
"""A spare qubit reads 1 only by readout error, which is below this."""


class ShotBlock(NamedTuple):
    """Consecutive rows. `counts` is None if each is one shot. `truth` holds cells as written."""

    bits: np.ndarray
    counts: np.ndarray | None
    truth: Block


def _at_key(keys: Cells, row: int) -> str:
    return f"at {quote(keys[row])}"


class Shots:
    """A table of shots whose columns have their roles. Iterate it once, then ask for `reading`."""

    def __init__(self, table: Table, file: str | None, options: ShotOptions) -> None:
        self.table, self.file, self.options = table, file, options
        self.outcomes, self.numbers = options.outcomes(), Numbers(table, options.decimal)
        self.order_is = "as stated" if self.outcomes.order else "by the format"
        self.outcomes.order = self.outcomes.order or table.bit_order
        if table.bit_order not in (None, self.outcomes.order):
            raise InputError(f"is a {table.format}, so its bit order is not {options.bit_order}")
        self.truth: dict[str, int] = {}
        if options.truth_symbol is not None:
            outcome = options.dataset if options.column is None else options.column
            self.truth = truth_roles(table, options.truth, options.truth_symbol, outcome)
        self.roles = self._keyed_roles() if table.keyed else self._roles()
        if "counts" in self.roles:
            # Only in a plain mapping has a pair of bits, such as 01, always been read as padded.
            self.outcomes.least_padded = 2 if table.keyed else 3
        self._check_first_row()

    def _roles(self) -> dict[str, int]:
        """Empty if every entry is a shot."""
        table, column, counts = self.table, self.options.column, self.options.counts
        if column is None and (by_qubit := f"q{self.outcomes.qubit}") in table.names:
            column, self.outcomes.qubit = by_qubit, None
        is_plain = not self.truth and (counts is None or is_none(counts))
        if str(column).lower() == "all" and "all" not in table.names:
            if not is_plain:
                raise InputError("with every column for outcomes, none is left for another role")
            for own in columns_of(table) if table.names else ():
                if own.is_time or (own.is_named(ROW_NUMBER) and own.numbers_rows):
                    raise InputError(
                        f"{table.title(own.index)} is a row's number or time, so not every entry "
                        "is a shot; save the table without it"
                    )
            return {}
        if column is None and is_plain and is_all_shots(table, self.outcomes):
            return {}
        if self.options.transpose is None:
            doubt_the_direction(table, self.outcomes, counts)
        return shot_roles(table, self.outcomes, column, counts, list(self.truth.values()))

    def _keyed_roles(self) -> dict[str, int]:
        """Keys have no columns, so `column` counts their bits: from 1, and from the right."""
        outcomes, options = self.outcomes, self.options
        if options.counts is not None or self.truth:
            raise InputError("is a mapping or list of keys, with no column for counts or truth")
        if options.column is not None:
            if options.qubit is not None:
                raise InputError("column and qubit would both pick a bit; leave one out")
            outcomes.qubit = named("column", to_whole, options.column, 1, MAX_QUBIT + 1) - 1
            if outcomes.order is None:
                outcomes.order, self.order_is = "qiskit", "which --column assumes"
                self._doubt_the_right_end()
        elif (qubits := self.table.qubits) != tuple(range(len(qubits))):
            if outcomes.qubit is None and len(qubits) == 1:
                outcomes.qubit = qubits[0]
            if outcomes.qubit not in qubits:
                listed = ", ".join(map(str, qubits))
                raise AmbiguityError(f"has the qubits {listed}", [{"qubit": q} for q in qubits])
            self.table.notes.append(f"that bit is the device's qubit {outcomes.qubit}")
            outcomes.qubit = qubits.index(outcomes.qubit)
        return {"outcomes": 0, "counts": 1} if self.table.width == 2 else {"outcomes": 0}

    def _doubt_the_right_end(self) -> None:
        """Refuse to read an idle rightmost bit beside a busy leftmost one, as Jaqal's would be."""
        keys, counts = self.table.sample[0], self.table.sample[-1]
        if self.outcomes.qubit or not all(key.strip("01 ") == "" for key in keys):
            return
        shots = [named("a count", to_number, count) for count in counts]
        left, right = (
            sum(n for key, n in zip(keys, shots, strict=True) if key.strip()[end:][:1] == "1")
            for end in (0, -1)
        )
        if left > right and right <= _IDLE_SHARE * sum(shots):
            raise AmbiguityError(
                "--column 1 is the rightmost bit, which here is nearly always 0, like the spare "
                "ion of a Jaqal result",
                [{"column": None, "bit_order": order} for order in ("jaqal", "qiskit")],
            )
        if left != right:
            self.outcomes.forms.add("uneven ends")

    def _check_first_row(self) -> None:
        """It may be many shots run together, or the header `0` that pandas writes."""
        table = self.table
        is_one_cell = table.height == table.width == 1 and self.outcomes.order is None
        if is_one_cell and re.fullmatch("[01]{3,}", table.sample[0][0]):
            raise InputError(
                "holds one string of bits. If each is a shot, put them on lines of their own; if "
                "they are the qubits of one shot, give --bit-order"
            )
        if table.header is not False or self.options.header is not None or table.height == 1:
            return
        first, *rest = table.first_rows()
        if not is_default_header(first):
            return
        column = self.roles.get("outcomes", 0)
        if self.outcomes.threshold is None and not {row[column] for row in rest} & {"0", "1"}:
            raise AmbiguityError(
                f"the first row, {quote(','.join(first))}, is written unlike the others, as is the "
                "header that pandas gives to unnamed columns",
                [{"header": True}, {"header": False}],
            )
        table.notes.append("the first row is data (if it is pandas' header, give --header)")

    def __iter__(self) -> Iterator[ShotBlock]:
        columns = [*self.roles.values(), *self.truth.values()]
        for block in self.table.blocks(columns) if self.roles else self.table.entries():
            if self.table.keyed and "counts" in self.roles:
                block = Block(block.columns, partial(_at_key, block.columns[0]))
            counts = self._counts(block) if "counts" in self.roles else None
            if self.outcomes.threshold is None:
                bits = coded(block, block.columns[0], self.outcomes.bit)
            else:
                bits = (self.numbers.read(block, [0])[0] > self.outcomes.threshold).view(np.uint8)
            yield ShotBlock(bits, counts, Block(block.columns[len(self.roles) :], block.place))

    def _counts(self, block: Block) -> np.ndarray:
        (counts,) = self.numbers.read(block, [1])
        has_points = any("." in str(cell) or "," in str(cell) for cell in block.columns[1][:100])
        are_shares = has_points and abs(counts.sum() - 1) < ROUNDED_SHARES and counts.min() >= 0
        if are_shares and (self.options.counts is None or counts.max() < 1):
            raise InputError(
                "holds shares that add up to 1, and a probability is not a count; save the counts "
                "as whole numbers"
            )
        for row in np.flatnonzero((counts < 0) | (counts > MAX_SHOTS) | (counts % 1 != 0))[:1]:
            try:
                named("the count", to_whole, float(counts[row]), 0, MAX_SHOTS)
            except InputError as error:
                raise block.fault(row, error) from None
        return counts.astype(np.int64)

    def _bit_order(self) -> str | None:
        outcomes = self.outcomes
        qubit = outcomes.qubit or 0
        if "strings" in outcomes.forms and outcomes.order:
            return (
                f"qubit {qubit} of each key, counted from the {BIT_ORDERS[outcomes.order]} "
                f"({outcomes.order.title()}'s bit order, {self.order_is})"
            )
        if outcomes.forms & {"padded", "padded pair"}:
            return (
                "the rightmost bit of each key, the others being 0 (Qiskit's bit order; "
                "for Jaqal's, give --bit-order jaqal)"
            )
        if "strings" in outcomes.forms:
            return "every bit is 0, in any bit order"
        return f"bit {qubit} of each number, from the least significant" if outcomes.forms else None

    def reading(self) -> Reading:
        """How the shots were read. A bit order that was assumed, and matters, is also warned of."""
        if self.outcomes.forms & {"padded pair", "uneven ends"}:
            warn(
                "the rightmost bit of each key was read, as Qiskit orders them. Jaqal and Braket "
                "put qubit 0 leftmost: say which with --bit-order"
            )
        if self.table.keyed:
            rows = "counts by key" if "counts" in self.roles else "one key for each shot"
        elif self.roles:
            rows = "each row counts shots" if "counts" in self.roles else "each row is one shot"
        else:
            rows = "every entry of every column is one shot"
        return self.table.reading(
            self.file,
            rows,
            {} if self.table.keyed else self.roles | self.truth,
            bit_order=self._bit_order(),
            threshold=self.outcomes.threshold,
        )
