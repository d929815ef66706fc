"""Open a user's text file, whatever encoding it was saved in."""

import codecs
import os
import re
import stat

from ..errors import InputError
from .reading import faults_of

PathLike = str | os.PathLike[str]

HEAD_BYTES = 4096
"""A file's format and its encoding are known by this much of it."""
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("gqspi-cp1252", _as_cp1252)


def encoding_of(head: bytes) -> tuple[str, str]:
    """The codec and error handler for a file that starts with `head`.

    Bytes that are not UTF-8 read as cp1252, so a stream needs no second pass.
    """
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding, "replace"
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[0::2])):
        if 2 * high_bytes.count(0) > len(high_bytes) and head.count(0) < 0.6 * len(head):
            return encoding, "replace"
    return "utf-8", "gqspi-cp1252"


def read_bytes(path: PathLike, limit: int, count: int = -1) -> bytes:
    """A regular file of at most `limit` bytes, or the first `count` of them."""
    with faults_of(path):
        try:
            status = os.stat(path)
            if not stat.S_ISREG(status.st_mode):
                raise InputError("is not a regular file")
            if status.st_size > limit:
                raise InputError(f"is {status.st_size:,} bytes, past the limit of {limit:,}")
            with open(path, "rb") as file:
                return file.read(count)
        except FileNotFoundError:
            raise InputError("no such file") from None
        except (OSError, ValueError) as error:
            raise InputError(str(getattr(error, "strerror", error))) from None


def read_text(path: PathLike, *, limit: int) -> str:
    """The whole text of a file of at most `limit` bytes, with plain newlines."""
    data = read_bytes(path, limit)
    text = data.decode(*encoding_of(data[:HEAD_BYTES]))
    if "\0" in text:
        raise InputError(f"{os.fspath(path)}: is not a text file")
    return re.sub("\r+\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a")
