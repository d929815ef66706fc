"""Find the reference shots, read them as the shots are read, and learn the line from them."""

import os
import shlex
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...errors import InputError, quote
from ...files.formats import contents_of, is_path
from ...files.formats.datasets import Contents, matching
from ...files.names import OUTCOME, plain_name
from ...files.reading import AmbiguityError, Choice
from ...files.shot_options import ShotOptions, as_flags, names_in, pair_in, within_the_shots
from ...files.source import joined_source, split_source
from ...files.table import Table
from ..discriminator import best_line, fitted_clouds
from ..references import References, stray_share
from .counting import ShotCounter
from .heralds import counter_of
from .selected import Shots, table_in
from .selection import is_empty, rows_where, variable_named

_MOST_LEARNED = 20_000
"""More shots of a reference than this lower the line's error by less than 1e-4."""
_MOST_DRAWN = 5000
_OWN_OPTIONS = ("dataset", "column", "iq", "counts")
"""These may follow the name of a reference's file, as in `ground.h5:dataset=run3`."""


@dataclass
class _Reader:
    """A reference is read by the shots' options, as far as it has their columns and axes."""

    options: ShotOptions
    shots: Shots
    contents: Contents
    stack: ExitStack

    def counter(self, given: Any, bit: int) -> ShotCounter:
        pair = within_the_shots(given)
        path, stated = split_source(given) if is_path(given) and not pair else (given, {})
        try:
            if strange := stated.keys() - {*_OWN_OPTIONS}:
                raise InputError(f"takes {', '.join(_OWN_OPTIONS)}, but not {quote(min(strange))}")
            options = replace(self.options, references=None, **self._columns(stated))
            if pair and pair[0] != "dataset":
                table = self.shots.whole
            else:
                own = self.contents if pair else contents_of(path, options.request(), self.stack)
                dataset = pair[1] if pair else stated.get("dataset")
                if dataset is None and matching(own.datasets, str(options.dataset)):
                    dataset = options.dataset
                table, pair = table_in(own, replace(options, dataset=dataset).request()), None
            return counter_of(table, self._fitted(options, table, stated, pair), may_be_raw=True)
        except InputError as error:
            cause = error
            if isinstance(error, AmbiguityError):
                cause = error.explained(partial(_spelled, given, stated), lambda _: None)
            shown = f" ({os.fspath(given)})" if is_path(given) else ""
            raise InputError(f"the reference for {bit}{shown}: {cause}") from None

    def _columns(self, stated: dict[str, str]) -> dict[str, Any]:
        """The options that name the readings: a reference's own, or else the shots'."""
        names = [] if self.shots.is_all else [array.name for array in self.shots.arrays]
        column, iq = self.options.column, self.options.iq
        if "column" in stated or "iq" in stated:
            column, iq = stated.get("column"), stated.get("iq")
        elif names and all(names):
            column, iq = (None, names) if names[1:] else (names[0], None)
        return {"column": column, "iq": iq, "counts": stated.get("counts", self.options.counts)}

    def _fitted(
        self, options: ShotOptions, table: Table, stated: dict[str, str], pair: Any
    ) -> ShotOptions:
        """The options, less those that name what a reference's table does not have."""
        is_alike = len(table.arrays[0].axes) == len(self.shots.whole.arrays[0].axes)

        def has(name: str) -> bool:
            with suppress(InputError):
                variable_named(table, name)
                return is_alike or table.named(name) is not None or not name[-1].isdecimal()
            return False

        def has_columns(option: Any) -> bool:
            with suppress(InputError):
                is_a_word = str(option).lower() in ("all", "none")
                return is_a_word or all(table.find(name) >= 0 for name in names_in(option))
            return False

        rows = table if pair is None else rows_where(table, variable_named(table, pair[0]), pair[1])
        select = {}
        for name in filter(has, options.selection):
            variable, value = variable_named(table, name), options.selection[name]
            # References are of the shots' qubit, but need not share their signal.
            if variable.is_a_channel or not is_empty(rows_where(rows, variable, value)):
                select[name] = value
        herald = pair_in(options.herald)
        has_herald = has(herald[0]) if herald else has_columns(options.herald)
        lacking: dict[str, Any] = {
            key: None
            for key in ("column", "iq", "counts")
            if key not in stated and not has_columns(getattr(options, key))
        }
        return replace(
            options,
            select=select | dict([pair] if pair else []),
            pool=[name for name in names_in(options.pool) if has(name)],
            herald=options.herald if has_herald else None,
            **lacking,
        )


def _spelled(given: Any, stated: dict[str, str], choice: Choice) -> str:
    """A choice for a reference: after its file's name where it can stand there."""
    own = stated | {key: value for key, value in choice.items() if key in _OWN_OPTIONS}
    if own == stated or not is_path(given) or within_the_shots(given):
        return as_flags(choice)
    return shlex.quote(joined_source(split_source(given)[0], own))


def _learned(counter: ShotCounter, references: list[ShotCounter]) -> dict[str, Any]:
    """Gives `counter` its line, unless a threshold is stated. Returns what the clouds show."""
    zero, one = (own.points(_MOST_LEARNED) for own in references)
    shots = counter.points(_MOST_DRAWN)
    if len({points.shape[1] for points in (zero, one, shots)}) > 1:
        raise InputError(
            "the shots and their references must all be I and Q, or all one reading; give --iq"
        )
    if not (len(zero) and len(one)):
        raise InputError(f"every shot of the reference for {int(len(zero) > 0)} was dropped")
    clouds = fitted_clouds(zero, one)
    if (line := counter.line) is None:
        line = counter.line = best_line(zero, one, clouds)
        counter.shots.table.notes.append(f"by the references, {line.described(zero.shape[1])}")
    return {
        "line": line,
        "overlap": (clouds[0].share_above(line), 1 - clouds[1].share_above(line)),
        "more_strays": stray_share(clouds, shots) - stray_share(clouds, np.vstack([zero, one])),
        "points": (zero[:_MOST_DRAWN], one[:_MOST_DRAWN], shots),
    }


def references_of(
    counter: ShotCounter,
    given: list[Any],
    options: ShotOptions,
    contents: Contents,
    stack: ExitStack,
) -> References | None:
    """None if the file's own references are raw readings, and its shots already bits."""
    reader = _Reader(options, counter.shots, contents, stack)
    references = [reader.counter(own, bit) for bit, own in enumerate(given)]
    everything, facts = [own.shots for own in (counter, *references)], {}
    if any(shots.outcomes.is_raw for shots in everything):
        has_bits = any(OUTCOME.search(plain_name(array.name)) for array in counter.shots.arrays)
        if has_bits and not counter.shots.outcomes.is_raw:
            if options.references is None:
                return None
            raise InputError("holds bits, but its references hold raw readings")
        for shots in everything:  # A dark ion's photon counts may all be 0 or 1.
            shots.outcomes.is_raw = True
        facts = _learned(counter, references)
    counts = []
    for bit, own in enumerate(references):
        own.line = counter.line
        counts.append(own.tally(one_signal=False)[0, :2].tolist())
        if not sum(counts[-1]):
            raise InputError(f"every shot of the reference for {bit} was dropped")
    found = References((sum(counts[0]), sum(counts[1])), (counts[0][1], counts[1][1]), **facts)
    found.check_apart()
    return found
