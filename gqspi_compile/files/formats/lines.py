"""One line of a text table."""

import csv
import re

from ...errors import InputError

PADDING = ' \t;,"\xa0'
"""All that a spreadsheet writes in an empty row."""


def is_comment(line: str) -> bool:
    """A spreadsheet's `#N/A` or `#DIV/0!` is a damaged value, not a comment."""
    return line.lstrip().startswith("#") and not re.match(r"\s*#(N/A|[A-Z/0]+[!?])", line)


def is_blank(line: str) -> bool:
    return not line.strip(PADDING) or is_comment(line) or line.startswith("```")


def split_row(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        # No-break spaces group thousands, and so do not part columns.
        cells = re.findall(r'"[^"]*"|[^ \t]+', line.strip())
        return [cell.strip('"').strip() for cell in cells]
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"cannot be split into columns: {error}") from None
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]
