"""Labelled signals: samples of two classes, or their weighted distribution."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Counts, Reals, Values
from ..files.reading import Reading
from .priors import Interval

HELD_OUT_SHARE = 0.25
"""Of 10,000 samples, this leaves an interval of about ±0.02 on the error and most rows to fit."""


@dataclass(frozen=True, eq=False)
class Classes:
    """Rows of a value and whether it is inside. With no `weights`, the rows are samples."""

    values: Values = field(repr=False)
    inside: NDArray[np.bool_] = field(repr=False)
    weights: Reals | None = field(default=None, repr=False)
    reading: Reading | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        for column in (self.values, self.inside, self.weights):
            if column is not None:
                column.setflags(write=False)

    @cached_property
    def _digest(self) -> bytes:
        columns = (self.values, self.inside, self.weights)
        return hashlib.sha256(b"".join(c.tobytes() for c in columns if c is not None)).digest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Classes) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    @cached_property
    def shares(self) -> Reals:
        """The probability of each row."""
        weights = np.ones(len(self.values)) if self.weights is None else self.weights
        return weights / weights.sum()

    @cached_property
    def sizes(self) -> Reals:
        """What a range describes: each value, or its size if the values are complex."""
        return np.abs(self.values) if np.iscomplexobj(self.values) else self.values

    @cached_property
    def truth_shares(self) -> Reals:
        """The probability of each row under each truth, as [truth, row], with "inside" first."""
        return self.shares * [self.inside, ~self.inside]

    @cached_property
    def ascending(self) -> Counts:
        """The rows in order of `sizes`."""
        return np.argsort(self.sizes)

    @cached_property
    def support(self) -> Interval:
        """The least range that holds the rows. A range of sizes starts from zero."""
        low = 0.0 if np.iscomplexobj(self.values) else float(self.sizes.min())
        return low, float(self.sizes.max())

    def split(self, seed: int) -> tuple["Classes", "Classes | None"]:
        """The rows to fit, and the samples held out of the fit: a quarter of each class."""
        return (self, None) if self.weights is not None else _split(self, seed)

    def scaled(self, factor: float) -> "Classes":
        """The same rows, with each value multiplied by `factor`."""
        return replace(self, values=self.values * factor + 0.0)

    def to_plain(self) -> dict[str, Any]:
        """What JSON can hold, and `to_classes` reads back."""
        if np.iscomplexobj(self.values):
            columns = {"re": self.values.real, "im": self.values.imag}
        else:
            columns = {"values": self.values}
        columns["labels"] = self.inside.astype(int)
        if self.weights is not None:
            columns["weights"] = self.weights
        return {name: column.tolist() for name, column in columns.items()}

    def __str__(self) -> str:
        rows = "labelled samples" if self.weights is None else "weighted values"
        return f"{len(self.values):,} {rows}, {self.shares[self.inside].sum():.1%} inside"


@lru_cache(maxsize=4)
def _split(classes: Classes, seed: int) -> tuple[Classes, Classes]:
    # Its own stream, so that the split has nothing in common with the search's starts.
    rng = np.random.default_rng([seed, int.from_bytes(b"split")])
    held = np.zeros(len(classes.values), bool)
    for truth in (True, False):
        rows = np.flatnonzero(classes.inside == truth)
        held[rng.permutation(rows)[: max(1, round(HELD_OUT_SHARE * len(rows)))]] = True
    return (
        Classes(classes.values[~held], classes.inside[~held]),
        Classes(classes.values[held], classes.inside[held]),
    )
