"""Read a prior from a file: samples of the signal, or values and their density."""

from dataclasses import replace
from itertools import pairwise

from ..errors import InputError
from ..files import names
from ..files.columns import Column, columns_of, handles_of
from ..files.reading import AmbiguityError, Choice
from ..files.shot_options import is_none
from ..files.signal_files import SignalFile, read_signals
from ..files.table import Table
from ..files.text import PathLike
from .priors import Density, PointError, Samples, tabulated

MAX_BYTES = 32 * 1024**2
_TURNS_OF_TWO_PEAKS = 3
_TAIL = 0.1
"""A noisy histogram ends below this share of its peak, as a series of samples seldom does."""


def _is_bookkeeping(column: Column) -> bool:
    """Whether a named column is an index or a time."""
    if column.is_time:
        return True
    if column.name == "":
        return column.is_whole and column.rises
    return column.is_named(names.ROW_NUMBER) and (column.is_whole or not column.is_numeric)


def _is_jagged(column: Column) -> bool:
    """Whether it turns up and down as samples do, at two rows in three, and a curve does not."""
    rises = [a < b for a, b in pairwise(column.numbers) if a != b]
    return sum(a != b for a, b in pairwise(rises)) > max(_TURNS_OF_TWO_PEAKS, len(rises) / 3)


def _is_peaked(values: Column, second: Column) -> bool:
    """Whether two columns have the shape of a density: a peak, or a smooth decay."""
    if not ((heights := second.numbers) and min(heights) >= 0 and values.is_sorted):
        return False
    ends, peak = max(heights[0], heights[-1]), max(heights)
    if _is_jagged(second):
        return ends <= _TAIL * peak
    return ends <= peak / 2 or heights[-1] <= _TAIL * peak


def _unknown_prior(table: Table, columns: list[Column]) -> AmbiguityError:
    numeric = [table.handle(column.index) for column in columns if column.is_numeric]
    choices: list[Choice] = [{"column": name, "density": "none"} for name in numeric]
    choices[:0] = [{"column": a, "density": b} for a, b in pairwise(numeric)][:3]
    first_row = next(table.blocks()).place(0)
    return AmbiguityError(
        f"{first_row}: cannot tell what the columns hold ({handles_of(table, columns)})",
        choices or [{"column": "NAME"}],
    )


def _unnamed_prior(table: Table, columns: list[Column]) -> dict[str, int]:
    """With no header, the documented forms: samples alone, or values and their density."""
    data = [column for column in columns if not column.is_time] or columns
    if len(data) == 1:
        return {"samples": data[0].index}
    values, second = data[:2]
    is_index = values.counts_up and values.numbers[:1] in ([0], [1])
    if len(columns) > 2 or is_index or not (values.is_numeric and second.is_numeric):
        raise _unknown_prior(table, columns)
    if values.is_sorted and not _is_peaked(values, second):
        # Times are seldom negative, and samples seldom constant, or exactly zero as a tail is.
        could_be_times = values.rises and min(values.numbers, default=0) >= 0
        could_be_times &= 0 not in second.numbers and not second.is_constant
        if _is_jagged(second) or (could_be_times and values.is_whole and values.rises_evenly):
            raise _unknown_prior(table, columns)
        if could_be_times:
            table.cautions.append(
                "with no header, two columns are values and their density (if they are times and "
                f"samples, write :column={second.index + 1} after the name)"
            )
    return {"values": values.index, "density": second.index}


def _may_be_readings(column: Column, values: int, columns: list[Column]) -> bool:
    """Whether a column such as `counts` may be something noted with each sample, and no density."""
    return not column.is_named(names.ONLY_DENSITY) and any(
        not c.is_sorted
        if c.index == values
        else c.is_named(names.SHOT_NUMBER) or (c.is_time and not c.is_constant)
        for c in columns
    )


def _prior_roles(table: Table, column: str | None, density: str | None) -> dict[str, int]:
    """The column of "samples", or those of the "values" and their "density"."""
    stated = table.picked if column is None else table.find(column)
    weight = None if density is None or is_none(density) else table.find(density)
    if stated is not None and stated == weight:
        raise InputError(f"{table.title(stated)} cannot have two roles")
    columns = columns_of(table)
    if not table.names and stated is None and density is None:
        return _unnamed_prior(table, columns)
    free = [c for c in columns if c.index not in (stated, weight)]
    free = [c for c in free if c.is_numeric or c.is_named(names.SIGNAL) or not any(c.cells)]
    densities = [c for c in free if c.is_named(names.DENSITY)] if density is None else []
    if len(columns) == 1 and not columns[0].is_named(names.ONLY_DENSITY):
        free, densities = [c for c in columns if c.index != stated], []
    rest = [c for c in free if c not in densities and not _is_bookkeeping(c) and any(c.cells)]
    values = stated
    if values is None:
        named = [c for c in free if c not in densities and c.is_named(names.SIGNAL)]
        if not (named or densities) and len(rest) == 2 and _is_peaked(*rest):
            named = rest[:1]  # Neither name is familiar, as in another language.
        if len(found := named or rest) != 1:
            raise _unknown_prior(table, columns)
        values = found[0].index
        rest = [c for c in rest if c.index != values]
        if rest and not densities and density is None:
            # As in `x,y`: an unfamiliar second column is the density only of values in order.
            is_curve = len(rest) == 1 and rest[0].index > values and found[0].is_sorted
            if not is_curve or rest[0].is_named(names.NO_DENSITY) or rest[0].rises_evenly:
                raise _unknown_prior(table, columns)
            densities = rest
    if len(densities) > 1 or (densities and _may_be_readings(densities[0], values, columns)):
        raise _unknown_prior(table, columns)
    weight = densities[0].index if densities else weight
    return {"samples": values} if weight is None else {"values": values, "density": weight}


def _prior_in(file: SignalFile) -> Density | Samples:
    table, stated = file.table, file.stated
    is_one_row = table.height == 1 and table.width > 2 and not (table.names or stated)
    roles = {} if is_one_row else _prior_roles(table, stated.get("column"), stated.get("density"))
    block, arrays = file.whole(roles.values())
    columns = file.numbers.read(block, arrays)
    keys = ("beta", "density") if "density" in roles else ("samples",)
    try:
        prior = tabulated(dict(zip(keys, columns, strict=True)))
    except PointError as error:
        raise block.fault(error.index, error) from None
    kind = "points of a density" if "density" in roles else "samples"
    rows = f"{len(columns[0]):,} {kind} from {columns[0].min():g} to {columns[0].max():g}"
    return replace(prior, reading=file.reading(rows, roles, ("values", "samples")))


def read_prior(source: PathLike) -> Density | Samples:
    """The prior in `FILE` or `FILE:option=value,…`, with its values as they are written."""
    return read_signals(source, ("column", "density"), MAX_BYTES, _prior_in)
