"""The selected shots of a table, as bits or as raw readings, once its columns have their roles."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...errors import InputError, quote
from ...files.cells import Numbers, coded, distinct
from ...files.columns import ROUNDED_SHARES
from ...files.formats.datasets import Contents, Request
from ...files.formats.header import is_default_header
from ...files.reading import AmbiguityError, Reading
from ...files.schema import named, to_whole
from ...files.shot_options import ShotOptions, is_none, names_in
from ...files.table import Array, Block, Table, cell_texts
from ...options import MAX_SHOTS
from .key_roles import key_roles
from .outcome_roles import (
    MOST_LEVELS,
    check_all_shots,
    holds_only_outcomes,
    is_all_shots,
    shot_roles,
)
from .selection import (
    Variable,
    apart_and_pooled,
    is_empty,
    none_selected,
    rows_where,
    variable_named,
)

_MOST_SETTINGS = 64
"""A column with no more different values than this is a setting, whose every value is watched."""

Signal = Callable[[Table], dict[str, Variable]]
"""Finds, by their roles, the columns or the axis that say which signal each shot saw."""


class ShotBlock(NamedTuple):
    """Consecutive rows. `values` are their bits, or their readings, or their I and their Q.

    `counts` is None if each row is one shot.
    """

    values: list[np.ndarray]
    counts: np.ndarray | None
    block: Block


def table_in(contents: Contents, request: Request) -> Table:
    if (table := contents.table(request)) is None:
        raise InputError("holds no shots: expected 0 and 1, or g and e, or give --zero and --one")
    return table


class Shots:
    """The rows of `table` that the options select, less those with a pair that is `left_out`.

    `may_be_raw` says that there are references to tell raw readings by. The columns `taken` have
    roles elsewhere. `apart` lists the variables that must not vary among pooled shots, and `pooled`
    those that may, though the outcomes should not depend on them.
    """

    def __init__(
        self,
        table: Table,
        options: ShotOptions,
        *,
        signal: Signal | None = None,
        left_out: Sequence[tuple[str, str]] = (),
        taken: Sequence[str] = (),
        may_be_raw: bool = False,
    ) -> None:
        self.options, self.outcomes, self.may_be_raw = options, options.outcomes(), may_be_raw
        self.whole, self.numbers = table, Numbers(table, options.decimal)
        self.outcomes.follow(table.bit_order, table.format)
        if options.column is None and (by_qubit := f"q{self.outcomes.qubit}") in table.names:
            self.options, self.outcomes.qubit = replace(options, column=by_qubit), None
        self.table, variables = _selection(table, options.selection, left_out)
        self.signal = {} if signal is None else signal(self.table)
        settled = [
            *self.signal.values(),
            *(variable_named(table, n) for n in names_in(options.pool)),
        ]
        variables += [*settled, *(variable_named(table, name) for name in taken)]
        self.taken = [variable.column for variable in variables if variable.column is not None]
        self.roles = self._roles()
        self.rows, self.is_all = self.table, not self.roles
        if self.is_all:
            self.rows = self.table.entries(self.taken)
        elif "counts" in self.roles:
            # Only in a plain mapping has a pair of bits, such as 01, always been read as padded.
            self.outcomes.least_padded = 2 if table.keyed else 3
        self._check_first_row()
        settled += [Variable.of_column(table, index) for index in self.roles.values()]
        others = range(table.columns_across if self.is_all else 0, table.width)
        unused = {*others, *self.taken} - {variable.column for variable in settled}
        is_learned = self.outcomes.is_raw and options.threshold is None
        strict = None if _says_all(table, options) else is_learned
        columns = [Variable.of_column(table, index) for index in sorted(unused)]
        self.apart, self.pooled = apart_and_pooled(self.rows, settled, columns, strict)
        self.settings = {} if self.is_all else self._settings(sorted(unused - {*self.taken}))

    def _roles(self) -> dict[str, int]:
        """Empty if every entry is a shot."""
        table, options, outcomes = self.table, self.options, self.outcomes
        column, counts = options.column, options.counts
        has_counts = counts is not None and not is_none(counts)
        if table.keyed:
            if self.taken or options.iq or (has_counts and counts != table.dataset):
                raise InputError("is a mapping or list of keys, with no column for another role")
            return key_roles(table, outcomes, options)
        stated = names_in(options.iq) or (() if column is None else (str(column),))
        if is_all := _says_all(table, options):
            if has_counts:
                raise InputError("with every column for outcomes, none is left for the counts")
            self.taken += check_all_shots(table, self.taken)
        elif not (stated or has_counts):
            is_all = is_all_shots(table, outcomes, self.taken, self.whole, self.may_be_raw)
        if is_all:
            if len({*self.taken}) == table.width:
                raise InputError("has no column left for the outcomes")
            if self.may_be_raw and not holds_only_outcomes(table, outcomes, self.taken):
                outcomes.is_raw = True
            return {}
        return shot_roles(table, outcomes, stated, options, self.taken, self.may_be_raw)

    def _check_first_row(self) -> None:
        """It may be many shots run together, or the header `0` that pandas writes."""
        table = self.whole
        is_one_cell = table.height == table.width == 1 and self.outcomes.order is None
        if is_one_cell and re.fullmatch("[01]{3,}", table.sample[0][0]):
            raise InputError(
                "holds one string of bits. If each is a shot, put them on lines of their own; if "
                "they are the qubits of one shot, give --bit-order"
            )
        if table.header is not False or self.options.header is not None or table.height == 1:
            return
        if not is_default_header(first := table.first_row()):
            return
        _, *rest = table.first_cells([table.column(self.roles.get("outcomes", 0))])[0]
        if not self.outcomes.is_raw and not {"0", "1"}.intersection(rest):
            raise AmbiguityError(
                f"the first row, {quote(','.join(first))}, is written unlike the others, as is the "
                "header that pandas gives to unnamed columns",
                [{"header": True}, {"header": False}],
            )
        table.notes.append("the first row is data (if it is pandas' header, give --header)")

    def _settings(self, unused: list[int]) -> dict[int, set[str]]:
        """The values so far of each column that has few."""
        levels = {index: set(self.table.sample[index]) for index in unused}
        return {index: own for index, own in levels.items() if len(own) <= _MOST_SETTINGS}

    def _check_roles(self, block: Block) -> None:
        """A row with a value that its column has not had joins the sample, and must not change
        the roles. A column of counts that begins with many ones is so found out."""
        table, new = self.table, set[int]()
        for index, levels in list(self.settings.items()):
            cells = block.cells(table.column(index))
            firsts = distinct(cells)[0][: _MOST_SETTINGS + 1]
            values = dict(zip(cell_texts(cells[firsts]), firsts.tolist(), strict=True))
            if len(levels) <= MOST_LEVELS:  # With more, one more changes no role.
                new |= {row for value, row in values.items() if value not in levels}
            levels.update(values)
            if len(levels) > _MOST_SETTINGS:
                del self.settings[index]
        if not new:
            return
        added = (cell_texts(block.cells(table.column(n))[sorted(new)]) for n in range(table.width))
        table.sample = [(*old, *own) for old, own in zip(table.sample, added, strict=True)]
        try:
            if (roles := self._roles()) != self.roles:
                choices = [
                    {"column": table.handle(next(iter(own.values())))}
                    | {"counts": table.handle(own["counts"]) if "counts" in own else "none"}
                    for own in (self.roles, roles)
                ]
                raise AmbiguityError("this row does not fit how the first ones were read", choices)
        except AmbiguityError as error:
            raise AmbiguityError(f"{block.place(min(new))}: {error}", error.choices) from None

    @property
    def arrays(self) -> list[Array]:
        """The outcomes or the readings, or I and Q."""
        own = [self.table.column(n) for role, n in self.roles.items() if role != "counts"]
        return own or [self.rows.arrays[0]]

    def blocks(self, in_order: bool = False) -> Iterator[ShotBlock]:
        arrays = self.arrays
        for block in self.rows.blocks(in_order=in_order):
            self._check_roles(block)
            if self.table.keyed and "counts" in self.roles:
                block = block._replace(place=partial(_at_key, block.cells(arrays[0])))
            counts = self._counts(block) if "counts" in self.roles else None
            if self.outcomes.is_raw:
                values = self._readings(block, arrays)
            else:
                values = [coded(block.cells(arrays[0]), self.outcomes.bit, block.place)]
            yield ShotBlock(values, counts, block)

    def _readings(self, block: Block, arrays: list[Array]) -> list[np.ndarray]:
        """NaN stands for a rejected shot."""

        def with_nan(array: Array) -> np.ndarray:
            cells = block.cells(array)
            is_rejected = coded(cells, self.outcomes.is_rejected).view(bool)
            return np.where(is_rejected, "nan" if cells.dtype == object else np.nan, cells)

        own = block if self.options.rejected is None else block._replace(cells=with_nan)
        values = self.numbers.read(own, arrays, complex_allowed=not arrays[1:], nan_allowed=True)
        return [values[0].real, values[0].imag] if np.iscomplexobj(values[0]) else values

    def _counts(self, block: Block) -> np.ndarray:
        array = self.table.column(self.roles["counts"])
        (counts,) = self.numbers.read(block, [array])
        has_points = bool(re.search("[.,]", "".join(cell_texts(block.cells(array)[:100]))))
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

    def reading(self, file: str | None) -> Reading:
        """How the shots were read. A bit order that was assumed, and matters, is also warned of."""
        table, options = self.table, self.options
        if table.keyed:
            rows = "counts by key" if "counts" in self.roles else "one key for each shot"
        elif self.is_all:
            rows = f"every entry of every {'other ' * bool(self.taken)}column is one shot"
        elif "counts" in self.roles:
            rows = "each row counts shots"
        else:
            rows = f"each {'entry' if len(table.axes) > 1 else 'row'} is one shot"
        if options.selection:
            pairs = options.selection.items()
            kept = (f"{variable_named(table, name).title} is {value}" for name, value in pairs)
            rows += f", where {' and '.join(kept)}"
        signal = {
            role: variable.column
            for role, variable in self.signal.items()
            if variable.column is not None
        }
        return table.reading(
            file,
            rows,
            {} if table.keyed or self.is_all else self.roles | signal,
            self.taken,
            bit_order=self.outcomes.account(),
            threshold=options.level,
            one_below=bool(options.one_below),
        )


def _at_key(keys: np.ndarray, row: int) -> str:
    return f"at {quote(keys[row])}"


def _says_all(table: Table, options: ShotOptions) -> bool:
    return str(options.column).lower() == "all" and "all" not in table.names


def _selection(
    table: Table, selection: Mapping[str, str], left_out: Sequence[tuple[str, str]]
) -> tuple[Table, list[Variable]]:
    """The rows that are left, and the variables that chose them."""
    variables = []
    for keep, pairs in ((False, left_out), (True, selection.items())):
        for name, value in pairs:
            variables.append(variable_named(table, name))
            before, table = table, rows_where(table, variables[-1], value, keep)
            if is_empty(table):
                if not keep:
                    raise InputError("holds no shots but the references")
                raise none_selected(before, variables[-1], value)
    return table, variables
