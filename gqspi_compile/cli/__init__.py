"""The `gqspi` command, a thin layer on the Python API."""

from .main import main

__all__ = ["main"]
