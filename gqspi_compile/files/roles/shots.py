"""Which column holds the outcomes."""

import math
from itertools import pairwise

from ...errors import InputError
from .. import names
from ..outcomes import Outcomes
from ..table import AmbiguityError, Table
from .columns import Column, columns_of, is_none, lies_in_rows, listed
from .counts import could_be_counts, counts_column, is_pandas_histogram, may_list_outcomes

_MOST_LEVELS = 6
"""A column of outcomes has no more different labels than this, slips included."""
_MOST_QUBITS = 8
"""A longer row of bare bits is taken for shots, and not for the qubits of one shot."""
_LEVEL_NAMES = {"g", "e", "ground", "excited"}
"""Labels that, unlike 0 and true, no flag or index has."""
_FEWEST_SHOTS = 3
"""A row of two could be a shot's number and its bit, or two counts."""


def is_all_shots(table: Table, outcomes: Outcomes) -> bool:
    """Whether every entry is a shot: one row of them, or repetitions × shots."""
    if table.names or table.keyed or table.width == 1:
        return False
    if table.height == 1 and table.header is None:  # An array, as MATLAB holds any list.
        return True
    if table.width < _FEWEST_SHOTS:
        return False
    if outcomes.threshold is not None:
        return table.height == 1 and table.width > _MOST_QUBITS
    # A few columns of text, or a tall array, are more likely to be different things.
    is_wide = table.width > max(table.height or math.inf, _FEWEST_SHOTS) and table.header is None
    if not (table.height == 1 or is_wide or table.width > _MOST_QUBITS):
        return False
    return _holds_only_outcomes(table, outcomes)


def _holds_only_outcomes(table: Table, outcomes: Outcomes) -> bool:
    first = next(table.entries()).columns[0][: 4 * table.width]
    return all(outcomes.looks_like(str(cell)) for cell in set(first[:: 1 + len(first) // 10_000]))


def _pick(table: Table, question: str, columns: list[Column], **more: object) -> AmbiguityError:
    choices = [{table.picker: table.handle(column.index), **more} for column in columns]
    if not table.names and len(columns) == table.width:
        choices.insert(min(len(choices), 2), {"column": "all", **more})
    return AmbiguityError(question, choices)


def _raw_column(table: Table, columns: list[Column], outcomes: Outcomes) -> Column:
    """The one column that a threshold can apply to."""

    def is_bookkeeping(column: Column) -> bool:
        # `n` may be a number of photons, and a histogram of them counts up as an index does.
        is_index = column.is_named(names.ROW_NUMBER) and column.name != "n" and column.numbers_rows
        return is_index or column.is_time or column.is_setting

    numeric = [c for c in columns if c.is_numeric and not is_bookkeeping(c)] or columns
    already_bits = [c for c in numeric if c.is_named(names.OUTCOME) and c.holds_bits(outcomes)]
    found = [column for column in numeric if column not in already_bits] or numeric
    if len(found) > 1:
        raise _pick(table, f"has {len(found)} columns of readings ({listed(table, found)})", found)
    return found[0]


def _could_be_outcomes(column: Column, outcomes: Outcomes) -> bool:
    if column.is_named(names.COUNT):
        return False
    if column.is_named(names.RAW_READING) and not column.is_named(names.OUTCOME_LIKE):
        return column.holds_bits(outcomes) and any(map(outcomes.is_level, column.cells))
    labels = set(column.cells)
    if any(map(outcomes.is_key, labels)) and column.holds_bits(outcomes):
        # Whole numbers such as 100 and 1000 are no strings of bits, unless all are as long.
        lengths = {len(label) for label in labels}
        return len(lengths) == 1 or any(label.lower().startswith("0x") for label in labels)
    is_likely = column.is_named(names.OUTCOME_LIKE) or any(map(outcomes.is_level, labels))
    return len(set(column.labels)) <= _MOST_LEVELS and is_likely


def _rivals_the_named(column: Column, outcomes: Outcomes) -> bool:
    """Whether a column could be the outcomes, though another is plainly named as them."""
    if column.is_named(names.ROW_NUMBER) or column.is_named(names.PLACE):
        return False
    if column.is_setting and column.is_constant:
        return False
    return column.is_named(names.OUTCOME_LIKE) or column.holds_bits(outcomes)


def _bit_column(table: Table, columns: list[Column], outcomes: Outcomes) -> Column:
    def is_bookkeeping(column: Column) -> bool:
        if column.is_named(names.OUTCOME):
            return False
        is_clock = column.is_time and (column.rises or not column.holds_bits(outcomes))
        return column.numbers_rows or is_clock

    data = [column for column in columns if not is_bookkeeping(column)] or columns
    likely = [column for column in data if _could_be_outcomes(column, outcomes)]
    # A file of named arrays may hold only notes on the shots, such as the qubits' numbers.
    is_a_note = table.picker == "dataset" and (
        data[0].is_named(names.COUNT_LIKE) or data[0].is_setting
    )
    if len(data) == 1 and is_a_note:
        raise _pick(table, f"has only {table.title(data[0].index)}, which may not be shots", data)
    if len(data) == 1:
        return data[0]
    named = [c for c in likely if c.is_named(names.OUTCOME) and c.holds_bits(outcomes)]
    if len(named) == 1:
        likely = [c for c in likely if c in named or _rivals_the_named(c, outcomes)]
    if len(likely) > 1:
        raise _pick(table, f"has {len(likely)} columns of bits ({listed(table, likely)})", likely)
    rivals = [c for c in data if c not in likely and _could_be_measured(c)]
    if likely and not _is_doubtful(likely[0], rivals):
        return likely[0]
    numeric = [column for column in rivals or data if column.is_numeric and column not in likely]
    raise AmbiguityError(
        f"no column is certainly the outcomes ({listed(table, data)})",
        [{table.picker: table.handle(c.index)} for c in data if c not in numeric]
        + [{table.picker: table.handle(c.index), "threshold": "X"} for c in numeric],
    )


def _could_be_measured(column: Column) -> bool:
    if column.is_named(names.COUNT) and column.name not in ("count", "counts"):
        return False
    if column.is_numeric:
        is_steady = column.is_constant or (column.name is None and column.rises)
        return not (is_steady and len(column.cells) > 2)
    return 1 < len(set(column.labels)) <= _MOST_LEVELS


def _is_cut_from(column: Column, readings: Column) -> bool:
    """Whether some threshold on the readings gives just these outcomes."""
    if len(readings.numbers) != len(column.labels) or column.is_distinct:
        return False
    pairs = set(zip(readings.numbers, column.labels, strict=True))
    changes = sum(a != b for (_, a), (_, b) in pairwise(sorted(pairs)))
    return changes == 1 and len(pairs) == len(set(readings.numbers))


def _is_doubtful(column: Column, rivals: list[Column]) -> bool:
    """Whether the only column of zeros and ones may yet be something other than the outcomes."""
    if column.is_named(names.OUTCOME):
        return False
    if column.is_setting:
        return bool(rivals) or column.is_constant
    if column.is_named(names.OUTCOME_LIKE) or not rivals or set(column.labels) <= _LEVEL_NAMES:
        return False
    if column.is_constant:
        return True
    if may_list_outcomes(column) and any(could_be_counts(rival, column, True) for rival in rivals):
        return False  # A histogram's, perhaps, which `counts_column` will settle.
    if column.index == 0 and column.numbers == [0, 1]:
        return True  # Two rows' numbers, perhaps.
    raw = [rival for rival in rivals if rival.is_named(names.RAW_READING)]
    return bool(raw) and not any(_is_cut_from(column, readings) for readings in raw)


def doubt_the_direction(table: Table, outcomes: Outcomes, counts: object) -> None:
    """Refuse a table whose rows may be what others have for columns."""
    if lies_in_rows(table) and not _holds_only_outcomes(table, outcomes):
        raise AmbiguityError(
            f"has {table.height} long rows, each of which could be one quantity, or all shots",
            [
                *(
                    {"transpose": True, "column": row + 1}
                    for row in range(min(table.height or 0, 4))
                ),
                {"column": "all"},
                {"transpose": False},
            ],
        )
    has_two_lines = table.height == (1 if table.names else 2) and table.width > 1
    if has_two_lines and counts is None and outcomes.threshold is None:
        top, bottom = [table.names, *table.first_rows()][-2:]
        are_outcomes = len(set(top)) == len(top) and all(map(outcomes.looks_like, top))
        are_outcomes &= len(set(map(len, top))) == 1
        are_counts = all(map(str.isdecimal, bottom)) and max(map(len, bottom)) > 1
        if are_outcomes and are_counts:
            raise AmbiguityError(
                "could be a row of outcomes above a row of their counts",
                [{"transpose": True, "counts": 2}, {"transpose": False}],
            )


def shot_roles(
    table: Table, outcomes: Outcomes, column: object, counts: object, taken: list[int]
) -> dict[str, int]:
    """The columns of the "outcomes" and, if rows are not single shots, of the "counts".

    `column` and `counts` are the user's options, and `taken` the columns that have other roles.
    """
    stated = table.picked if column is None else table.find(str(column))
    weight = None if counts is None or is_none(counts) else table.find(str(counts))
    if stated is not None and stated in (weight, *taken):
        raise InputError(f"{table.title(stated)} cannot have two roles")
    columns = [c for c in columns_of(table) if c.index not in (weight, *taken)]
    if not columns:
        raise InputError("has no column left for the outcomes")
    if stated in (None, 0) and counts is None and is_pandas_histogram(columns, outcomes):
        if columns[1].name == "0":
            return {"outcomes": 0, "counts": columns[1].index}
        stated = 0
    if stated is not None:
        outcome = Column(stated, None, table.sample[stated])
    elif outcomes.threshold is None:
        outcome = _bit_column(table, columns, outcomes)
    else:
        outcome = _raw_column(table, columns, outcomes)
    others = [c for c in columns if c.index != outcome.index]
    if stated is None and (
        places := [c for c in others if c.is_named(names.PLACE) and not c.is_constant]
    ):
        mixed = f"{table.title(places[0].index)} varies, so keep the rows of one, or pool them all"
        raise _pick(table, mixed, [outcome])
    if counts is None:
        found = counts_column(table, outcome, others, outcomes, stated is not None)
        weight = None if found is None else found.index
    return {"outcomes": outcome.index} | ({} if weight is None else {"counts": weight})
