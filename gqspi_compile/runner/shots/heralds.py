"""Pair each shot with its herald: an earlier readout, which must have given the bit 0."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...errors import InputError
from ...files.names import RAW_READING, plain_name
from ...files.reading import AmbiguityError
from ...files.shot_options import ShotOptions, names_in, pair_in
from ...files.table import Table
from .counting import ShotCounter
from .selected import Shots
from .selection import is_empty, rows_where, values_of, variable_named


def counter_of(table: Table, options: ShotOptions, **more: Any) -> ShotCounter:
    """The shots and their herald, which is other columns, or the same ones at another value."""

    def shots_of(own: ShotOptions, taken: Sequence[str] = ()) -> Shots:
        return Shots(table, own, taken=taken, **more)

    if options.herald is None:
        return ShotCounter(shots_of(options))
    if pair := pair_in(options.herald):
        name, value = pair
        options = _with_the_later_readout(table, options, name, value)
        earlier = replace(options, select=options.selection | {name: value})
        return ShotCounter(shots_of(options), shots_of(earlier))
    if table.keyed or len(columns := names_in(options.herald)) > 2:
        raise InputError("herald must be a column of a table, two for I and Q, or AXIS=VALUE")
    shots = shots_of(options, taken=[f"column{table.find(name) + 1}" for name in columns])
    if shots.is_all:
        raise InputError("has every entry for a shot, so its herald must be AXIS=VALUE")
    earlier = replace(options, column=None if columns[1:] else columns[0], iq=None, counts="none")
    if columns[1:]:
        earlier = replace(earlier, iq=columns)
    herald = shots_of(earlier)
    cells = herald.table.first_cells(herald.arrays)[0]
    is_named_raw = columns[1:] or RAW_READING.search(plain_name(herald.arrays[0].name))
    herald.outcomes.is_raw = shots.outcomes.is_raw and bool(
        is_named_raw or not herald.outcomes.are_bits(cells)
    )
    return ShotCounter(shots, herald)


def _with_the_later_readout(
    table: Table, options: ShotOptions, name: str, value: str
) -> ShotOptions:
    """Where an axis has two readouts and one heralds, the other is selected."""
    variable = variable_named(table, name)
    others = values_of(rows_where(table, variable, value, keep=False), variable)
    chosen = options.selection.get(name)
    if chosen is not None and is_empty(
        rows_where(rows_where(table, variable, chosen), variable, value)
    ):
        return options
    if chosen is None and len(others) == 1 and variable.array.is_coordinate:
        return options.with_choice({"select": f"{name}={others[0]}"})
    if chosen is not None or not others:
        raise InputError(
            f"the herald must be another readout along {variable.title} than the shots"
        )
    raise AmbiguityError(
        f"the readout at {name}={value} heralds a later one, which is not named (a column that "
        f"holds the heralds is given as --herald {name})",
        [{"select": f"{name}={other}"} for other in others],
    )
