"""Open a user's text file, whatever encoding it was saved in."""

import codecs
import os
import re
import stat
from pathlib import Path

from ..errors import InputError

PathLike = str | os.PathLike[str]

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


def checked_size(path: PathLike, limit: int) -> int:
    """The size in bytes of a regular file, refused past `limit`."""
    try:
        status = os.stat(path)
    except (OSError, ValueError) as error:
        reason = "no such file" if isinstance(error, FileNotFoundError) else error
        raise InputError(f"{os.fspath(path)}: {getattr(reason, 'strerror', reason)}") from None
    if not stat.S_ISREG(status.st_mode):
        raise InputError(f"{os.fspath(path)}: is not a regular file")
    if status.st_size > limit:
        raise InputError(
            f"{os.fspath(path)}: is {status.st_size:,} bytes, past the limit of {limit:,}"
        )
    return status.st_size


def read_text(path: PathLike, *, limit: int) -> str:
    """The whole text of a file of at most `limit` bytes, with plain newlines."""
    checked_size(path, limit)
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: {error.strerror}") from None
    text = data.decode(*encoding_of(data[:4096]))
    if "\0" in text:
        raise InputError(f"{os.fspath(path)}: is not a text file")
    return re.sub("\r+\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a")
