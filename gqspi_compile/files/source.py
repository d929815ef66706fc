"""A file's name, with the options after it that say how to read it: `run.csv:column=beta`."""

import os
import re
from collections.abc import Mapping

from .text import PathLike

_WITH_OPTIONS = re.compile(r"(.+?):(\s*[A-Za-z_-]+\s*=.*)", re.DOTALL)
_NEXT_OPTION = re.compile(r",(?=\s*[A-Za-z_-]+\s*=)")


def split_source(source: PathLike) -> tuple[str, dict[str, str]]:
    """The path and the options. A file that exists under the whole name has no options."""
    text = os.fspath(source)
    if os.path.exists(text) or not (found := _WITH_OPTIONS.fullmatch(text)):
        return text, {}
    pairs = (option.partition("=") for option in _NEXT_OPTION.split(found[2]))
    return found[1], {key.strip().lower(): value.strip() for key, _, value in pairs}


def joined_source(path: str, options: Mapping[str, object]) -> str:
    """What `split_source` takes apart."""
    listed = ",".join(f"{key}={value}" for key, value in options.items())
    return f"{path}:{listed}" if options else path
