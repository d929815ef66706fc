"""`python -m gqspi_compile` is the `gqspi` command."""

from .cli import main

main()
