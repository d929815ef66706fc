"""The backends and exporters that ship with gqspi-compile, found through entry points."""
