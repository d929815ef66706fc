"""Counts for each row of a sweep or a plan."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..arrays import Counts
from ..errors import InputError
from ..files.columns import Column
from ..files.names import REPETITION, plain_name, unit_in
from ..files.reading import Reading
from ..files.shot_options import ShotOptions, names_in
from ..files.table import Array, Block, Table, is_unnamed
from .references import References
from .shots.counting import Grouping, Numbering
from .shots.measurement import measured
from .shots.selected import Shots
from .shots.selection import Variable, variable_named

ROW_NAMES = ("alpha", "α", "beta", "β", "signal", "sequence", "alpha_re,alpha_im", "re,im")


@dataclass(frozen=True)
class RowCounts:
    """For each row, in the order of the file: its `ones`, its kept `shots`, and those `dropped`.

    `coordinate` gives each row's value in the column or axis called `name`, in `unit` if the file
    states one. It is None where rows are only positions. `attributes` are the file's own.
    """

    ones: Counts
    shots: Counts
    dropped: Counts
    coordinate: np.ndarray | None
    name: str | None
    unit: str | None
    reading: Reading
    references: References | None
    attributes: Mapping[str, Any]


def _row_variables(by: Sequence[str], options: ShotOptions, table: Table) -> dict[str, Variable]:
    """The first name that the table has. Else its first axis that could be one of rows."""
    for name in (*by, *ROW_NAMES):
        with suppress(InputError):
            variables = [variable_named(table, part) for part in names_in(name)]
            if {variable.name for variable in variables} & {
                str(options.column),
                *names_in(options.iq),
            }:
                continue
            return dict(zip(("rows", "their imaginary parts"), variables, strict=False))
    settled = [
        variable_named(table, name) for name in (*options.selection, *names_in(options.pool))
    ]
    axes = [
        variable
        for axis in table.axes
        if is_unnamed(axis) or not REPETITION.search(plain_name(axis))
        if not (variable := Variable.of_axis(table, axis)).is_a_channel
        if not any(own.runs_along(axis) for own in settled)
    ]
    if table.named("row") is not None or (axes and not is_unnamed(axes[0].array.name)):
        return {
            "rows": variable_named(table, "row" if table.named("row") is not None else axes[0].name)
        }
    return {"rows": axes[0]} if axes else {}


def _grouping(shots: Shots, arrays: list[Array], numbering: Numbering) -> Grouping:
    """Numbers are compared as numbers, and other values as text."""

    def by_number(block: Block) -> np.ndarray:
        parts = shots.numbers.read(block, arrays, complex_allowed=not arrays[1:])
        return numbering(parts[0] + 1j * parts[1] if parts[1:] else parts[0])

    if Column(0, None, shots.table.first_cells(arrays)[0]).is_numeric:
        return by_number
    return lambda block: numbering(block.cells(arrays[0]))


def counts_by_row(source: Any, options: ShotOptions, by: Sequence[str] = ()) -> RowCounts:
    """The counts for each value of a column or an axis. Rows of equal value are one.

    `by` lists names for it, which are tried before `ROW_NAMES`. "RE,IM" names the two columns of
    a complex value. With no such name the rows are those of an array [row, shot], and a plain list
    of shots is one row.
    """
    named = [part for name in (*by, *ROW_NAMES) for part in names_in(name)]
    with measured(
        source, options, signal=partial(_row_variables, by, options), named=named
    ) as found:
        shots, numbering = found.shots, Numbering()
        variables = list(shots.signal.values())
        is_position = bool(variables) and variables[0].column is None
        if is_position and is_unnamed(variables[0].array.name) and _is_a_list(shots):
            variables = []
        tally = found.counter.tally(
            True, _grouping(shots, [k.array for k in variables], numbering) if variables else None
        )
        own = variables[0].array if variables and not is_position else None
        return RowCounts(
            ones=tally[:, 1],
            shots=tally[:, :2].sum(axis=1),
            dropped=tally[:, 2:].sum(axis=1),
            coordinate=None if own is None else np.array(list(numbering.values)),
            name=None if own is None else _name_of(variables),
            unit=None if own is None else unit_in(own.name) or own.unit,
            reading=found.reading(tally),
            references=found.references,
            attributes=found.attributes,
        )


def _name_of(variables: list[Variable]) -> str:
    """`alpha` for the parts `alpha_re` and `alpha_im`, and `signal` for `re` and `im`."""
    return (
        variables[0].name
        if len(variables) == 1
        else variables[0].name.rpartition("_")[0] or "signal"
    )


def _is_a_list(shots: Shots) -> bool:
    """Whether no axis is left for the shots of a row, once the rows have theirs."""
    rows = next(iter(shots.signal.values())).array.name
    chosen = {variable_named(shots.table, name).array.name for name in shots.options.selection}
    return not shots.rows.axes.keys() - {rows, *chosen}
