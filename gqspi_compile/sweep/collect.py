"""Drive a sweep: find what the results lack, hand it to workers, and record each batch."""

from collections import deque
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from dataclasses import asdict, dataclass, replace
from typing import Any

from ..errors import InputError, warn
from ..files.schema import named, to_whole
from ..files.text import PathLike
from ..printing import Printable, Rows, figure
from ..progress import progress
from ..runner.plugins import left_out
from .executors import Workers, dask_workers, local_workers
from .plan import read_sweep
from .rows import Row
from .table import Total, opened, settings_text, totals_of
from .tracker import Batch, Tracker


@dataclass(frozen=True)
class SweepResult(Printable):
    """Every task's totals, earlier runs included, and the trials that this run added.

    `chosen` holds the tasks whose protocol "best" chose.
    """

    totals: tuple[Total, ...]
    new_trials: int
    chosen: tuple[str, ...] = ()

    @property
    def failed(self) -> int:
        return sum(bool(total.failure) for total in self.totals)

    def to_dict(self) -> dict[str, Any]:
        return {**asdict(self), "failed": self.failed}

    def _summary(self) -> tuple[str, Rows]:
        def text(total: Total) -> str:
            if total.failure or total.predicted_error is None:
                return f"failed: {total.failure}"
            rate = "" if total.error_rate is None else f" = {figure(total.error_rate)}"
            counts = (
                f"{total.errors:,} / {total.trials:,}{rate}, "
                f"predicted {figure(total.predicted_error)}"
            )
            if total.held_out_error is not None:
                counts = f"held out {figure(total.held_out_error)}; on the fitted rows {counts}"
            is_chosen = total.task in self.chosen
            return counts + f" (chose {total.protocol}, degree {total.degree})" * is_chosen

        rows = [(settings_text(total.settings), text(total)) for total in self.totals]
        return f"{len(rows)} tasks, {self.failed} failed, {self.new_trials:,} new trials", rows


def _collect(tasks: list[Tracker], workers: Workers) -> None:
    flying: dict[Future, tuple[Tracker, Batch]] = {}
    # When a process dies, every job in flight is a suspect, and runs again alone.
    suspects: deque[tuple[Tracker, Batch]] = deque()
    with progress("sweep", sum(task.sweep.max_trials or 1 for task in tasks), " trials") as advance:
        shown, everything = 0, list(tasks)
        while tasks := [task for task in tasks if not task.done]:
            alone = bool(suspects) and not flying
            if alone:
                task, batch = suspects.popleft()
                flying[workers.submit(*task.call(batch))] = task, batch
            capacity = 0 if alone or suspects else workers.capacity()
            for task in tasks:
                while len(flying) < capacity and (found := task.next_jobs()):
                    flying[workers.submit(*task.call(found[0]))] = task, found[0]
            for future in wait(flying, None if alone else 2, FIRST_COMPLETED).done:
                task, batch = flying.pop(future)
                if (error := future.exception()) is None:
                    task.receive(batch, future.result())
                elif isinstance(error, BrokenExecutor) and not alone:
                    suspects.append((task, batch))
                else:
                    task.fail(
                        str(error)
                        if isinstance(error, InputError)
                        else f"{type(error).__name__}: {error}"
                    )
            total = sum((t.sweep.max_trials or 1) if t.done else t.counted for t in everything)
            advance(total - shown)
            shown = total
    for future in flying:  # Batches past the one at which `max_errors` stopped their task.
        future.cancel()


def run_sweep(
    sweep_file: PathLike,
    results_file: PathLike,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> SweepResult:
    """Run what `results_file` still lacks, and add it there.

    Args:
        sweep_file: A TOML file with a problem and a grid of values to vary.
        results_file: The CSV file of results, which is created or resumed.
        workers: How many local processes. By default, one for each core.
        scheduler: The address of a Dask scheduler to run on instead.

    >>> problem = "problem = {band = [-50, 50], kappa = 0.01}"
    >>> _ = open("sweep.toml", "w").write(f"{problem}\\ngrid.degree = [1, 2]\\nmax_trials = 0")
    >>> [total.degree for total in gq.run_sweep("sweep.toml", "results.csv", workers=1).totals]
    [1, 2]
    """
    if workers is not None and scheduler is not None:
        raise InputError("workers would be ignored with a scheduler; leave it out")
    count = None if workers is None else named("workers", to_whole, workers, 1, 1024)
    sweep, tasks = read_sweep(sweep_file)
    if sweep.max_trials:
        for caution in {left_out(t.problem, t.backend) for t in tasks if t.problem is not None}:
            if caution is not None:
                warn(caution)
    with opened(results_file) as results:
        own: dict[str, list[Row]] = {task.key: [] for task in tasks}
        for row in results.rows:
            own.get(row.task, []).append(row)
        before = len(results.rows)
        running = [Tracker(task, sweep, results, own[task.key]) for task in tasks]
        if not all(task.done for task in running):
            with local_workers(count) if scheduler is None else dask_workers(scheduler) as chosen:
                _collect(running, chosen)
        totals = {
            total.task: total for total in totals_of(r for r in results.rows if r.task in own)
        }
        new_trials = sum(row.trials for row in results.rows[before:])
    return SweepResult(
        tuple(replace(totals[t.task.key], failure=t.failure) for t in running),
        new_trials,
        tuple(t.key for t in tasks if t.problem is not None and t.problem.protocol == "best"),
    )
