"""Score single decisions against a column of true values."""

import numpy as np

from ..design import Design
from ..errors import InputError, warn
from ..files.names import plain_name, unit_in
from ..files.reading import AmbiguityError
from ..files.shot_options import is_none, names_in
from ..files.signal_files import truths_in
from ..files.table import Block, Table
from ..problem import Problem
from ..problem.file_units import warn_if_misnamed
from ..problem.points import is_inside, is_scored
from ..problem.units import spelled_out
from .shots.selected import Shots
from .shots.selection import Variable


def truth_name(problem: Problem) -> str:
    """The name by which a column says, unasked, that it holds this problem's true values."""
    return "label" if problem.classes is not None else spelled_out(problem.signal_units.symbol)


def true_values(
    table: Table, stated: str | None, symbol: str, outcome: object
) -> dict[str, Variable]:
    """The column of "true values" beside shots, or the two of their "true re" and "true im".

    Unless `stated`, only a column that says so is taken: `truth`, or `symbol` such as `beta`.
    It is never the only column, nor the one that the user named for the `outcome`.
    """
    if stated is not None:
        parts = [] if is_none(stated) else [table.find(name) for name in names_in(stated)]
        if len(parts) > 2:
            raise InputError("truth must be one column, or two for the real and imaginary parts")
    else:
        plain = [plain_name(name) for name in table.names]
        own = {"truth", "true value", "true signal", symbol, f"true {symbol}", f"{symbol} true"}
        named = str(outcome).lower().rpartition("/")[2]
        parts = [
            index
            for index, name in enumerate(plain)
            if name in own and table.width > 1
            if named not in (table.name(index).lower(), str(index + 1))
        ]
        if len(parts) > 1:
            choices = [{"truth": table.handle(index)} for index in parts]
            raise AmbiguityError(f"has {len(parts)} columns of true values", choices)
        if not parts and {"true re", "true im"} <= set(plain):
            parts = [plain.index("true re"), plain.index("true im")]
    roles = ("true re", "true im") if len(parts) == 2 else ("true values",)
    return {
        role: Variable.of_column(table, index) for role, index in zip(roles, parts, strict=False)
    }


class Score:
    """Counts wrong decisions, a block at a time. One in a guard band is never wrong.

    `expected` is the number of errors that the response predicts at these very values. It is None
    if any is only a label or a size, or lies beyond the design's range.
    """

    def __init__(self, design: Design, shots: Shots, unit: str | None) -> None:
        self.design, self.problem, self.numbers = design, design.problem, shots.numbers
        self.errors = self.inside = self.beyond = 0
        self.expected: float | None = 0.0
        self.arrays = [variable.array for variable in shots.signal.values()]
        columns = [
            variable.column for variable in shots.signal.values() if variable.column is not None
        ]
        words = {cell.lower() for cell in shots.table.first_cells(self.arrays)[0]}
        self.are_labels = self.problem.classes is not None or bool(words & {"inside", "outside"})
        if self.are_labels and len(columns) > 1:
            raise InputError(
                "classes may overlap, so a value has no one truth; give a column of labels"
            )
        is_named = plain_name(shots.table.name(columns[0])).endswith(truth_name(self.problem))
        if not (self.are_labels or is_named) and len(columns) == 1 and words <= {"0", "1"}:
            raise InputError(
                f"{shots.table.title(columns[0])} could hold values or labels; write labels as "
                f"inside and outside, or name a column of values {truth_name(self.problem)}"
            )
        own = self.problem.signal_units.unit
        stated = [unit or ((unit_in(a.name) or a.unit) if own else None) for a in self.arrays]
        self.units = stated
        if own and not self.are_labels and not all(stated):
            raise InputError(
                "the true values need a unit, as there is a calibration; put one in the header, "
                f'as in "signal ({own})", or give --truth-unit'
            )
        if self.are_labels:
            shots.table.notes.append("the true values are labels")
        else:
            shown = self.problem.signal_units.symbol + (f" in {stated[0]}" if own else "")
            shots.table.notes.append(f"the true values are {shown}")
            for index in columns:
                name = shots.table.name(index)
                warn_if_misnamed(
                    shots.table.title(index), name, unit_in(name), self.problem.signal_units
                )

    def _values(self, block: Block) -> np.ndarray:
        units, which = self.problem.signal_units, self.arrays
        if len(which) == 2 and not units.is_complex:
            raise InputError("the signal is real, so its true values are one column")
        is_whole_value = units.is_complex and len(which) == 1
        parts = self.numbers.read(block, which, complex_allowed=is_whole_value)
        parts = [units.parse_array(*own) for own in zip(parts, self.units, strict=True)]
        return parts[0] if len(parts) == 1 else parts[0] + 1j * parts[1]

    def add(self, said_inside: np.ndarray, block: Block) -> None:
        scored: np.ndarray | bool = True
        if self.are_labels:
            truth, self.expected = truths_in(block, self.arrays[0]), None
        else:
            values = self._values(block)
            is_size = self.problem.signal_units.is_complex and not np.iscomplexobj(values)
            if is_size and self.problem.regions is not None:
                raise InputError("regions need complex true values: give --truth RE,IM")
            truth, scored = is_inside(self.problem, values), is_scored(self.problem, values)
            sizes = np.abs(values) if self.problem.signal_units.is_complex else values
            low, high = self.problem.support
            margin = 1e-9 * (high - low)  # For the rounding of a change of units.
            self.beyond += int(np.count_nonzero((sizes < low - margin) | (sizes > high + margin)))
            if is_size or self.beyond or self.expected is None:
                self.expected = None
            else:
                chance = self.design.prediction(values)
                self.expected += float(np.where(truth, 1 - chance, chance)[scored].sum())
        self.errors += int(np.count_nonzero((said_inside != truth) & scored))
        self.inside += int(np.count_nonzero(truth))

    def warn_of_range(self) -> None:
        if self.beyond:
            shown = self.problem.signal_units.format_interval(*self.problem.support)
            warn(
                f"{self.beyond:,} true values lie beyond the design's range {shown}, where its "
                "predicted error says nothing. Check their units"
            )
