"""A problem's question in words and in the user's units, for summaries and pages."""

from ..errors import first_few
from ..printing import Rows
from .statement import Statement

_MOST_BANDS = 12


def question_rows(problem: Statement) -> Rows:
    """Labelled lines: what is inside, range, prior, and any phase, guard, noise or units."""
    units = problem.signal_units
    of_size = f" of |{units.symbol}|" * units.is_complex
    if problem.classes is not None:
        rows = [("classes", str(problem.classes))]
    elif problem.regions is not None:
        rows = [("regions", problem.regions.describe(units))]
    else:
        bands = problem.bands[:: 1 if units.scale > 0 else -1]
        listed = first_few((units.format_interval(*band) for band in bands), _MOST_BANDS)
        rows = [(f"bands{of_size}", listed)]
    rows.append((f"range{of_size}", units.format_interval(*problem.support)))
    if problem.classes is None:
        rows.append((f"prior{of_size}", problem.prior.describe(units)))
        if units.is_complex:
            rows.append(("phase", str(problem.phase)))
    for label, width in (("guard", problem.guard), ("signal noise", problem.signal_noise)):
        if width:
            rows.append((label, units.format_width(width)))
    if problem.calibration is not None:
        rows.append(("calibration", f"{problem.calibration} displaces by α = 1"))
    elif not units.is_plain:
        rows.append(("units", "the coherent amplitude α"))
    return rows
