"""Every format as `Contents`. A file's format is known by its first bytes, never by its name."""

import os
import re
from collections.abc import Mapping
from contextlib import ExitStack
from functools import partial
from typing import Any

import numpy as np

from ...errors import InputError
from ..text import HEAD_BYTES, PathLike, encoding_of, read_bytes, read_text
from . import binary, documents, labelled, tabular
from .datasets import Contents, Request
from .delimited import lines_of, text_table

_HDF5 = b"\x89HDF\r\n\x1a\n"
_HDF5_OFFSETS = (0, 512, 1024, 2048)
"""HDF5 may start after a block of the writer's own, as in MATLAB's version 7.3."""
_AROUND_JSON = re.compile(r"^(```|//).*", re.MULTILINE)
"""The fence of a pasted text, and a line of comment."""
_NOT_READ = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): (
        "is a pickle, which can run code and is never opened; save it as JSON, CSV or .npy"
    ),
    (b"\x1f\x8b", b"BZh91AY", b"\xfd7zXZ"): "is compressed; unpack it first",
    (b"CDF\x05",): "is netCDF's 64-bit data format; save it as classic netCDF or netCDF-4",
    (b"\xd0\xcf\x11\xe0",): "is an old or an encrypted workbook; save it as .xlsx or CSV",
}


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def _in_file(path: PathLike, request: Request, stack: ExitStack) -> Contents:
    limit = request.max_bytes
    head = read_bytes(path, limit, HEAD_BYTES)
    if head.startswith(b"\x93NUMPY"):
        return Contents("NumPy array", binary.npy_arrays(path))
    if head.startswith(binary.ZIP_STARTS):
        archive = stack.enter_context(binary.opened_archive(path, limit))
        if "xl/workbook.xml" in archive.namelist():
            return tabular.excel_contents(path, request, stack)
        return Contents("NumPy archive", binary.npz_arrays(archive))
    if any(head.startswith(_HDF5, offset) for offset in _HDF5_OFFSETS):
        return labelled.hdf5_contents(labelled.opened_hdf5(path, stack), limit)
    if head.startswith(b"MATLAB") and head[126:128] in (b"IM", b"MI"):
        return documents.contents_of(binary.mat_variables(path, limit), "MATLAB file", request)
    if head.startswith((b"CDF\x01", b"CDF\x02")):
        return labelled.netcdf_contents(path, stack)
    if head.startswith(b"PAR1") and b"\0" in head:
        return tabular.parquet_contents(path, limit, stack)
    if head.startswith(b"SQLite format 3\0"):
        return tabular.qcodes_contents(path, stack)
    for starts, refusal in _NOT_READ.items():
        if head.startswith(starts):
            raise InputError(refusal)
    opening = head.decode(encoding_of(head)[0], "ignore").lstrip("\ufeff \t\r\n")
    if documents.STARTS_AS_JSON.match(_AROUND_JSON.sub("", opening).lstrip()):
        text = read_text(path, limit=min(limit, documents.MAX_JSON_BYTES))
        return documents.contents_of(
            documents.parse_document(_AROUND_JSON.sub("", text)), "JSON", request
        )
    table = text_table(partial(lines_of, path, head), request)
    return Contents("text", {} if table is None else {"": table})


def contents_of(source: Any, request: Request, stack: ExitStack) -> Contents:
    """What is in a file or an object. A file stays open until `stack` closes."""
    if is_path(source):
        return _in_file(source, request, stack)
    libraries = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    if "h5py" in libraries:
        return labelled.hdf5_contents(source, request.max_bytes)
    if "xarray" in libraries and hasattr(source, "coords"):
        return labelled.xarray_contents(source)
    if hasattr(source, "to_frame") and any(getattr(source.index, "names", ())):
        source = source.to_frame(source.name or "value")
    # A data frame with numbers for names is an array, so that its columns count from 1.
    if hasattr(source, "columns") and any(isinstance(name, str) for name in source.columns):
        return tabular.frame_contents(source)
    if isinstance(source, Mapping):
        return documents.contents_of(source, "mapping", request)
    array = source if isinstance(source, list | tuple) else np.asanyarray(source)
    if isinstance(array, np.ndarray) and not array.ndim:
        raise InputError("must be a file, a list of outcomes or a mapping of counts")
    return documents.contents_of(array, "array", request)
