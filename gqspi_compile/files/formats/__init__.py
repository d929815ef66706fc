"""Every format as a `Table`. A file's format is known by its first bytes, never by its name."""

import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from ...errors import InputError
from ..table import Request, Table
from ..text import PathLike, checked_size, encoding_of, read_text
from . import binary
from .arrays import transposed
from .datasets import Datasets, chosen_table
from .delimited import text_table
from .documents import MAX_JSON_BYTES, STARTS_AS_JSON, datasets_in, parse_document

_HEAD_BYTES = 4096
_HDF5 = b"\x89HDF\r\n\x1a\n"
_HDF5_OFFSETS = (0, 512, 1024, 2048)
"""HDF5 may start after a block of the writer's own, as in MATLAB's version 7.3."""
_NOT_READ = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): (
        "is a pickle, which can run code and is never opened; save it as JSON, CSV or .npy"
    ),
    (b"\x1f\x8b", b"BZh91AY", b"\xfd7zXZ"): "is compressed; unpack it first",
    (b"CDF\x01", b"CDF\x02", b"CDF\x05"): "is classic netCDF; save it as netCDF-4",
    (b"\xd0\xcf\x11\xe0",): "is a workbook; save it as CSV",
}


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def _head(path: PathLike, limit: int) -> bytes:
    checked_size(path, limit)
    try:
        with open(path, "rb") as file:
            return file.read(_HEAD_BYTES)
    except OSError as error:
        raise InputError(str(error.strerror)) from None


def _in_file(path: PathLike, request: Request, stack: ExitStack) -> tuple[Datasets, str]:
    limit = request.max_bytes
    head = _head(path, limit)
    if head.startswith(b"\x93NUMPY"):
        return {"": binary.npy_array(path)}, "NumPy array"
    if head.startswith(b"PK"):
        if head[2:4] in (b"\x03\x04", b"\x05\x06"):
            return binary.npz_datasets(path, limit, stack), "NumPy archive"
    elif any(head.startswith(_HDF5, offset) for offset in _HDF5_OFFSETS):
        return binary.hdf5_datasets(path, limit, stack), "HDF5 file"
    elif head.startswith(b"MATLAB") and head[126:128] in (b"IM", b"MI"):
        return datasets_in(binary.mat_variables(path, limit), "MATLAB file", request)
    for starts, refusal in _NOT_READ.items():
        if head.startswith(starts):
            raise InputError(refusal)
    if STARTS_AS_JSON.match(head.decode(encoding_of(head)[0], "ignore").lstrip("\ufeff \t\r\n")):
        text = read_text(path, limit=min(limit, MAX_JSON_BYTES))
        return datasets_in(parse_document(text), "JSON", request)
    table = text_table(path, head, request)
    return {} if table is None else {"": table}, "text"


def _in_memory(value: Any, request: Request) -> tuple[Datasets, str]:
    # A data frame. One with numbers for names is an array, so that its columns count from 1.
    if hasattr(value, "columns") and all(isinstance(name, str) for name in value.columns):
        value = {name: np.asarray(value[name]) for name in value.columns}
    if isinstance(value, Mapping):
        return datasets_in(value, "mapping", request)
    array = value if isinstance(value, list | tuple) else np.asarray(value)
    if isinstance(array, np.ndarray) and not array.ndim:
        raise InputError("must be a file, a list of outcomes or a mapping of counts")
    return datasets_in(array, "array", request)


@contextmanager
def opened_table(source: Any, request: Request) -> Iterator[Table | None]:
    """The table in a file, a mapping or an array. None if there is no row of data."""
    with ExitStack() as stack:
        found = _in_file(source, request, stack) if is_path(source) else _in_memory(source, request)
        table = chosen_table(*found, request.dataset) if found[0] else None
        if table is not None and table.header is None and request.header is not None:
            raise InputError(f"has no header line to speak of ({table.format}); leave out header")
        if table is None or table.height == 0:
            yield None
        else:
            yield transposed(table) if request.transpose else table
