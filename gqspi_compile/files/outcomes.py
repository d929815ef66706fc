"""The labels under which labs record the two outcomes."""

import re
from collections.abc import Mapping

from ..errors import InputError, quote

_LEVELS = {"0": 0, "g": 0, "false": 0, "ground": 0, "1": 1, "e": 1, "true": 1, "excited": 1}


def label_of(value: object) -> str:
    """One spelling for `1`, `1.0`, `1,0`, `+1` and for `G` and `g`."""
    text = str(value).strip().strip("\"'").strip().lower().replace("−", "-")
    try:
        number = float(text.replace(",", ".")) if not re.fullmatch(r"[01]{2,}", text) else None
    except ValueError:
        number = None
    return text if number is None else f"{number + 0.0:.15g}"


class Outcomes:
    """Which labels mean which bit. `zero` and `one` name them when the usual ones do not do."""

    def __init__(self, zero: str | None = None, one: str | None = None) -> None:
        given = [
            None if labels is None else {label_of(part) for part in str(labels).split(",")}
            for labels in (zero, one)
        ]
        self.levels = {label: bit for label, bit in _LEVELS.items() if given[bit] is None}
        for bit, own in enumerate(given):
            self.levels |= dict.fromkeys(own or (), bit)
        if both := (given[0] or set()) & (given[1] or set()):
            raise InputError(f"{quote(min(both))} cannot mean both zero and one")

    def knows(self, cell: str) -> bool:
        return label_of(cell) in self.levels

    def complaint(self, label: str) -> str:
        if label == "-1":
            return (
                "outcomes of ±1 do not say which is the bit 0; give --zero 1 --one -1, "
                "or the reverse"
            )
        if label in ("2", "f", "3", "h"):
            return (
                f"{quote(label)} is a third level; say which bit it counts as, "
                f"such as --one {'1' if label.isdigit() else 'e'},{label}"
            )
        return (
            f"{quote(label)} is not an outcome; expected 0 and 1, or g and e, "
            "or give --zero and --one"
        )

    def bits(self, tally: Mapping[str, int]) -> tuple[int, int]:
        counts = [0, 0]
        for label, count in tally.items():
            if label not in self.levels:
                raise InputError(self.complaint(label))
            counts[self.levels[label]] += count
        return counts[0], counts[1]
