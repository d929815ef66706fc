"""NumPy's and MATLAB's files. Nothing is unpickled."""

import math
import struct
import sys
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import cache, partial
from typing import IO, Any

import numpy as np

from ...errors import InputError
from ..table import Array
from ..text import HEAD_BYTES, PathLike, read_bytes
from .datasets import as_input_error, by_field, check_count, check_unpacked

ZIP_STARTS = (b"PK\x03\x04", b"PK\x05\x06")
_MAT_HEADER, _MAT_COMPRESSED = 128, 15


def npy_arrays(path: PathLike) -> dict[str, Array]:
    with as_input_error("array of numbers"):
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    return dict(by_field("", array.shape, array.dtype, array.__getitem__))


def _npy_header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype]:
    is_first_version = np.lib.format.read_magic(stream) == (1, 0)
    read = (
        np.lib.format.read_array_header_1_0
        if is_first_version
        else np.lib.format.read_array_header_2_0
    )
    shape, _, dtype = read(stream)
    return shape, dtype


def npy_from(stream: IO[bytes], limit: int = sys.maxsize) -> np.ndarray:
    """The array in a stream of the `.npy` format, whose stated size is checked first."""
    with as_input_error("array of numbers"):
        shape, dtype = _npy_header(stream)
        check_unpacked(math.prod(shape) * max(dtype.itemsize, 1), limit)
        stream.seek(0)
        return np.lib.format.read_array(stream, allow_pickle=False)


def opened_archive(path: PathLike, limit: int) -> zipfile.ZipFile:
    """An `.npz` or a workbook, whose stated size is checked before any of it is unpacked."""
    with as_input_error("archive"), ExitStack() as on_failure:
        archive = on_failure.enter_context(zipfile.ZipFile(path))
        check_unpacked(sum(member.file_size for member in archive.infolist()), limit)
        on_failure.pop_all()
    return archive


def _member(archive: zipfile.ZipFile, name: str, limit: int = sys.maxsize) -> np.ndarray:
    with as_input_error(".npz archive"), archive.open(name) as stream:
        return npy_from(stream, limit)


def read_npz(
    path: PathLike, names: Iterable[str], limit: int = sys.maxsize
) -> dict[str, np.ndarray] | None:
    """Those of these arrays that an `.npz` has, each of at most `limit` bytes.

    None if the file is no archive.
    """
    if not read_bytes(path, sys.maxsize, HEAD_BYTES).startswith(ZIP_STARTS):
        return None
    with opened_archive(path, sys.maxsize) as archive:
        held = [name for name in names if f"{name}.npy" in archive.namelist()]
        return {name: _member(archive, f"{name}.npy", limit) for name in held}


def npz_arrays(archive: zipfile.ZipFile) -> dict[str, Array]:
    def arrays_in(member: zipfile.ZipInfo) -> Iterator[tuple[str, Array]]:
        array = cache(partial(_member, archive, member.filename))
        with archive.open(member) as stream:
            shape, dtype = _npy_header(stream)
        return by_field(member.filename.removesuffix(".npy"), shape, dtype, lambda i: array()[i])

    members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
    if not members:
        raise InputError("is an archive with no .npy array, and no Excel workbook")
    check_count(len(members))
    with as_input_error(".npz archive"):
        return dict(found for member in members for found in arrays_in(member))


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

    with as_input_error("MATLAB file"), open(path, "rb") as file:
        _check_mat_size(file, limit)
        file.seek(0)
        variables = loadmat(file, simplify_cells=True)
    return {name: value for name, value in variables.items() if not name.startswith("__")}
