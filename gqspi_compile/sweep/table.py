"""The results file: rows of counts that add up, appended one whole line at a time."""

import csv
import io
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import astuple, dataclass, fields
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from ..errors import InputError, one_line, quote
from ..files.atomic import check_writable, write_atomically
from ..files.numbers import to_number
from ..files.schema import to_whole
from ..files.text import PathLike, read_text
from ..problem.priors import Interval
from ..runner.results import interval

MAX_BYTES = 512 * 1024**2


@dataclass(frozen=True)
class Row:
    """One batch of a task, or its failure. `status` comes last, so a torn line lacks it."""

    task: str
    label: str
    settings: str
    backend: str
    protocol: str = ""
    degree: int | None = None
    kappa: float | None = None
    predicted_error: float | None = None
    lower_bound: float | None = None
    first_trial: int = 0
    trials: int = 0
    errors: int = 0
    misses: int = 0
    inside_trials: int = 0
    false_alarms: int = 0
    outside_trials: int = 0
    message: str = ""
    status: str = "ok"

    @property
    def identity(self) -> tuple[Any, ...]:
        """Rows that agree in these were drawn from one seed, and are the same shots."""
        return self.task, self.first_trial, self.trials, self.status, self.message


COLUMNS = [field.name for field in fields(Row)]
_HEADER = ",".join(COLUMNS) + "\n"


def _as_text(text: str) -> str:
    """An apostrophe keeps a spreadsheet from reading text as a formula, a number or a date."""
    text = one_line(text)
    return text if not text or text[0].isalpha() or text[0] == "{" else f"'{text}"


def _line(row: Row) -> str:
    out = io.StringIO()
    cells = [_as_text(cell) if isinstance(cell, str) else cell for cell in astuple(row)]
    csv.writer(out, lineterminator="\n").writerow(cells)
    return out.getvalue()


def _row(cells: list[str]) -> Row:
    if len(cells) != len(COLUMNS) or cells[-1].strip().lower() not in ("ok", "failed"):
        raise InputError("the row is incomplete")
    values: dict[str, Any] = {}
    for field, cell in zip(fields(Row), cells, strict=True):
        if field.type is str:
            values[field.name] = cell.removeprefix("'")
        elif field.type is int or (cell.strip() and field.name == "degree"):
            values[field.name] = to_whole(cell, 0, 10**15)
        elif cell.strip():
            values[field.name] = to_number(cell.replace(",", "."))
    row = Row(**{**values, "status": cells[-1].strip().lower()})
    if row.errors > row.trials or row.errors != row.misses + row.false_alarms:
        raise InputError("its counts do not add up")
    if row.status == "ok" and None in (row.degree, row.kappa, row.predicted_error):
        raise InputError("the row lacks its design's figures")
    try:
        if not isinstance(json.loads(row.settings), dict):
            raise ValueError
    except (ValueError, RecursionError):
        raise InputError(f"its settings are not a JSON object: {quote(row.settings)}") from None
    return row


def read_rows(path: PathLike) -> list[Row]:
    """Each batch once. A last line that a kill cut short is left out, and other damage refused."""
    lines = read_text(path, limit=MAX_BYTES).split("\n")
    rows: dict[tuple[Any, ...], Row] = {}
    delimiter = None
    for number, line in enumerate(lines, 1):
        last = number == len(lines)
        if not line.strip(' ,;\t"') or (last and _HEADER.startswith(line)):
            continue
        try:
            for mark in ",;\t":
                if [
                    name.strip(' "') for name in line.lower().lstrip("\ufeff").split(mark)
                ] == COLUMNS:
                    delimiter = mark
                    break
            else:
                if delimiter is None:
                    raise InputError(
                        f"is not a sweep's results: the header should be {_HEADER[:30]}..."
                    )
                row = _row(next(csv.reader([line], delimiter=delimiter)))
                rows.setdefault(row.identity, row)
        except (InputError, csv.Error) as error:
            if not last or delimiter is None:
                raise InputError(f"{os.fspath(path)}, line {number}: {error}") from None
    return list(rows.values())


def designs_folder(path: PathLike) -> Path:
    """Where a sweep keeps each task's design, so that a rerun need not compile it again."""
    return Path(f"{Path(path).resolve()}.designs")


class ResultsFile:
    """Holds the file's lock, so that only one sweep or merge writes at a time."""

    def __init__(self, path: PathLike) -> None:
        self.path = path
        self.rows = read_rows(path) if os.path.exists(path) else []
        self._known = {row.identity for row in self.rows}
        write_atomically(path, _HEADER + "".join(map(_line, self.rows)))

    def append(self, rows: Iterable[Row]) -> None:
        new = {row.identity: row for row in rows if row.identity not in self._known}
        if not new:
            return
        with open(self.path, "ab") as file:
            file.write("".join(map(_line, new.values())).encode())
            file.flush()
            os.fsync(file.fileno())
        self._known |= new.keys()
        self.rows += new.values()


@contextmanager
def opened(path: PathLike) -> Iterator[ResultsFile]:
    check_writable(path)
    target = Path(path).resolve()
    lock = FileLock(target.with_name(f".{target.name}.lock"))
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"{os.fspath(path)}: another sweep is writing to it; wait, or write to another file "
            "and merge the two"
        ) from None
    try:
        yield ResultsFile(path)
    finally:
        lock.release()


@dataclass(frozen=True)
class Total:
    """A task's batches, added up. `settings` holds its values of the grid."""

    task: str
    label: str
    settings: dict[str, Any]
    degree: int | None
    kappa: float | None
    predicted_error: float | None
    lower_bound: float | None
    trials: int
    errors: int
    error_rate: float | None
    error_interval: Interval | None
    failure: str


def totals_of(rows: Iterable[Row]) -> list[Total]:
    groups: dict[str, dict[tuple[Any, ...], Row]] = {}
    for row in rows:
        groups.setdefault(row.task, {}).setdefault(row.identity, row)
    totals = []
    for task, group in groups.items():
        done = [row for row in group.values() if row.status == "ok"]
        first, last = (done or list(group.values()))[0], list(group.values())[-1]
        check_same_design(task, [row.predicted_error or 0.0 for row in done])
        trials, errors = sum(row.trials for row in done), sum(row.errors for row in done)
        rate, ends = (errors / trials, interval(errors, trials)) if trials else (None, None)
        figures = first.degree, first.kappa, first.predicted_error, first.lower_bound
        settings = json.loads(last.settings)
        totals.append(
            Total(task, last.label, settings, *figures, trials, errors, rate, ends, last.message)
        )
    return totals


def check_same_design(task: str, predicted: list[float]) -> None:
    if predicted and max(predicted) - min(predicted) > 1e-6 + 1e-4 * max(predicted):
        raise InputError(
            f"task {task} was run with two different designs, of predicted "
            f"error {min(predicted):.6g} "
            f"and {max(predicted):.6g}, so its counts cannot be added; share the .designs folder "
            "between the runs"
        )


def read_totals(*paths: PathLike) -> list[Total]:
    """Each task's counts over one or more results files, with no shot counted twice."""
    return totals_of(row for path in paths for row in read_rows(path))


def merge_results(paths: Iterable[PathLike], output: PathLike) -> list[Total]:
    """Add to `output` every batch of the other files that it lacks."""
    rows = [row for path in paths for row in read_rows(path)]
    with opened(output) as results:
        totals = totals_of([*results.rows, *rows])
        results.append(rows)
    return totals
