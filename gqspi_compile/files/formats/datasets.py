"""Choose one table from a file that holds several named things."""

import math
from collections.abc import Mapping

from ...errors import InputError, quote
from ..names import OUTCOME, plain_name
from ..table import AmbiguityError, Table
from .arrays import ArrayTable, Stored, array_table

MAX_DATASETS = 10_000

Datasets = Mapping[str, Stored | Table]
"""What a file holds, by its path with `/` between the levels."""


def check_count(count: int) -> None:
    if count > MAX_DATASETS:
        raise InputError(f"holds more datasets than the limit of {MAX_DATASETS:,}")


def _parent(path: str) -> str:
    return path.rpartition("/")[0]


def _leaf(path: str) -> str:
    return path.rpartition("/")[2]


def _groups(datasets: Datasets) -> list[list[str]]:
    """Plain lists of one length in one place are the columns of one table."""
    groups: dict[object, list[str]] = {}
    for path, found in datasets.items():
        if isinstance(found, Stored) and len(found.axes) < 2 and not found.fields:
            groups.setdefault((_parent(path), math.prod(found.shape)), []).append(path)
        else:
            groups[path] = [path]
    return list(groups.values())


def _is_remark(path: str, found: Stored | Table) -> bool:
    """A lone number beside the data, such as a frequency, unless its name makes it a shot."""
    is_scalar = isinstance(found, Stored) and not found.axes and not found.fields
    return is_scalar and not OUTCOME.search(plain_name(_leaf(path)))


def _named(datasets: Datasets, wanted: str) -> list[str]:
    """The paths that are `wanted`, or else end with it, or else lie under it."""
    name = wanted.strip().strip("/")
    for matches in (
        lambda path: path == name,
        lambda path: f"/{path}".lower().endswith(f"/{name}".lower()),
        lambda path: f"/{name}/".lower() in f"/{path}".lower(),
    ):
        if found := list(filter(matches, datasets)):
            return found
    known = ", ".join(list(filter(None, datasets))[:20]) or "none, as the file is one table"
    raise InputError(f"has no dataset {quote(wanted)}; it has {known}")


def chosen_table(datasets: Datasets, format: str, wanted: str | None) -> Table | None:
    """The table that `wanted` names, or the only one. None if there is nothing."""
    paths = list(datasets) if wanted is None else _named(datasets, wanted)
    paths = [path for path in paths if not _is_remark(path, datasets[path])] or paths
    candidates = set(paths)
    groups = [group for group in _groups(datasets) if candidates.intersection(group)]
    if len(groups) > 1:
        names = ", ".join(paths[:10]) + ", …" * (len(paths) > 10)
        raise AmbiguityError(
            f"holds {len(paths):,} datasets ({names})", [{"dataset": path} for path in paths]
        )
    if not groups:
        return None
    group = groups[0]
    first = datasets[group[0]]
    if isinstance(first, Table):
        first.dataset = group[0] or None
        return first
    if first.fields or len(first.axes) > 1 or group == [""]:
        return array_table(first, format, dataset=group[0] or None)
    is_one = len(paths) == 1
    return ArrayTable(
        format=format,
        width=len(group),
        names=tuple(map(_leaf, group)),
        arrays=[found for path in group if isinstance(found := datasets[path], Stored)],
        dataset=paths[0] if is_one else _parent(group[0]) or None,
        picker="dataset",
        picked=group.index(paths[0]) if is_one and wanted is not None else None,
    )
