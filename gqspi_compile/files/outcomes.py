"""How a recorded value becomes a bit: by its label, or by its place in a key."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from ..errors import InputError, quote, warn
from .cells import BIT_STRING, BLANK_HINT, label_of
from .reading import AmbiguityError
from .spellings import COMPLEX

REJECTED = 2
"""In place of a bit, for a shot that the instrument rejected."""

BIT_ORDERS = {"qiskit": "right", "jaqal": "left", "braket": "left"}
"""The end of a string of bits at which each library writes qubit 0."""

LEVELS = {"0": 0, "g": 0, "false": 0, "ground": 0, "1": 1, "e": 1, "true": 1, "excited": 1}
_HIGHER_LEVELS = ("2", "f", "3", "h")
_PACKED = re.compile(r"0x[0-9a-f]{1,256}|0b[01]{1,1024}")


@dataclass
class Outcomes:
    """Which values mean which bit.

    `zero`, `one` and `rejected` list labels of the user's own. `order` is a key of `BIT_ORDERS`,
    and `qubit` the place of the answer in a key of several bits. With neither, `least_padded` is
    the fewest bits from which a key such as 0001 counts as one bit padded with zeros.
    `is_raw` says that the values are readings, such as voltages, and no labels. `order_is` tells
    where the order came from, and `forms` gathers the kinds of key that have been met.
    """

    zero: str | None = None
    one: str | None = None
    rejected: str | None = None
    order: str | None = None
    qubit: int | None = None
    is_raw: bool = False
    order_is: str = "as stated"
    least_padded: int | None = None
    forms: set[str] = field(default_factory=set)

    @cached_property
    def levels(self) -> dict[str, int]:
        given = [
            None if labels is None else {label_of(part) for part in str(labels).split(",")}
            for labels in (self.zero, self.one)
        ]
        if both := (given[0] or set()) & (given[1] or set()):
            raise InputError(f"{quote(min(both))} cannot mean both zero and one")
        levels = {label: bit for label, bit in LEVELS.items() if given[bit] is None}
        for bit, own in enumerate(given):
            levels |= dict.fromkeys(own or (), bit)
        return levels

    @cached_property
    def rejects(self) -> set[str]:
        own = [] if self.rejected is None else str(self.rejected).split(",")
        return {"nan", *("" if label == "blank" else label for label in map(label_of, own))}

    def follow(self, order: str | None, format: str) -> None:
        """Take the bit order that a format fixes, if it does."""
        if order is not None and self.order not in (None, order):
            raise InputError(f"is a {format}, so its bit order is not {self.order}")
        if self.order is None:
            self.order, self.order_is = order, "by the format"

    def is_rejected(self, cell: str) -> bool:
        return label_of(cell) in self.rejects

    def is_level(self, cell: str) -> bool:
        return (label := label_of(cell)) in self.levels or label == "-1"

    def are_bits(self, cells: Iterable[str]) -> bool:
        """Whether some cells are outcomes, and the others those of rejected shots."""
        kept = [cell for cell in set(cells) if not self.is_rejected(cell)]
        return bool(kept) and all(map(self.looks_like, kept))

    def is_key(self, cell: str) -> bool:
        label = label_of(cell)
        return bool(BIT_STRING.fullmatch(label) or _PACKED.fullmatch(label))

    def looks_like(self, cell: str) -> bool:
        """Whether a cell is an outcome, or would be with the right option."""
        return self.is_level(cell) or self.is_key(cell) or label_of(cell) in _HIGHER_LEVELS

    def bit(self, cell: str) -> int:
        if (label := label_of(cell)) in self.rejects:
            return REJECTED
        if label not in self.levels or self.qubit:
            label = self._picked_bit(label)
        if label not in self.levels:
            raise InputError(self._complaint(label))
        return self.levels[label]

    def _picked_bit(self, label: str) -> str:
        """The wanted bit of a key of several. Any other label is left as it is."""
        if BIT_STRING.fullmatch(label):
            return self._bit_of_string(label)
        is_integer = label.isdecimal() and label.isascii() and self.order in ("jaqal", "qiskit")
        if is_integer and int(label) > 1 and self.qubit is not None:
            self._met("whole numbers")
        elif _PACKED.fullmatch(label):
            self._met("packed")
        elif self.qubit and not (is_integer and "whole numbers" in self.forms):
            raise InputError(f"the key {quote(label)} has no bit for qubit {self.qubit}")
        elif not self.qubit:
            return label
        number = int(label, 0)
        if self.qubit is None and number > 1:
            choices = [{"qubit": qubit} for qubit in range(number.bit_length())]
            raise AmbiguityError(f"the key {quote(label)} has more than one bit", choices)
        return str(number >> (self.qubit or 0) & 1)

    def _met(self, form: str) -> None:
        self.forms.add(form)
        if {"whole numbers", "strings"} <= self.forms:
            raise InputError("mixes whole numbers with strings of bits, so 10 could be ten or two")

    def _bit_of_string(self, label: str) -> str:
        bits = label.replace(" ", "")
        self._met("strings")
        if self.order is None:
            is_padded = self.least_padded is not None and len(bits) >= self.least_padded
            if "1" in (bits[:-1] if is_padded and self.qubit is None else bits):
                raise AmbiguityError(
                    f"{quote(label)} has more than one bit, and libraries differ on where qubit 0 "
                    "stands: leftmost in Jaqal and Braket, rightmost in Qiskit (whose other bits "
                    "--qubit or --column picks)",
                    [{"bit_order": "jaqal"}, {"bit_order": "qiskit"}],
                )
            if "1" in bits:
                self.forms.add("padded" if len(bits) > 2 else "padded pair")
            return bits[-1]
        from_first = bits if BIT_ORDERS[self.order] == "left" else bits[::-1]
        if self.qubit is None and "1" in from_first[1:]:
            choices = [{"qubit": qubit} for qubit in range(len(bits))]
            raise AmbiguityError(f"the key {quote(label)} has more than one bit", choices)
        if (self.qubit or 0) >= len(bits):
            raise InputError(f"the key {quote(label)} has no bit for qubit {self.qubit}")
        return from_first[self.qubit or 0]

    def account(self) -> str | None:
        """Which bit of each key was read. An order that was assumed, and matters, is warned of."""
        if self.forms & {"padded pair", "uneven ends"}:
            warn(
                "the rightmost bit of each key was read, as Qiskit orders them. Jaqal and Braket "
                "put qubit 0 leftmost: say which with --bit-order"
            )
        if "strings" in self.forms and self.order:
            return (
                f"qubit {self.qubit or 0} of each key, counted from the {BIT_ORDERS[self.order]} "
                f"({self.order.title()}'s bit order, {self.order_is})"
            )
        if self.forms & {"padded", "padded pair"}:
            return (
                "the rightmost bit of each key, the others being 0 (Qiskit's bit order; "
                "for Jaqal's, give --bit-order jaqal)"
            )
        if "strings" in self.forms:
            return "every bit is 0, in any bit order"
        number = f"bit {self.qubit or 0} of each number, from the least significant"
        return number if self.forms else None

    def _complaint(self, label: str) -> str:
        if label == "-1":
            return (
                "outcomes of ±1 do not say which is the bit 0; give --zero 1 --one -1, "
                "or the reverse"
            )
        is_number = bool(re.fullmatch(r"-?[\d.]+(e[-+]\d+)?", label))
        raw = "; for raw readings such as photon counts, give --threshold" * is_number
        if label in _HIGHER_LEVELS:
            return (
                f"{quote(label)} is a third level; say which bit it counts as, "
                f"such as --one {'1' if label.isdigit() else 'e'},{label}{raw}"
            )
        if re.fullmatch(COMPLEX, label):
            return "holds complex values; to tell 0 from 1 in them, give --references ZERO ONE"
        if not label:
            return f"'' is not an outcome{BLANK_HINT}"
        return (
            f"{quote(label)} is not an outcome; expected 0 and 1, or g and e, "
            f"or give --zero and --one{raw}"
        )
