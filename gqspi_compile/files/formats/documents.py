"""Nested mappings and lists: JSON, a printed Python dict, MATLAB's structs, and Python's own.

The results of Qiskit and Braket are found by their keys. No class that a file names is imported.
"""

import base64
import binascii
import io
import json
import re
import zlib
from collections import Counter
from collections.abc import Iterator, Mapping
from numbers import Integral, Number, Real
from typing import Any

import numpy as np

from ...errors import InputError, quote
from ..names import OUTCOME, SHOT_NUMBER, plain_name
from ..reading import AmbiguityError
from ..table import MAX_FIELDS, Array, Table
from .binary import npy_from
from .datasets import Contents, Request, by_field, check_count, check_unpacked

MAX_JSON_BYTES = 64 * 1024**2
"""For the text, and again for all that is packed inside it."""
_MAX_DEPTH = 32
_MOST_KEYS = 4
"""Counts by whole number list the levels of one qubit, or the states of two."""
STARTS_AS_JSON = re.compile(r"""(Counter\()?\{|\[\s*([-\d"'{\[\]]|true|false)""", re.IGNORECASE)

_KEY = re.compile(r"0x[0-9a-f]+|0b[01]+|[01 ]+|[-+]?\d", re.IGNORECASE)
_NOT_DATA = re.compile(r"\w*metadata|header|field_names|shape|measured_?qubits", re.IGNORECASE)
_COUNTS_FIRST = ("counts", "measurements", "measurement_counts", "measurementcounts", "memory")
_SHOTS_FIRST = ("memory", "measurements", "counts", "measurement_counts", "measurementcounts")
"""Keys that hold the same shots in different forms. The first that a mapping has is read."""

Found = Iterator[tuple[str, Array | Table]]


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(mapping := dict(pairs)) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {quote(key)} is given twice")
    return mapping


def _from_python(text: str) -> str:
    """What Python prints for a dict, a Counter or a list, rewritten as JSON."""
    text = re.sub(r"np\.\w{1,12}\(([^()]{0,300})\)", r"\1", text.strip())
    text = text.removeprefix("Counter(").removesuffix(")").replace("'", '"')
    text = re.sub(r"\b(True|False)\b", lambda word: word[0].lower(), text).replace("None", "null")
    return re.sub(r"(?<=[{,])\s?(-?\d{1,20}|true|false):", r'"\1":', text)


def parse_document(text: str) -> Any:
    """JSON, one JSON value to a line, or a printed dict or list."""
    complaint = ""
    for rewrite in (
        str,
        _from_python,
        lambda text: f"[{','.join(filter(str.strip, _from_python(text).splitlines()))}]",
    ):
        try:
            return json.loads(rewrite(text), object_pairs_hook=_unique)
        except InputError:
            raise
        except (ValueError, RecursionError) as error:
            complaint = complaint or str(error)[:80]
    raise InputError(f"is not valid JSON: {complaint}")


def _is_scalar(value: object) -> bool:
    return value is None or isinstance(value, str | bytes | Number | np.generic)


def _are_tallies(mapping: Mapping[Any, Any]) -> bool:
    """Whether the values are whole, and more than bits."""
    values = mapping.values()
    return all(isinstance(v, Real) and v % 1 == 0 for v in values) and max(values) > 1


def _as_array(values: Any) -> np.ndarray | None:
    """None if the lists are ragged, or hold mappings. Text is kept as objects, never padded."""
    if isinstance(values, np.ndarray) and values.dtype != object:
        return values
    try:
        array = np.array(values, dtype=object)
    except ValueError:
        return None
    kinds = set(map(type, array.ravel().tolist()))
    if any(issubclass(kind, Mapping | list | tuple | np.ndarray) for kind in kinds):
        return None
    is_numeric = all(issubclass(kind, Number | np.bool_) for kind in kinds)
    return np.array(values) if is_numeric else array


def _objects(values: Any) -> Array:
    return Array.of(np.fromiter(values, dtype=object))


class _Search:
    """One walk through a document, which names its format as it meets a library's keys."""

    def __init__(self, format: str, request: Request) -> None:
        self.format, self.request, self.unpacked = format, request, 0
        self.bit_order: str | None = None
        self.qubits: tuple[int, ...] = ()

    def walk(self, value: Any, path: tuple[str, ...]) -> Found:
        if len(path) > _MAX_DEPTH:
            raise InputError(f"nests deeper than the limit of {_MAX_DEPTH}")
        if isinstance(value, Mapping) and "__type__" in value:
            yield from self._encoded(value["__type__"], value.get("__value__"), path)
        elif isinstance(value, Mapping):
            yield from self._mapping(value, path)
        elif isinstance(value, list | tuple | np.ndarray):
            yield from self._sequence(value, path)
        elif path and isinstance(value, Number) and self.format == "MATLAB file":
            yield "/".join(path), Array.of(np.array(value))

    def _is_counts(self, mapping: Mapping[Any, Any], path: tuple[str, ...]) -> bool:
        is_label = self.request.is_label
        if not mapping or not all(map(_is_scalar, mapping.values())):
            return False
        if self.format == "MATLAB file":
            return False
        if not path or path[-1].strip().lower() in _COUNTS_FIRST or path[-1] == self.request.counts:
            return True
        return is_label is not None and all(
            _KEY.fullmatch(key) or is_label(key) for key in map(str, mapping)
        )

    def _as_frame(self, mapping: Mapping[Any, Any]) -> Mapping[Any, Any] | None:
        """The columns, if this is what pandas writes: for each, a mapping from row to value.

        Where the rows' numbers could be outcomes and the values their counts, the `counts`
        option tells which.
        """
        is_series = all(map(_is_scalar, mapping.values()))
        frame = {"": mapping} if is_series else mapping
        if not frame or not all(isinstance(own, Mapping) for own in frame.values()):
            return None
        rows = [str(key) for key in next(iter(frame.values()))]
        is_regular = all(
            list(map(str, own)) == rows and all(map(_is_scalar, own.values()))
            for own in frame.values()
        )
        if not (rows and is_regular and all(re.fullmatch("0|[1-9][0-9]*", row) for row in rows)):
            return None
        if self.request.counts is not None:
            return frame if self.request.counts == "none" or len(frame) > 1 else None
        is_label, names = self.request.is_label, [plain_name(str(name)) for name in frame]
        values = {value for own in frame.values() for value in own.values()}
        if len(rows) > _MOST_KEYS and values <= {0, 1, None} and is_label:
            return frame
        is_whole = all(isinstance(v, Integral) and not isinstance(v, bool) for v in values)
        is_whole |= all(map(_are_tallies, frame.values()))  # Some writers give counts a point.
        are_keys = not is_label or all(map(_KEY.fullmatch, rows)) or "counts" in names
        if is_series or not (is_whole and are_keys and self.request.axes is not None):
            return None if is_series else frame
        bits = [
            n for n, own in zip(names, frame.values(), strict=True) if {*own.values()} <= {0, 1}
        ]
        has_outcomes = any(map(OUTCOME.search, bits)) and rows == list(map(str, range(len(rows))))
        if len(frame) > 1 and (has_outcomes or any(map(SHOT_NUMBER.search, names))):
            return frame
        if has_outcomes or not (is_label or names == ["counts"]):
            raise AmbiguityError(
                "could hold counts by outcome, or pandas' values by row",
                [*({"counts": name} for name in frame if len(frame) == 1), {"counts": "none"}],
            )
        return None

    def _mapping(self, mapping: Mapping[Any, Any], path: tuple[str, ...]) -> Found:
        if isinstance(mapping.get("results"), list) and "backend_name" in mapping:
            self.format, self.bit_order = "Qiskit Result", "qiskit"
        if qubits := mapping.get("measuredQubits", mapping.get("measured_qubits")):
            self.format, self.bit_order = "Braket result", "braket"
            is_listed = isinstance(qubits, list) and all(isinstance(q, int) for q in qubits)
            self.qubits = tuple(qubits) if is_listed else ()
        if "samples" in mapping and "num_bits" in mapping:
            self.format, self.bit_order = "Qiskit SamplerV2 result", "qiskit"
        if not path and (frame := self._as_frame(mapping)):
            for name, column in frame.items():
                yield from self._sequence(list(column.values()), (str(name),))
            return
        if self._is_counts(mapping, path):
            columns = [_objects(mapping), _objects(mapping.values())]
            yield "/".join(path), self._keyed(columns)
            return
        is_tally = self.format != "MATLAB file" and self.request.is_label is not None
        tally = {k: v for k, v in mapping.items() if _KEY.fullmatch(str(k)) and _is_scalar(v)}
        if is_tally and tally:  # Counts, with remarks among them.
            yield (
                "/".join((*path, "keys")),
                self._keyed(list(map(_objects, (tally, tally.values())))),
            )
        for key, value in self._without_repeats(mapping).items():
            if key == "measurements" and isinstance(qubits, list):
                yield "/".join((*path, key)), self._by_qubit(value, qubits)
            elif not _NOT_DATA.fullmatch(str(key)) or self.format == "MATLAB file":
                yield from self.walk(value, (*path, str(key)))

    def _without_repeats(self, mapping: Mapping[Any, Any]) -> Mapping[Any, Any]:
        """Of a result that holds its shots in several forms, one form: the one named, if any."""
        keys = {str(key).strip().lower(): key for key in mapping}
        if "counts" not in keys and self.bit_order is None:
            return mapping
        forms = [
            key
            for key in (_SHOTS_FIRST if self.request.in_order else _COUNTS_FIRST)
            if isinstance(mapping.get(keys.get(key)), Mapping if "counts" in key else list)
        ]
        if not forms and any("probabilities" in key for key in keys):
            raise InputError("holds only probabilities, and a probability is not a count")
        if forms and self.request.dataset is None:
            return {keys[forms[0]]: mapping[keys[forms[0]]]}
        named = str(self.request.dataset).lower().rpartition("/")[2]
        repeats = [key for key in forms if key != named] if named in forms else forms[1:]
        return {keys[key]: mapping[keys[key]] for key in keys if key not in repeats}

    def _sequence(self, values: Any, path: tuple[str, ...]) -> Found:
        if (array := _as_array(values)) is not None:
            if self.bit_order and array.dtype == object and array.ndim == 1:
                yield "/".join(path), self._keyed([Array.of(array)])
            elif array.size or not path:
                yield from by_field("/".join(path), array.shape, array.dtype, array.__getitem__)
        elif self._are_records(values, path):
            for key in dict.fromkeys(key for record in values for key in record):
                cells = (record.get(key, "") for record in values)
                yield "/".join((*path, str(key))), _objects(cells)
        else:
            for index, value in enumerate(values):
                yield from self.walk(value, (*path, str(index)) if len(values) > 1 else path)

    def _are_records(self, values: Any, path: tuple[str, ...]) -> bool:
        """Whether a list holds one mapping for each row, as pandas writes it."""
        return (
            all(isinstance(row, Mapping) and all(map(_is_scalar, row.values())) for row in values)
            and not self._is_counts(values[0], (*path, "0"))
            and len({key for row in values for key in row}) <= MAX_FIELDS
        )

    def _keyed(self, columns: list[Array]) -> Table:
        return Table(
            format=self.format,
            arrays=columns,
            keyed=True,
            bit_order=self.bit_order,
            qubits=self.qubits,
        )

    def _by_qubit(self, measurements: Any, qubits: list[Any]) -> Table:
        """Braket's measurements: a row for each shot, and a column for each measured qubit."""
        array = _as_array(measurements)
        if array is None or array.ndim != 2 or array.shape[1] != len(qubits):
            raise InputError("its measurements do not have one entry for each measured qubit")
        labels = tuple(f"q{qubit}" for qubit in qubits)
        return Table(format=self.format, arrays=[Array.of(array)], across="axis1", labels=labels)

    def _encoded(self, kind: object, value: Any, path: tuple[str, ...]) -> Found:
        """What Qiskit's RuntimeEncoder wrote. Only arrays are decoded: the rest is plain JSON."""
        if kind == "BitArray" and isinstance(value, Mapping):
            self.format, self.bit_order = "Qiskit SamplerV2 result", "qiskit"
            encoded = value.get("array")
            packed = self._unpacked(isinstance(encoded, Mapping) and encoded.get("__value__"))
            if packed.dtype != np.uint8 or packed.ndim < 2:
                raise InputError("holds a BitArray that is not an array of bytes")
            # Leading axes run over parameter values, whose shots are not of one circuit.
            for index in np.ndindex(packed.shape[:-2]):
                place = map(str, index) if packed.size > packed[index].size else ()
                yield "/".join((*path, *place)), self._keyed([_hexadecimal(packed[index])])
        elif kind == "ndarray" and isinstance(value, str):
            yield from self._sequence(self._unpacked(value), path)
        elif not (isinstance(value, Mapping) and "__type__" in value):
            yield from self.walk(value, path)

    def _unpacked(self, text: Any) -> np.ndarray:
        limit = min(MAX_JSON_BYTES, self.request.max_bytes)
        try:
            data = zlib.decompressobj().decompress(
                base64.b64decode(text), limit - self.unpacked + 1
            )
        except (binascii.Error, zlib.error, TypeError, ValueError) as error:
            raise InputError(f"holds an array that cannot be decoded: {error}") from None
        self.unpacked += len(data)
        check_unpacked(self.unpacked, limit)
        return npy_from(io.BytesIO(data), limit)


def _hexadecimal(packed: np.ndarray) -> Array:
    """Rows of big-endian bytes as the keys that Qiskit writes elsewhere, such as `0x1`."""

    def read(index: tuple[Any, ...]) -> np.ndarray:
        digits, step = packed[index].tobytes().hex(), 2 * packed.shape[1]
        return np.array([f"0x{digits[i : i + step]}" for i in range(0, len(digits), step)], object)

    return Array.stored(packed.shape[:1] if packed.size else (0,), read)


def contents_of(document: Any, format: str, request: Request) -> Contents:
    """Every table and array in a document, and its format as exactly as it shows."""
    search, found = _Search(format, request), {}
    for path, dataset in search.walk(document, ()):
        if path in found:
            raise InputError(f"has two datasets named {quote(path)}")
        found[path] = dataset
        check_count(len(found))
    return Contents(search.format, found)
