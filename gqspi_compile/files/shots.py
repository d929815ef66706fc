"""Measured shots, from files as labs save them."""

import os
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from ..errors import InputError
from ..options import MAX_SHOTS
from .formats import is_path, opened_table
from .reading import Reading
from .shot_options import ShotOptions
from .shot_table import ShotBlock, Shots
from .table import AmbiguityError, Choice, Request, faults_of

MAX_BYTES = 2 * 1024**3
_PREVIEW_BLOCKS = 4
"""A refusal shows what each reading would give on this much of the file."""


@contextmanager
def _opened(source: Any, options: ShotOptions) -> Iterator[Shots]:
    outcomes = options.outcomes()
    request = Request(
        max_bytes=MAX_BYTES,
        dataset=None if options.dataset is None else str(options.dataset),
        header=options.header,
        decimal=options.decimal,
        is_label=outcomes.looks_like if outcomes.threshold is None else None,
        transpose=options.transpose,
        several_columns=any(
            str(option).lower() not in ("none", "1", "false")
            for option in (options.column, options.counts, options.truth)
        ),
        in_order=options.truth_symbol is not None,
    )
    with opened_table(source, request) as table:
        if table is None:
            raise InputError(
                "holds no shots: expected 0 and 1, or g and e, or give --zero and --one"
            )
        yield Shots(table, os.fspath(source) if is_path(source) else None, options)


def _tally(blocks: Iterator[ShotBlock]) -> tuple[int, int]:
    ones = total = 0
    for bits, counts, _ in blocks:
        ones += int(np.count_nonzero(bits) if counts is None else counts @ bits)
        total += len(bits) if counts is None else int(counts.sum())
    return total - ones, ones


def _as_flags(choice: Choice) -> str:
    return " ".join(
        f"--{'' if value else 'no-'}{key}"
        if isinstance(value, bool)
        else f"--{key.replace('_', '-')} {shlex.quote(str(value))}"
        for key, value in choice.items()
        if value is not None
    )


def _preview(source: Any, options: ShotOptions, choice: Choice) -> str:
    with _opened(source, replace(options, **choice)) as shots:
        blocks = iter(shots)
        zeros, ones = _tally(islice(blocks, _PREVIEW_BLOCKS))
        first = "the first " * (next(blocks, None) is not None)
    return f"the bit is 0 in {zeros:,} of {first}{zeros + ones:,} shots"


@contextmanager
def opened_shots(source: Any, options: ShotOptions) -> Iterator[Shots]:
    """The shots in a file, a mapping or an array. A fault in reading them names the source."""
    options.outcomes()
    with faults_of(source if is_path(source) else "shots"):
        try:
            with _opened(source, options) as shots:
                yield shots
        except AmbiguityError as error:
            raise error.explained(_as_flags, partial(_preview, source, options)) from None


def count_shots(source: Any, options: ShotOptions) -> tuple[tuple[int, int], Reading]:
    """The numbers of zeros and of ones, and how they were read."""
    with opened_shots(source, options) as shots:
        counts = _tally(iter(shots))
        if not sum(counts):
            raise InputError("holds no shots")
        if sum(counts) > MAX_SHOTS:
            raise InputError(f"holds {sum(counts):,} shots, past the limit of {MAX_SHOTS:,}")
        return counts, shots.reading()
