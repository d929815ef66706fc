"""The Wigner function of the probe."""

import numpy as np
from matplotlib.axes import Axes

from ..arrays import Reals
from ..circuit import Circuit
from ..design import Design
from ..simulation.grid import state_before_signal
from .style import axes_or_new

_PIXELS = 151
_FAINTEST = 2e-4
"""The picture spans where the density is at least this share of its peak."""


def _extent(axis: Reals, density: Reals) -> tuple[float, float]:
    held = axis[density > _FAINTEST * density.max()]
    return held.min() - 1, held.max() + 1


def wigner(circuit: Circuit) -> tuple[Reals, Reals, Reals]:
    """x, p and W(x, p) on a mesh as the signal arrives, with the qubit traced out."""
    x, rows, coordinates = state_before_signal(circuit)
    step, spectrum = x[1] - x[0], np.fft.fft(rows)
    momenta = 2 * np.pi * np.fft.fftfreq(len(x), step)
    xs = np.linspace(*_extent(x, (np.abs(rows) ** 2).sum(0)), _PIXELS)
    ps = np.linspace(*_extent(momenta, (np.abs(spectrum) ** 2).sum(0)), _PIXELS)
    # Each row, twice as finely sampled and moved so that the wanted x falls on a sample.
    fine, offsets = 2 * len(x), np.arange(len(x))
    padded, places = (
        np.zeros((len(rows), fine), complex),
        np.rint(np.fft.fftfreq(len(x)) * len(x)).astype(int),
    )
    products = np.empty((_PIXELS, len(x)), complex)
    for i, centre in enumerate(xs):
        padded[:, places] = spectrum * np.exp(1j * momenta * (centre - x[0]))
        moved = 2 * np.fft.ifft(padded)
        on_grid = offsets * step / 2 <= min(centre - x[0], x[-1] - centre)
        products[i] = (moved[:, offsets] * moved[:, -offsets].conj()).sum(0) * on_grid
    products[:, 0] /= 2
    values = (products @ np.exp(-1j * step * np.outer(offsets, ps))).real / np.pi
    lab_x, lab_p = np.tensordot(coordinates.matrix[0], np.meshgrid(xs, ps, indexing="ij"), 1)
    return lab_x, lab_p, values


def plot_wigner(design: Design, axes: Axes | None = None) -> Axes:
    """The probe just before the signal, without noise. The dashed circle is the vacuum's 2σ.

    Args:
        design: From `compile` or `Design.load`.
        axes: Where to draw. By default on a new figure.

    >>> from gqspi_compile import report
    >>> design = gq.compile(band=(-2, 2), kappa=0.4, theta=[0.8, 0.8], phi=[0, 0])
    >>> report.plot_wigner(design).get_xlabel()
    'x'
    """
    axes, (x, p, values) = axes_or_new(axes), wigner(design.executed.noiseless())
    top = np.abs(values).max()
    mesh = axes.pcolormesh(
        x, p, values, cmap="RdBu", vmin=-top, vmax=top, shading="gouraud", rasterized=True
    )
    turn = np.linspace(0, 2 * np.pi, 100)
    axes.plot(np.sqrt(2) * np.cos(turn), np.sqrt(2) * np.sin(turn), "--", color="black", lw=0.8)
    axes.figure.colorbar(mesh, ax=axes, label="W(x, p)")
    axes.set(xlabel="x", ylabel="p", facecolor="#f7f7f7")
    axes.set_aspect("equal", adjustable="datalim")
    axes.locator_params(steps=[1, 2, 5, 10])
    return axes
