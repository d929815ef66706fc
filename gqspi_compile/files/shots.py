"""Count measured shots, from files as labs save them."""

import json
import os
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError, quote
from .outcomes import Outcomes, label_of
from .schema import named, to_whole
from .shot_tables import tally_table
from .text import PathLike, checked_size, encoding_of, read_text

MAX_BYTES = 2 * 1024**3
MAX_JSON_BYTES = 64 * 1024**2


def count_shots(source: Any, *, column: str | int | None, outcomes: Outcomes) -> tuple[int, int]:
    """The zeros and ones in a file, a mapping of counts, or an array of outcomes."""
    is_file = isinstance(source, str | os.PathLike)
    try:
        counts = outcomes.bits(
            _file(source, column, outcomes) if is_file else _value(source, column)
        )
        if not sum(counts):
            raise InputError("holds no shots")
    except InputError as error:
        name = os.fspath(source) if is_file else "shots"
        if str(error).startswith(name):
            raise
        raise InputError(
            f"{name}{', ' if str(error).startswith('line') else ': '}{error}"
        ) from None
    return counts


def _file(path: PathLike, column: str | int | None, outcomes: Outcomes) -> Mapping[str, int]:
    checked_size(path, MAX_BYTES)
    try:
        with open(path, "rb") as file:
            head = file.read(4096)
    except OSError as error:
        raise InputError(str(error.strerror)) from None
    if head.startswith(b"\x93NUMPY"):
        try:
            array = np.load(path, mmap_mode="r", allow_pickle=False)
        except Exception as error:
            raise InputError(f"is not a readable array of numbers: {error}") from None
        return _array(array, column)
    if head.startswith(b"PK\x03\x04"):
        raise InputError("is a workbook or an archive; save the shots as CSV or as one .npy array")
    encoding, errors = encoding_of(head)
    start = head.decode(encoding, "ignore").lstrip("\ufeff \t\r\n")
    if re.match(r'\{|\[\s*([-\d"{\[\]]|true|false)', start):
        try:
            content = json.loads(read_text(path, limit=MAX_JSON_BYTES), object_pairs_hook=_unique)
        except (json.JSONDecodeError, RecursionError) as error:
            raise InputError(f"is not valid JSON: {str(error)[:80]}") from None
        except ValueError as error:
            raise InputError(str(error)) from None
        return _value(content, column)
    with open(path, encoding=encoding, errors=errors) as text:
        return tally_table(text, column, outcomes)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if repeated := [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]:
        raise InputError(f"the key {quote(repeated[0])} is given twice")
    return dict(pairs)


def _value(content: Any, column: str | int | None) -> Mapping[str, int]:
    if isinstance(content, list) and len(content) == 1 and isinstance(content[0], Mapping):
        content = content[0]
    if isinstance(content, Mapping):
        inner = [value for key, value in content.items() if str(key).strip().lower() == "counts"]
        return _counts(inner[0] if inner and isinstance(inner[0], Mapping) else content, column)
    try:
        return _array(np.asarray(content), column)
    except ValueError as error:
        if isinstance(error, InputError):
            raise
        raise InputError("must be a list of outcomes or a mapping of counts") from None


def _counts(counts: Mapping[Any, Any], column: str | int | None) -> Mapping[str, int]:
    """Keys as Qiskit gives them: bit strings, with bit 0 on the right, or hexadecimal."""
    tally: Counter[str] = Counter()
    for key, count in counts.items():
        text = str(key).strip().lower()
        if re.fullmatch(r"0x[0-9a-f]{1,64}|0b[01]{1,256}", text):
            text = f"{int(text, 0):b}"
        bits = text.replace(" ", "")
        if re.fullmatch("[01]+", bits):
            if column is None and "1" in bits[:-1]:
                raise InputError(
                    f"the key {quote(key)} has more than one bit; pick one with --column, "
                    "where 1 is the rightmost"
                )
            place = 1 if column is None else named("column", to_whole, column, 1, 256)
            if place > len(bits) and not str(key).strip().lower().startswith(("0x", "0b")):
                raise InputError(f"the key {quote(key)} has no bit in column {place}")
            text = bits.zfill(place)[-place]
        tally[label_of(text)] += named(f"the count of {quote(key)}", to_whole, count, 0, 10**10)
    return tally


def _array(array: np.ndarray, column: str | int | None) -> Mapping[str, int]:
    if array.dtype.kind not in "biufU" or not 1 <= array.ndim <= 2:
        raise InputError(
            f"must be a list of outcomes, but was an array of {array.dtype} "
            f"with shape {array.shape}"
        )
    if column is not None:
        array = array.reshape(len(array), -1) if array.size else array.reshape(0, 1)
        array = array[:, named("column", to_whole, column, 1, array.shape[1]) - 1]
    elif array.ndim == 2 and 1 not in array.shape:
        raise InputError(f"has {array.shape[1]} columns; pick one with --column, from 1")
    tally: Counter[str] = Counter()
    flat = array.reshape(-1)
    for start in range(0, len(flat), 2**20):
        values, counts = np.unique(flat[start : start + 2**20], return_counts=True)
        if len(values) > 64:
            raise InputError("holds many different values; threshold raw readings to 0 and 1 first")
        for value, count in zip(values.tolist(), counts.tolist(), strict=True):
            tally[label_of(value)] += count
    return tally
