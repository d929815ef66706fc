"""What a file holds, and the one table in it that is wanted."""

import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...errors import InputError, first_few, quote, unknown
from ..cells import DECIMAL_MARKS
from ..names import CHANNEL, OUTCOME, SWEPT, plain_name
from ..reading import AmbiguityError
from ..table import MAX_COLUMNS, MOST_NAMES, Array, Table, cell_texts, is_unnamed

MAX_DATASETS = 10_000
MAX_UNPACKED = 512 * 1024**2
"""Bytes of packed data that must be unpacked in one piece."""
REFERENCES = ("reference_0", "reference_1")
"""The groups in which a file keeps its own reference shots."""
_MOST_TRANSPOSED = (64, 2**24)
"""The rows and the entries of a table that is turned on its side, and so held in memory."""

Dataset = Array | Table | Callable[[], Table | None]
"""A function stands for a table that is read only if it is chosen."""


@dataclass(frozen=True)
class Request:
    """What a reader asks of a format.

    `is_label` knows the words that are data, such as `g` and `e`. It is None where the values
    are plain numbers. `columns` are those that options give a role, and `second_column` is the
    option that would name a second. `axes` are the axes or columns that options select along, and
    None where the file is not one of shots. `counts` is that option. `without` are datasets to pass
    over. `in_order` asks for single shots where a file has their counts too.
    """

    max_bytes: int
    dataset: str | None = None
    header: bool | None = None
    decimal: str | None = None
    is_label: Callable[[str], bool] | None = None
    transpose: bool | None = None
    columns: tuple[str, ...] = ()
    second_column: str = "column"
    axes: tuple[str, ...] | None = None
    counts: str | None = None
    without: tuple[str, ...] = ()
    in_order: bool = False

    def __post_init__(self) -> None:
        if self.decimal not in (None, *DECIMAL_MARKS):
            raise InputError(unknown("decimal mark", self.decimal, DECIMAL_MARKS))

    def selects(self, name: str) -> bool:
        return name.lower() in map(str.lower, self.axes or ())

    @property
    def several_columns(self) -> bool:
        return bool({*self.columns, *(self.axes or ())} - {"1"})


def check_count(count: int) -> None:
    if count > MAX_DATASETS:
        raise InputError(f"holds more datasets than the limit of {MAX_DATASETS:,}")


def check_unpacked(size: int, limit: int = sys.maxsize, *, held: bool = True) -> None:
    """Bytes that are `held` in memory at once have a limit of their own."""
    if size > (limit := min(limit, MAX_UNPACKED) if held else limit):
        raise InputError(f"unpacks to {size:,} bytes or more, past the limit of {limit:,}")


@contextmanager
def as_input_error(what: str) -> Iterator[None]:
    """Libraries meet a damaged file with exceptions of every kind."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"is not a readable {what}: {str(error)[:200]}") from None


def by_field(
    path: str, shape: Sequence[int], dtype: np.dtype, get: Callable[[Any], Any], **facts: Any
) -> Iterator[tuple[str, Array]]:
    """An array, or each field of a structured one."""
    if not dtype.names:
        yield path, Array.stored(shape, get, **facts)
    plain = [name for name in dtype.names or () if not dtype[name].shape]
    is_a_stream = "value" in {*(dtype.names or ())} - {*plain}  # QUA's, saved a buffer at a time.
    for name in dtype.names or ():
        inner, outer = dtype[name].shape, len(shape)

        def get_field(index: Any, name: str = name, outer: int = outer) -> Any:
            return get(index[:outer])[name][(..., *index[outer:])]

        own, axes = dict(facts), [*facts.get("names", ()), *[""] * outer][:outer]
        if is_a_stream:
            own["names"] = [axis or "repetition" for axis in axes] + ["buffer"] * bool(inner)
        if name != "value" and (is_a_stream or (inner and plain)):
            own["is_coordinate"] = True  # A time, or a trace: it is read only if it is named.
        place = f"{path}/{name}".lstrip("/")
        yield from by_field(place, (*shape, *inner), dtype[name].base, get_field, **own)


def _parent(path: str) -> str:
    return path.rpartition("/")[0]


def _leaf(path: str) -> str:
    return path.rpartition("/")[2]


def matching(paths: Iterable[str], wanted: str) -> list[str]:
    """The paths that are `wanted`, or else end with it, or else lie under it."""
    name, paths = wanted.strip().strip("/"), list(paths)
    return (
        [path for path in paths if path == name]
        or [path for path in paths if f"/{path}".lower().endswith(f"/{name}".lower())]
        or [path for path in paths if f"/{name}/".lower() in f"/{path}".lower()]
    )


def axis_named(array: Array, name: str, by_number: bool = True) -> str | None:
    """An axis by its name, or by its number from 0: `axis1`, or just `1` if `by_number`."""
    axes, name = list(array.axes), name.strip().lower()
    number = re.fullmatch(r"(axis ?|dim_)?([0-9]{1,2})", name)
    if number and (number[1] or by_number) and int(number[2]) < len(axes):
        return axes[int(number[2])]
    return next((axis for axis in axes if axis.lower() == name), None)


def _on_the_axes_of(first: Array, other: Array) -> Array | None:
    """`other` on axes of `first`: by their names, or if it is a plain list by its length."""
    if other.axes.items() <= first.axes.items() and (
        other.axes == first.axes or not all(map(is_unnamed, other.axes))
    ):
        return other
    long = other.long_axes
    fits = [axis for axis, length in first.axes.items() if length == other.size]
    if len(long) > 1 or (long and not (fits and is_unnamed(long[0]))):
        return None
    axis = other.name if other.name in fits else next(iter(fits), "")
    return other.view({own: axis if own in long else 0 for own in other.axes})


@dataclass
class Contents:
    """`datasets` are by their paths, with `/` between the levels."""

    format: str
    datasets: Mapping[str, Dataset]
    attributes: Mapping[str, Any] = field(default_factory=dict)

    def references_beside(self, table: Table) -> list[str]:
        """The paths of the two groups of reference shots that go with a table, or none."""
        folder = table.dataset or ""
        for parent in (folder, _parent(folder), ""):
            paths = [f"{parent}/{name}".lstrip("/") for name in REFERENCES]
            if all(any(f"{own}/".startswith(f"{p}/") for own in self.datasets) for p in paths):
                return paths
        return []

    def _arrays(self) -> dict[str, Array]:
        """Named by the ends of their paths. Beside references, a matrix is [row, shot]."""
        arrays = {
            p: replace(a, name=_leaf(p)) for p, a in self.datasets.items() if type(a) is Array
        }
        for path, array in arrays.items():
            twin = f"{_parent(path)}/{REFERENCES[0]}/{array.name}".lstrip("/")
            if twin in arrays and list(array.axes) == ["axis0", "axis1"]:
                arrays[path] = array.view({"axis0": "row", "axis1": "shot"})
        return arrays

    def _candidates(self, arrays: Mapping[str, Array], request: Request) -> list[str]:
        """The paths that may hold the data, as against references, coordinates and remarks."""
        paths = list(self.datasets)
        if request.dataset is not None and not (paths := matching(paths, request.dataset)):
            known = first_few(filter(None, self.datasets), MOST_NAMES)
            raise InputError(
                f"has no dataset {quote(request.dataset)}; "
                f"it has {known or 'none, as the file is one table'}"
            )
        aside = {p for name in (*REFERENCES, *request.without) for p in matching(paths, name)}
        matrices = [arrays[p] for p in paths if p in arrays and len(arrays[p].long_axes) > 1]

        def is_data(path: str) -> bool:
            if (array := arrays.get(path)) is None:
                return True
            if not array.long_axes:  # A lone number, such as a frequency, unless it is a shot.
                return not array.is_coordinate and bool(OUTCOME.search(plain_name(array.name)))
            is_an_axis = _describes(array, request) and any(
                len(array.axes) < len(own.axes) and _on_the_axes_of(own, array) for own in matrices
            )
            return not (array.is_coordinate or is_an_axis)

        paths = [path for path in paths if path not in aside] or paths
        return list(filter(is_data, paths)) or paths

    def table(self, request: Request) -> Table | None:
        """The table that the request names, or the only one. None if it has no row."""
        arrays = self._arrays()
        paths = self._candidates(arrays, request)
        groups: dict[object, list[str]] = {}
        for path in self.datasets:
            groups.setdefault(_group_of(path, arrays.get(path)), []).append(path)
        candidates = set(paths)
        found = [group for group in groups.values() if candidates.intersection(group)]
        if len(found) > 1:
            found = self._narrowed(found, paths, arrays, request)
        if not found:
            return None
        if isinstance(first := self.datasets[found[0][0]], Array):
            table = self._joined(found[0], paths, arrays, request)
        elif own := first if isinstance(first, Table) else first():
            table = replace(own, dataset=found[0][0] or None, notes=[*own.notes], cautions=[])
        else:
            return None
        if table.header is None and request.header is not None:
            raise InputError(f"has no header line to speak of ({table.format}); leave out header")
        if not table.arrays[0].size:
            return None
        return _transposed(table) if request.transpose else table

    def _narrowed(
        self, groups: list[list[str]], paths: list[str], arrays: dict[str, Array], request: Request
    ) -> list[list[str]]:
        """The one group with the arrays that options name, or that the references also have."""
        named = {}
        for name in (name for name in request.columns if not name.isdecimal()):
            own = [path for path in matching(paths, name) if path in arrays]
            if len(own := matching(own, "value") or own) == 1:  # As QUA names a stream's field.
                named[own[0]] = name
        twins = {_leaf(path) for path in matching(self.datasets, REFERENCES[0])}
        wanted = named.keys() or {path for path in paths if _leaf(path) in twins}
        found = [group for group in groups if not set(group).isdisjoint(wanted)]
        if len(found) > 1 and named:
            if len({tuple(arrays[path].axes.values()) for path in named}) > 1:
                raise InputError(f"{' and '.join(named)} are not of one shape")
            found = [list(named)]
        if len(found) != 1:
            folders = Counter(_parent(group[0]) for group in groups)
            tables = {
                _parent(g[0]) for g in groups if len(g) > 1 and folders[_parent(g[0])] == 1
            } - {""}
            names = (_parent(p) if _parent(p) in tables else p for p in paths)
            choices = [{"dataset": name} for name in dict.fromkeys(names)]
            raise AmbiguityError(f"holds {len(paths):,} datasets ({first_few(paths)})", choices)
        arrays |= {path: replace(arrays[path], name=name) for path, name in named.items()}
        return found

    def _joined(
        self, group: list[str], paths: list[str], arrays: Mapping[str, Array], request: Request
    ) -> Table:
        """A group's arrays side by side, with the coordinates that lie along their axes."""
        is_one = len(paths) == 1
        left_out = {path for name in request.without for path in matching(group, name)}
        group = [path for path in group if path not in left_out] or group
        if is_one and len(arrays[paths[0]].long_axes) > 1:
            named = [
                p for p in group if arrays[p].name in (*request.columns, *(request.axes or ()))
            ]
            group = list(dict.fromkeys([*paths, *named]))
        first = min((arrays[path] for path in group), key=lambda a: all(map(is_unnamed, a.axes)))
        if len({tuple(arrays[path].axes.values()) for path in group}) > 1:
            first = first.view({axis: 0 for axis in first.axes if axis not in first.long_axes})
        columns = [_on_the_axes_of(first, arrays[path]) or arrays[path] for path in group]
        for path, array in arrays.items():
            is_near = path not in group and f"{_parent(group[0])}/".startswith(
                f"{_parent(path)}/".lstrip("/")
            )
            is_wanted = (
                array.is_coordinate or array.name in first.axes or _describes(array, request)
            )
            is_wanted &= array.size > 1 or request.selects(array.name)
            if is_near and is_wanted and (own := _on_the_axes_of(first, array)):
                columns.append(replace(own, is_coordinate=True))
        table = Table(
            format=self.format,
            arrays=columns,
            dataset=(paths[0] if is_one else _parent(group[0])) or None,
            picker="dataset" if request.dataset is None and len(group) > 1 else "column",
        )
        if len(first.axes) > 1:
            sizes = (f"{n}" if is_unnamed(a) else f"{n} ({a})" for a, n in first.axes.items())
            table.format += f" of shape {' × '.join(sizes)}"
        if len(group) == 1 and (len(first.long_axes) > 1 or not first.name):
            table = _in_columns(table, request)
        if is_one and request.dataset is not None and table.across is None and paths[0] in group:
            table.picked = group.index(paths[0])
        return table


def _describes(array: Array, request: Request) -> bool:
    """Whether an array beside shots may say, along one of their axes, what each one saw."""
    name = plain_name(array.name)
    is_known = any(kind.search(name) for kind in (CHANNEL, SWEPT))
    return request.axes is not None and (is_known or request.selects(array.name))


def _group_of(path: str, array: Array | None) -> object:
    """Arrays of one shape in one place are the columns of one table."""
    if array is None or array.is_coordinate:
        return path
    is_a_list = len(array.long_axes) < 2 and (
        len(array.axes) < 2 or all(map(is_unnamed, array.axes))
    )
    return _parent(path), array.size if is_a_list else frozenset(array.axes.items())


def _in_columns(table: Table, request: Request) -> Table:
    """A lone array has its columns across its last axis, or the one whose labels are asked for.

    An axis that an option selects along is not that axis, nor is a named one unless a column is
    asked for by its number.
    """
    matrix, *coordinates = table.arrays
    for own in coordinates:
        if list(own.axes) == [own.name] and own.size <= MAX_COLUMNS and request.columns:
            labels = tuple(cell_texts(own.whole()))
            if request.columns[0].lower() in map(str.lower, labels) and not labels[0].isdecimal():
                others = [other for other in coordinates if own.name not in other.axes]
                return replace(table, arrays=[matrix, *others], across=own.name, labels=labels)
    taken = {axis_named(matrix, name) for name in request.axes or ()}
    by_number = request.axes is None or any(map(str.isdecimal, request.columns))
    for own in coordinates:
        taken |= {*own.axes} if request.selects(own.name) or not by_number else set()
    axes = list(matrix.axes) if len(matrix.axes) == 2 else matrix.long_axes
    free = [axis for axis in axes if axis not in taken]
    if len(axes) < 2 or not free or (len(free) < 2 and (free[0] != axes[-1] or not by_number)):
        return table
    across = free[0 if request.transpose else -1]
    if not (by_number or is_unnamed(across)):
        return table
    others = [own for own in coordinates if across not in own.axes]
    return replace(table, arrays=[matrix, *others], across=across)


def _transposed(table: Table) -> Table:
    """The rows as columns. A header is the first of them."""
    format = f"{table.format}, transposed"
    if table.stream is None and not table.keyed and (table.across or table.width == 1):
        return replace(table, format=format)  # `_in_columns` took the first axis.
    rows, entries = _MOST_TRANSPOSED
    if table.keyed or table.height > rows or table.height * table.width > entries:
        raise InputError(
            f"only a table of up to {rows} rows and {entries:,} entries can be transposed"
        )
    whole = table.entries()
    cells = np.concatenate([block.cells(whole.arrays[0]) for block in whole.blocks()])
    cells = cells.reshape(table.height, -1)
    if table.names:
        cells = np.vstack([np.array(table.names[: cells.shape[1]], object), cells])
    return Table(
        format=format,
        arrays=[Array.of(cells.T)],
        across="axis1",
        delimiter=table.delimiter,
        dataset=table.dataset,
    )
