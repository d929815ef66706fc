"""Read a prior from a file: samples of the signal, or values and their density."""

from dataclasses import replace

from ..files.roles.signals import prior_roles
from ..files.signal_files import opened_signals
from ..files.text import PathLike
from .priors import Density, PointError, Samples, tabulated

MAX_BYTES = 32 * 1024**2


def read_prior(source: PathLike) -> Density | Samples:
    """The prior in `FILE` or `FILE:option=value,…`, with its values as they are written."""
    with opened_signals(source, ("column", "density"), MAX_BYTES) as file:
        table, stated = file.table, file.stated
        is_one_row = table.height == 1 and table.width > 2 and not (table.names or stated)
        roles = (
            {} if is_one_row else prior_roles(table, stated.get("column"), stated.get("density"))
        )
        block = file.whole(roles)
        columns = file.numbers.read(block, range(len(block.columns)))
        keys = ("beta", "density") if "density" in roles else ("samples",)
        try:
            prior = tabulated(dict(zip(keys, columns, strict=True)))
        except PointError as error:
            raise block.fault(error.index, error) from None
        rows = "points of a density" if "density" in roles else "samples"
        reading = file.reading(f"{len(columns[0]):,} {rows}", roles, ("values", "samples"))
        return replace(prior, reading=reading)
