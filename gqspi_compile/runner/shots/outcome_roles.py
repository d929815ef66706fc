"""Which column holds the outcomes or the readings."""

from collections.abc import Sequence
from itertools import pairwise

from ...errors import InputError
from ...files import names
from ...files.columns import Column, columns_of, handles_of, lies_in_rows
from ...files.outcomes import Outcomes
from ...files.reading import AmbiguityError, Choice
from ...files.shot_options import ShotOptions, is_none
from ...files.table import SHORT_AXIS, Table
from .count_roles import (
    FEW_PHOTONS,
    could_be_counts,
    counts_column,
    is_pandas_histogram,
    may_list_outcomes,
)

MOST_LEVELS = 6
"""A column of outcomes has no more different labels than this, slips included."""
_LEVEL_NAMES = {"g", "e", "ground", "excited"}
"""Labels that, unlike 0 and true, no flag or index has."""
_ROWS_THAT_SHOW_AN_ERROR = 1000
"""A setting, such as the state prepared, disagrees with the readings in some of this many shots.
Bits that never do were made from those readings."""
_FEWEST_SHOTS = 3
"""A row of two could be a shot's number and its bit, or two counts."""


def holds_only_outcomes(table: Table, outcomes: Outcomes, taken: Sequence[int] = ()) -> bool:
    """Whether the first rows have nothing else, in any column but those `taken`."""
    entries = table.entries(taken)
    first = [entries.first_cells(entries.arrays)[0]]
    first += table.first_cells([table.column(0)]) if 0 not in taken else []
    return outcomes.are_bits(cell for cells in first for cell in cells)


def is_all_shots(
    table: Table, outcomes: Outcomes, taken: Sequence[int], whole: Table, may_be_raw: bool
) -> bool:
    """Whether every entry is a shot: one row of them, or repetitions × shots.

    `whole` is the table before any row was selected.
    """
    width = table.width - len(set(taken))
    if table.labels or table.across is None or width == 1:
        return False
    height = len(table.first_cells([table.column(0)])[0])
    if height == 1 and table.header is None:  # An array, as MATLAB holds any list.
        return True
    if outcomes.is_raw or (may_be_raw and not holds_only_outcomes(whole, outcomes, taken)):
        return height == 1 and width > SHORT_AXIS
    # A few columns of text, or a tall array, are more likely to be different things.
    is_wide = width > max(table.height, _FEWEST_SHOTS) and table.header is None
    is_long = is_wide or width > SHORT_AXIS or (height == 1 and width >= _FEWEST_SHOTS)
    return is_long and holds_only_outcomes(whole, outcomes, taken)


def check_all_shots(table: Table, taken: Sequence[int]) -> list[int]:
    """Refuse an index among columns that are all said to be shots. Returns the variables."""
    variables = []
    for index, name in enumerate(map(names.plain_name, table.names)):
        if index in taken or table.column(index).is_coordinate or table.width == 1:
            continue
        if table.across and not table.labels:
            break
        if names.CHANNEL.search(name) or names.SWEPT.search(name):
            variables.append(index)
        elif index < SHORT_AXIS or names.TIME.search(name):
            own = Column(index, name, table.first_cells([table.column(index)])[0])
            if own.is_time or (own.is_named(names.ROW_NUMBER) and own.numbers_rows):
                raise InputError(
                    f"{table.title(index)} is a row's number or time, so not every entry is a "
                    f"shot; give --pool column{index + 1}, or save the table without it"
                )
    return variables


def _each_column(table: Table, columns: list[Column]) -> list[Choice]:
    """The choices that read one of these columns, or every entry."""
    choices: list[Choice] = [{table.picker: table.handle(column.index)} for column in columns]
    if not table.names and len(columns) == table.width:
        choices.insert(min(len(choices), 2), {"column": "all"})
    return choices


def _as_quadratures(table: Table, columns: list[Column]) -> list[Choice]:
    """The choice that reads two columns of readings as I and Q, if there are two."""
    pair = ",".join(table.handle(column.index) for column in columns[-2:])
    return [{"iq": pair, "references": "ZERO ONE", "threshold": None}] * (len(columns) > 1)


def _is_analogue(column: Column) -> bool:
    """Whether it jumps about as readings do, and is no setting, sweep or small count."""
    if not column.is_numeric or column.is_named(names.RAW_READING):
        return column.is_numeric
    is_swept = column.rises_evenly or (len(column.numbers) > MOST_LEVELS and column.is_sorted)
    is_small = column.is_whole and max(column.numbers, default=0) < FEW_PHOTONS
    return not (is_swept or is_small or column.is_setting or column.is_named(names.ROW_NUMBER))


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
        raise AmbiguityError(
            f"has {len(found)} columns of readings ({handles_of(table, found)})",
            _each_column(table, found)[:6] + _as_quadratures(table, found),
        )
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
    return len(set(column.labels)) <= MOST_LEVELS and is_likely


def _rivals_the_named(column: Column, outcomes: Outcomes) -> bool:
    """Whether a column could be the outcomes, though another is plainly named as them."""
    if column.is_named(names.ROW_NUMBER) or column.is_named(names.CHANNEL):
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
    is_a_note = table.across is None and (data[0].is_named(names.COUNT_LIKE) or data[0].is_setting)
    if len(data) == 1 and is_a_note:
        question = f"has only {table.title(data[0].index)}, which may not be shots"
        raise AmbiguityError(question, _each_column(table, data))
    if len(data) == 1:
        return data[0]
    named = [c for c in likely if c.is_named(names.OUTCOME) and c.holds_bits(outcomes)]
    if len(named) == 1:
        likely = [c for c in likely if c in named or _rivals_the_named(c, outcomes)]
    analogue = [c for c in data if _is_analogue(c) and not c.holds_bits(outcomes)]
    likely = [column for column in likely if not column.is_named(names.SWEPT)] or likely
    if len(likely) > 1:
        raise AmbiguityError(
            f"has {len(likely)} columns of bits ({handles_of(table, likely)})",
            _each_column(table, likely) + _as_quadratures(table, analogue),
        )
    rivals = [c for c in data if c not in likely and _could_be_measured(c)]
    if likely and not _is_doubtful(likely[0], rivals):
        return likely[0]
    numeric = [column for column in rivals or data if column.is_numeric and column not in likely]
    raise AmbiguityError(
        f"no column is certainly the outcomes ({handles_of(table, data)})",
        _as_quadratures(table, analogue)
        + [{table.picker: table.handle(c.index)} for c in data if c not in numeric]
        + [{table.picker: table.handle(c.index), "threshold": "X"} for c in numeric],
    )


def _could_be_measured(column: Column) -> bool:
    if column.is_named(names.COUNT) and column.name not in ("count", "counts"):
        return False
    if column.is_numeric:
        is_steady = column.is_constant or (column.name is None and column.rises)
        return not (is_steady and len(column.cells) > 2)
    return 1 < len(set(column.labels)) <= MOST_LEVELS


def _is_a_condition(column: Column) -> bool:
    return column.is_named(names.CONDITION) and not column.is_named(names.RAW_READING)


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
    raw = list(filter(_is_analogue, rivals))
    is_long = len(column.cells) >= _ROWS_THAT_SHOW_AN_ERROR
    sources = [own for own in raw if own.is_whole or (is_long and own.is_named(names.RAW_READING))]
    is_cut = any(_is_cut_from(column, own) for own in sources)
    return not (is_cut or all(map(_is_a_condition, raw)))


def _doubt_the_direction(table: Table, outcomes: Outcomes, counts: object) -> None:
    """Refuse a table whose rows may be what others have for columns."""
    if lies_in_rows(table) and not holds_only_outcomes(table, outcomes):
        raise AmbiguityError(
            f"has {table.height} long rows, each of which could be one quantity, or all shots, or "
            "a swept value and its shots",
            [
                *({"transpose": True, "column": row + 1} for row in range(min(table.height, 4))),
                {"select": "0=0" if table.header is None else f"1={table.first_row()[0]}"},
                {"column": "all"},
                {"transpose": False},
            ],
        )
    has_two_lines = (
        table.height == (1 if table.names else 2) and table.width > 1 and not table.filters
    )
    if has_two_lines and counts is None and not outcomes.is_raw:
        top, bottom = [table.names, *zip(*table.sample, strict=True)][-2:]
        are_outcomes = len(set(top)) == len(top) and all(map(outcomes.looks_like, top))
        are_outcomes &= len(set(map(len, top))) == 1
        are_counts = all(map(str.isdecimal, bottom)) and max(map(len, bottom)) > 1
        if are_outcomes and are_counts:
            raise AmbiguityError(
                "could be a row of outcomes above a row of their counts",
                [{"transpose": True, "counts": 2}, {"transpose": False}],
            )


def _doubt_the_first_column(table: Table, outcomes: Outcomes) -> None:
    """Refuse to take a selected row's swept value, such as 0, for one of its shots."""
    matrix = table.arrays[0]
    if list(matrix.axes) != ["axis0", "axis1"] or table.across or outcomes.is_raw:
        return
    first = Table(format=table.format, arrays=[matrix.view({"axis1": 0})])
    if holds_only_outcomes(table, outcomes) and not holds_only_outcomes(first, outcomes):
        raise AmbiguityError(
            "its first column holds other values than outcomes, as if each row were a swept value "
            "and its shots; if so, select by that value, as column1=VALUE",
            [{"column": "all"}],
        )


def _raw_by_name(columns: list[Column], outcomes: Outcomes) -> list[Column] | None:
    """Beside references: I and Q if they are so named. None if some column holds the bits."""
    parts = [[column for column in columns if column.name == name] for name in "iq"]
    if [len(found) for found in parts] == [1, 1]:
        return parts[0] + parts[1]
    bits = [column for column in columns if column.holds_bits(outcomes) and not column.is_setting]
    is_named = any(column.is_named(names.OUTCOME_LIKE) for column in bits)
    return None if is_named or (bits and not any(map(_is_analogue, columns))) else []


def shot_roles(
    table: Table,
    outcomes: Outcomes,
    stated: Sequence[str],
    options: ShotOptions,
    taken: Sequence[int],
    may_be_raw: bool,
) -> dict[str, int]:
    """The columns of the "outcomes", or of "I" and "Q", and if there is one of the "counts".

    `stated` names the first kind, and `taken` are the columns that have other roles. Where the
    values `may_be_raw` and are, `outcomes` is told so.
    """
    counts = options.counts
    if options.transpose is None and options.iq and lies_in_rows(table):
        choices = [{"transpose": True}, {"transpose": False}]
        raise AmbiguityError(f"has {table.height} long rows, which could be I and Q", choices)
    if options.transpose is None and not taken:
        _doubt_the_direction(table, outcomes, counts)
    if options.selection and not stated:
        _doubt_the_first_column(table, outcomes)
    given = [table.find(name) for name in stated] or [n for n in [table.picked] if n is not None]
    weight = None if counts is None or is_none(counts) else table.find(counts)
    for index in given:
        if index in (weight, *taken) or given.count(index) > 1:
            raise InputError(f"{table.title(index)} cannot have two roles")
    free = [c for c in columns_of(table) if c.index not in (weight, *taken)]
    # A coordinate holds the outcomes only in a histogram.
    columns = [c for c in free if not table.column(c.index).is_coordinate]
    if weight is not None or any(c.is_named(names.COUNT) for c in columns):
        columns += [c for c in free if c not in columns and c.is_named(names.OUTCOME)]
    if not (columns := columns or free):
        raise InputError("has no column left for the outcomes")
    if given in ([], [0]) and counts is None and is_pandas_histogram(columns, outcomes):
        if columns[1].name == "0":
            return {"outcomes": 0, "counts": columns[1].index}
        given = [0]
    found = [Column(index, None, table.sample[index]) for index in given]
    if may_be_raw and options.threshold is None and options.iq is None:
        raw = None if found and found[0].holds_bits(outcomes) else found
        raw = raw if found else _raw_by_name(columns, outcomes)
        outcomes.is_raw, found = outcomes.is_raw or raw is not None, found or raw or []
    found = found or [(_raw_column if outcomes.is_raw else _bit_column)(table, columns, outcomes)]
    others = [c for c in free if c.index not in [own.index for own in found]]
    if counts is None and len(found) == 1:
        others = [c for c in others if c in columns or len(table.axes) == 1]
        tally = counts_column(table, found[0], others, outcomes, bool(given))
        weight = None if tally is None else tally.index
    roles = dict(zip(["I", "Q"] if found[1:] else ["outcomes"], found, strict=True))
    return {role: own.index for role, own in roles.items()} | (
        {} if weight is None else {"counts": weight}
    )
