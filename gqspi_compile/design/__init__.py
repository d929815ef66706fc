"""A compiled design: how it is found, what it predicts, and its file."""

from .compiler import compile
from .design import Design

__all__ = ["Design", "compile"]
