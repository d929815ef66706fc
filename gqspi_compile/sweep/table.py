"""The results file: rows of counts that add up, appended one whole line at a time."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from ..errors import InputError
from ..files.atomic import check_writable, write_atomically
from ..files.text import PathLike
from ..problem.priors import Interval
from ..runner.results import interval
from .rows import Column, Row, as_csv, columns_for, read_results


def read_rows(path: PathLike) -> list[Row]:
    return read_results(path)[0]


def designs_folder(path: PathLike) -> Path:
    """Where a sweep keeps each task's design, so that a rerun need not compile it again."""
    return Path(f"{Path(path).resolve()}.designs")


class ResultsFile:
    """The file while its lock is held. A user's own columns, and their order, are kept."""

    def __init__(self, path: PathLike) -> None:
        self.path = path
        self.rows, present = read_results(path) if os.path.exists(path) else ([], [])
        self._known = {row.identity for row in self.rows}
        self._rewrite(columns_for(self.rows, present))

    def _rewrite(self, columns: list[Column]) -> None:
        self._columns = columns
        write_atomically(self.path, as_csv(self.rows, columns, header=True))

    def append(self, rows: Iterable[Row]) -> None:
        new = {row.identity: row for row in rows if row.identity not in self._known}
        if not new:
            return
        if (columns := columns_for(new.values(), self._columns)) != self._columns:
            self._rewrite(columns)
        with open(self.path, "ab") as file:
            file.write(as_csv(new.values(), columns, header=False).encode())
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
    """A task's batches, added up. `settings` holds its values of the grid, as they were typed.

    `protocol` is the design's own, also where "best" chose it. For a design fitted to samples,
    quote `held_out_error`: the trials and `predicted_error` are of the rows that it was fitted to.
    """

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
    protocol: str = ""
    held_out_error: float | None = None


def settings_text(settings: Mapping[str, Any]) -> str:
    """A task's values of the grid, for a person to read."""
    return ", ".join(f"{key} = {value}" for key, value in settings.items())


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
        total = Total(
            task, last.label, settings, *figures, trials, errors, rate, ends, last.message
        )
        totals.append(replace(total, protocol=first.protocol, held_out_error=first.held_out_error))
    return totals


def check_same_design(task: str, predicted: list[float]) -> None:
    # The margin allows for another machine's rounding, and for a spreadsheet's.
    if predicted and max(predicted) - min(predicted) > 1e-6 + 1e-4 * max(predicted):
        raise InputError(
            f"task {task} was run with two different designs, of predicted "
            f"error {min(predicted):.6g} "
            f"and {max(predicted):.6g}, so its counts cannot be added; share the .designs folder "
            "between the runs"
        )


def read_totals(*paths: PathLike) -> list[Total]:
    """Each task's counts over one or more results files, with no shot counted twice.

    Args:
        paths: Results files, which a spreadsheet may have saved again.

    >>> problem = "problem = {band = [-50, 50], kappa = 0.01, degree = 1}"
    >>> _ = open("sweep.toml", "w").write(f"{problem}\\nmax_trials = 0")
    >>> _ = gq.run_sweep("sweep.toml", "results.csv", workers=1)
    >>> [total.degree for total in read_totals("results.csv")]
    [1]
    """
    return totals_of(row for path in paths for row in read_rows(path))


def merge_results(paths: Iterable[PathLike], output: PathLike) -> list[Total]:
    """Add to `output` every batch of the other files that it lacks.

    Args:
        paths: The results files to take from.
        output: The results file to create or add to.

    >>> _ = open("empty.csv", "w").write("")
    >>> merge_results(["empty.csv"], "all.csv")
    []
    """
    rows = [row for path in paths for row in read_rows(path)]
    with opened(output) as results:
        totals = totals_of([*results.rows, *rows])
        results.append(rows)
    return totals
