"""Which column holds the outcomes, and whether a row is one shot or a count of shots."""

import math

from ...errors import InputError
from .. import names
from ..outcomes import Outcomes
from ..table import AmbiguityError, Table
from .columns import Column, columns_of, is_none, listed

_MOST_LEVELS = 6
"""A column of outcomes has no more different labels than this, slips included."""
_MOST_QUBITS = 8
"""A longer row of bare bits is taken for shots, and not for the qubits of one shot."""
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
    first = next(table.entries()).columns[0][: 4 * table.width][:10_000]
    return all(outcomes.looks_like(str(cell)) for cell in set(first))


def _pick(table: Table, question: str, columns: list[Column], **more: object) -> AmbiguityError:
    choices = [{table.picker: table.handle(column.index), **more} for column in columns]
    if not table.names and len(columns) == table.width:
        choices.insert(min(len(choices), 2), {"column": "all", **more})
    return AmbiguityError(question, choices)


def _is_setting(column: Column) -> bool:
    return column.is_named(names.SETTING) or column.is_named(names.PLACE)


def _raw_column(table: Table, columns: list[Column], outcomes: Outcomes) -> Column:
    """The one column that a threshold can apply to."""

    def is_bookkeeping(column: Column) -> bool:
        # `n` may be a number of photons, and a histogram of them counts up as an index does.
        is_index = column.is_named(names.ROW_NUMBER) and column.name != "n" and column.numbers_rows
        return is_index or column.is_time or _is_setting(column)

    numeric = [c for c in columns if c.is_numeric and not is_bookkeeping(c)] or columns
    already_bits = [c for c in numeric if c.is_named(names.OUTCOME) and _holds_bits(c, outcomes)]
    found = [column for column in numeric if column not in already_bits] or numeric
    if len(found) > 1:
        raise _pick(table, f"has {len(found)} columns of readings ({listed(table, found)})", found)
    return found[0]


def _holds_bits(column: Column, outcomes: Outcomes) -> bool:
    return all(map(outcomes.looks_like, set(column.cells)))


def _could_be_outcomes(column: Column, outcomes: Outcomes) -> bool:
    if column.is_named(names.COUNT):
        return False
    labels = set(column.cells)
    if any(map(outcomes.is_key, labels)) and _holds_bits(column, outcomes):
        # Whole numbers such as 100 and 1000 are no strings of bits, unless all are as long.
        lengths = {len(label) for label in labels}
        return len(lengths) == 1 or any(label.lower().startswith("0x") for label in labels)
    is_likely = column.is_named(names.OUTCOME_LIKE) or any(map(outcomes.is_level, labels))
    return len(set(column.labels)) <= _MOST_LEVELS and is_likely


def _bit_column(table: Table, columns: list[Column], outcomes: Outcomes) -> Column:
    def is_bookkeeping(column: Column) -> bool:
        if column.is_named(names.OUTCOME):
            return False
        is_clock = column.is_time and (column.rises or not _holds_bits(column, outcomes))
        return column.numbers_rows or is_clock

    data = [column for column in columns if not is_bookkeeping(column)] or columns
    likely = [column for column in data if _could_be_outcomes(column, outcomes)]
    # A file of named arrays may hold only notes on the shots, such as the qubits' numbers.
    is_a_note = table.picker == "dataset" and (
        data[0].is_named(names.COUNT_LIKE) or _is_setting(data[0])
    )
    if len(data) == 1 and is_a_note:
        raise _pick(table, f"has only {table.title(data[0].index)}, which may not be shots", data)
    if len(data) == 1:
        return data[0]
    named = [c for c in likely if c.is_named(names.OUTCOME) and _holds_bits(c, outcomes)]
    if len(named) == 1:
        # Beside a column that is plainly the outcomes, no fixed setting or raw reading is a rival.
        likely = [
            c
            for c in likely
            if c in named
            or not (
                (_is_setting(c) and c.is_constant)
                or (c.is_named(names.RAW_READING) and not _holds_bits(c, outcomes))
            )
        ]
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


def _is_doubtful(column: Column, rivals: list[Column]) -> bool:
    """Whether the only column of zeros and ones may yet be something other than the outcomes."""
    if column.is_named(names.OUTCOME):
        return False
    if _is_setting(column):
        return bool(rivals) or column.is_constant
    if column.is_named(names.OUTCOME_LIKE):
        return False
    if len(set(column.labels)) == len(column.labels) > 1:
        return False  # A histogram's, perhaps, which `counts_column` will settle.
    has_raw_readings = any(rival.is_named(names.RAW_READING) for rival in rivals)
    return has_raw_readings or (column.is_constant and bool(rivals))


def _is_pandas_histogram(columns: list[Column], outcomes: Outcomes) -> bool:
    """pandas saves counts with the outcomes for an unnamed index."""
    if len(columns) != 2 or columns[0].name != "" or outcomes.threshold is not None:
        return False
    index, values = columns
    is_distinct = len(set(index.labels)) == len(index.labels)
    is_tally = values.name == "0" or values.is_named(names.COUNT)
    are_bits = all(map(outcomes.is_level, values.cells)) or any(
        cell.startswith("0") and outcomes.is_key(cell) for cell in values.cells
    )
    return is_distinct and is_tally and _holds_bits(index, outcomes) and not are_bits


def _lists_each_outcome_once(outcome: Column, groups: list[Column]) -> bool:
    """In the whole table, or within each value of one of the columns `groups`."""
    rows = len(outcome.labels)
    return len(set(outcome.labels)) == rows or any(
        len(set(zip(group.labels, outcome.labels, strict=True))) == rows
        and 3 * len(set(group.labels)) <= 2 * rows
        for group in groups
    )


def _is_cyclic(outcome: Column) -> bool:
    """Whether the outcomes come round in a fixed order, as in histograms set end to end."""
    period = len(set(outcome.labels))
    return period > 1 and outcome.labels[period:] == outcome.labels[:-period]


def _could_be_counts(column: Column, is_histogram: bool, outcome_is_stated: bool) -> bool:
    """Whether reading a column as counts is a serious rival to reading each row as a shot."""
    if not any(column.cells):  # Counts that were lost are not counts of one.
        return is_histogram and column.is_named(names.COUNT)
    if not column.is_numeric or column.is_time or set(column.labels) == {"1"}:
        return False
    if column.numbers_rows and (len(column.cells) > 2 or column.name != "n"):
        return False
    if column.is_named(names.COUNT) or column.is_named(names.COUNT_LIKE):
        return column.is_whole or is_histogram
    if _is_setting(column):
        return False
    if is_histogram:
        total = sum(column.numbers)
        are_shares = any(abs(total / whole - 1) < 0.02 for whole in (1, 100))
        is_percent = any(cell.endswith("%") for cell in column.cells)
        return (column.is_whole and max(column.numbers, default=2) > 1) or are_shares or is_percent
    is_unexplained = column.name is None and not outcome_is_stated
    return is_unexplained and column.is_whole and not column.rises and not column.is_constant


def _counts_column(
    table: Table, outcome: Column, others: list[Column], outcomes: Outcomes, is_stated: bool
) -> Column | None:
    """The column of counts, or None if each row is one shot."""
    if any(column.is_named(names.SHOT_NUMBER) and column.numbers_rows for column in others):
        return None
    groups = [column for column in others if not column.is_named(names.COUNT)]
    is_discrete = outcomes.threshold is None or outcome.is_whole
    lists_once = is_discrete and _lists_each_outcome_once(outcome, groups)
    is_histogram = lists_once or _is_cyclic(outcome)
    found = [column for column in others if _could_be_counts(column, is_histogram, is_stated)]
    if not found:
        return None
    if lists_once and outcomes.threshold is None:
        named = [column for column in found if column.is_named(names.COUNT)]
        if len(found) > 1:  # The number of shots in all, repeated in each row, is no count.
            named = [c for c in named if not (c.is_named(names.TOTAL) and c.is_constant)]
        if len(named) == 1:
            return named[0]
    raise AmbiguityError(
        f"{' or '.join(table.title(column.index) for column in found[:4])} could be counts of "
        "shots, or each row could be one shot",
        [*({"counts": table.handle(column.index)} for column in found), {"counts": "none"}],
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
    is_series = stated in (None, 0) and counts is None and _is_pandas_histogram(columns, outcomes)
    if is_series:
        return {"outcomes": columns[0].index, "counts": columns[1].index}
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
        found = _counts_column(table, outcome, others, outcomes, stated is not None)
        weight = None if found is None else found.index
    return {"outcomes": outcome.index} | ({} if weight is None else {"counts": weight})
