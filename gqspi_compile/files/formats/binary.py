"""NumPy's, MATLAB's and HDF5 files. Nothing is unpickled, and no other file is ever opened."""

import math
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import IO, Any

import numpy as np

from ...errors import InputError
from ..text import PathLike
from .arrays import Stored
from .datasets import check_count

MAX_UNPACKED = 512 * 1024**2
"""Bytes of compressed data that must be unpacked in one piece."""
_MAT_HEADER, _MAT_COMPRESSED = 128, 15
_NETCDF_DIMENSION = b"This is a netCDF dimension but not a netCDF variable"


@contextmanager
def _as_input_error(what: str) -> Iterator[None]:
    """These libraries meet a damaged file with exceptions of every kind."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"is not a readable {what}: {str(error)[:200]}") from None


def check_unpacked(size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"unpacks to {size:,} bytes or more, past the limit of {limit:,}")


def npy_array(path: PathLike) -> Stored:
    with _as_input_error("array of numbers"):
        return Stored.of(np.load(path, mmap_mode="r", allow_pickle=False))


def _npy_header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype]:
    is_first_version = np.lib.format.read_magic(stream) == (1, 0)
    read = (
        np.lib.format.read_array_header_1_0
        if is_first_version
        else np.lib.format.read_array_header_2_0
    )
    shape, _, dtype = read(stream)
    return shape, dtype


def npy_from(stream: IO[bytes], limit: int) -> np.ndarray:
    """The array in a stream of the `.npy` format, whose stated size is checked first."""
    with _as_input_error("array of numbers"):
        shape, dtype = _npy_header(stream)
        check_unpacked(math.prod(shape) * max(dtype.itemsize, 1), limit)
        stream.seek(0)
        return np.lib.format.read_array(stream, allow_pickle=False)


def npz_datasets(path: PathLike, limit: int, stack: ExitStack) -> dict[str, Stored]:
    limit = min(limit, MAX_UNPACKED)

    def stored(member: zipfile.ZipInfo) -> Stored:
        @cache
        def array() -> np.ndarray:
            with _as_input_error(".npz archive"), archive.open(member) as stream:
                return npy_from(stream, limit)

        with archive.open(member) as stream:
            shape, dtype = _npy_header(stream)
        return Stored(shape, lambda index: array()[index], dtype.names or ())

    with _as_input_error(".npz archive"):
        archive = stack.enter_context(zipfile.ZipFile(path))
        members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
        if not members:
            raise InputError("is a workbook, or an archive with no .npy array; save it as CSV")
        check_unpacked(sum(member.file_size for member in members), limit)
        check_count(len(members))
        return {member.filename.removesuffix(".npy"): stored(member) for member in members}


def _check_mat_size(file: IO[bytes], limit: int) -> None:
    """Add up the variables' sizes. Compressed ones are measured in passing, and nothing is kept."""
    order = "<" if file.read(_MAT_HEADER).endswith(b"IM") else ">"
    total = 0
    while len(tag := file.read(8)) == 8:
        kind, size = struct.unpack(f"{order}II", tag)
        end = file.tell() + size
        total += 0 if kind == _MAT_COMPRESSED else size
        unpacker = zlib.decompressobj()
        # Deflate expands at most a thousandfold, so each step holds 16 MiB at most.
        while kind == _MAT_COMPRESSED and (data := file.read(min(end - file.tell(), 2**14))):
            total += len(unpacker.decompress(data))
            check_unpacked(total, limit)
        check_unpacked(total, limit)
        file.seek(end)


def mat_variables(path: PathLike, limit: int) -> dict[str, Any]:
    """The variables of a MATLAB file of version 5 to 7, with each struct as a mapping."""
    from scipy.io import loadmat

    with _as_input_error("MATLAB file"), open(path, "rb") as file:
        _check_mat_size(file, min(limit, MAX_UNPACKED))
        file.seek(0)
        variables = loadmat(file, simplify_cells=True)
    return {name: value for name, value in variables.items() if not name.startswith("__")}


def _hdf5_array(name: str, dataset: Any, limit: int) -> Stored:
    def refuse_outside(_: object) -> np.ndarray:
        raise InputError(f"the dataset {name} is stored in other files, which are never opened")

    if dataset.is_virtual or dataset.external:
        return Stored((2, 2), refuse_outside)  # Even its shape could need the other files.

    @cache
    def check() -> None:
        check_unpacked(dataset.size * dataset.dtype.itemsize, limit)
        if dataset.chunks:
            check_unpacked(math.prod(dataset.chunks) * dataset.dtype.itemsize, MAX_UNPACKED)
            sides = zip(dataset.shape, dataset.chunks, strict=True)
            written = dataset.id.get_num_chunks() >= math.prod(-(-a // b) for a, b in sides)
        else:
            written = dataset.id.get_storage_size() > 0
        if not written:
            raise InputError(
                f"part of the dataset {name} was never written, and would read as its fill value"
            )

    # MATLAB stores its arrays with the axes reversed.
    is_reversed = "MATLAB_class" in dataset.attrs

    def read(index: tuple[Any, ...]) -> np.ndarray:
        with _as_input_error("HDF5 file"):
            check()
            if not is_reversed:
                return _decoded(np.asarray(dataset[index]), dataset)
            whole = [
                slice(i, i + 1) if isinstance(i, int) else i
                for i in (*index, *[slice(None)] * (dataset.ndim - len(index)))
            ]
            return np.asarray(dataset[tuple(reversed(whole))]).T

    shape = dataset.shape[::-1] if is_reversed else dataset.shape
    return Stored(shape, read, dataset.dtype.names or ())


def _decoded(values: np.ndarray, dataset: Any) -> np.ndarray:
    """Apply netCDF's conventions for missing and for scaled values."""
    if values.dtype.kind not in "iuf":
        return values
    attributes = dataset.attrs
    marks = [attributes[key] for key in ("_FillValue", "missing_value") if key in attributes]
    for mark in marks if dataset.fillvalue in (0, 1) else [*marks, dataset.fillvalue]:
        if (missing := np.isin(values, mark)).any():
            values = np.where(missing, np.nan, values)
    if "scale_factor" in attributes or "add_offset" in attributes:
        scale, offset = attributes.get("scale_factor", 1), attributes.get("add_offset", 0)
        values = values * float(np.ravel(scale)[0]) + float(np.ravel(offset)[0])
    return values


def hdf5_datasets(path: PathLike, limit: int, stack: ExitStack) -> dict[str, Stored]:
    """The datasets that the file itself holds. Links are not followed."""
    import h5py

    found: dict[str, Stored] = {}
    scales: set[str] = set()

    def visit(name: str, item: Any) -> None:
        if not isinstance(item, h5py.Dataset) or name.startswith("#"):
            return  # MATLAB keeps its own records under #refs#.
        label = item.attrs.get("NAME", b"")
        if isinstance(label, bytes) and label.startswith(_NETCDF_DIMENSION):
            return
        if item.attrs.get("MATLAB_class") == b"char" or item.attrs.get("MATLAB_empty"):
            return
        if item.is_virtual or item.shape is not None:
            found[name] = _hdf5_array(name, item, limit)
            check_count(len(found))
        if item.is_scale:
            scales.add(name)

    with _as_input_error("HDF5 file"):
        stack.enter_context(h5py.File(path, "r", locking=False)).visititems(visit)
    if not found:
        raise InputError("holds no dataset of its own; links to other files are never followed")
    # The coordinates along an axis are of use only as a column beside a plain list.
    shapes = {array.shape for name, array in found.items() if name not in scales}
    return {name: array for name, array in found.items() if array.shape in shapes or not shapes}
