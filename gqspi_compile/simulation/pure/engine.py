"""The response of any layered circuit on a position grid of a chosen size, with its gradient."""

import math
import threading

import numpy as np

from ...arrays import Reals, Values
from ...circuit import Probe
from ...errors import InputError
from ...signals import SignalKind
from .. import grid
from ..coordinates import Coordinates
from ..engine import Gradient, Layers, Pullback
from . import fft, kernel
from .lanes import REGISTER_BYTES, aligned, width_of
from .segments import WAVE_PARTS

MAX_AMPLITUDES = 4_000_000
"""Over all points. One step of descent then takes about a second."""
_MAX_GRID = 16_384
"""One block's tape then takes about 400 MB at the deepest circuit."""
_TAPE_BYTES = 2**25
"""Past this, running a block again is quicker than fetching its states from main memory."""
_PROBE_TAIL = 1e-6

_thread = threading.local()
"""Each thread's memory, kept between runs, as fresh pages cost more than a run does."""


def _memory(elements: int, precision: type[np.floating]) -> Reals:
    if len(getattr(_thread, "bytes", ())) < 2 * REGISTER_BYTES * elements:
        _thread.bytes = aligned(elements + elements // 4, precision).view(np.uint8)
    return _thread.bytes.view(precision)


def kick_maps(coordinates: Coordinates) -> Reals:
    """From (Re α, Im α) to a kick's rate in x, its rate in p and its phase: [value, 3, 2]."""
    count = max(len(coordinates.matrix), len(coordinates.shift))
    maps = np.empty((count, 3, 2))
    maps[:, :2], maps[:, 2] = coordinates.matrix.swapaxes(1, 2), coordinates.shift
    return maps[..., ::-1] * [-math.sqrt(2), math.sqrt(2)]


class PureEngine:
    """An `Engine` whose grid spans ±`extents` in x and p. States that outgrow it wrap round.

    Single precision, the default, gives probabilities to about 1e-6.
    """

    def __init__(
        self,
        kind: SignalKind,
        probe: Probe,
        values: Values,
        extents: Reals,
        precision: type[np.floating] = np.float32,
    ) -> None:
        x_max, p_max = extents
        size, width = fft.fast_size(grid.points_for(x_max, p_max)), width_of(precision)
        steps = np.sqrt(2 * np.pi / size * np.array([x_max / p_max, p_max / x_max]))
        self.axes = steps[:, None] * (np.arange(size) - size // 2)
        rows = grid.probe_states(probe, self.axes[0])
        rows = rows[: len(grid.thermal_weights(probe.thermal, _PROBE_TAIL))]
        self.amplitudes = len(values) * rows.size
        if self.amplitudes > MAX_AMPLITUDES or size > _MAX_GRID:
            raise InputError(
                f"optimising this circuit takes {self.amplitudes:,} amplitudes on a grid of "
                f"{size:,} points, past the limit of {MAX_AMPLITUDES:,} or of {_MAX_GRID:,}; "
                "narrow the range, or lower the kicks or the degree"
            )
        self._count, self._precision = len(values), precision
        self._shape = (math.ceil(len(values) / width), width)
        start = Coordinates.of(probe)
        maps = np.empty(((self._shape[0] + 1) * width, 3, 2))
        maps[:] = kick_maps(start)
        maps[width : width + len(values)] = kick_maps(start.signalled(kind, values))
        maps[:, :2] *= steps[:, None]
        self._maps = np.ascontiguousarray(maps.reshape(-1, width, 3, 2).transpose(0, 2, 3, 1))
        # Alternating signs put zero momentum in the middle of the transform.
        self._rows = rows * (1 - 2 * (np.arange(size) % 2))
        self._plan = fft.plan(size, np.dtype(precision))
        self._prepared_for = (-1, -1)

    def _prepare(self, segments: int, split: int) -> None:
        state, (blocks, _) = 2 * self.axes.shape[1], self._shape
        fixed, tape = state * (kernel.SCRATCH_STATES + split + 1), state * (segments - split + 1)
        keeps = len(self._rows) == 1 and 2 * REGISTER_BYTES * blocks * tape <= _TAPE_BYTES
        self._elements = fixed + tape * (blocks if keeps else 1)
        sums, rows = aligned(WAVE_PARTS * segments, self._precision), blocks if keeps else 1
        waves = aligned(rows * WAVE_PARTS * segments, self._precision).reshape(rows, -1)
        self._tables = waves, sums, kernel.Setting(self._maps, self._rows, *self._plan, keeps)
        self._prepared_for = (segments, split)

    def workspace(self, segments: int, split: int) -> kernel.Workspace:
        """What the kernels need for circuits of this shape. Any run that was on tape is lost."""
        if self._prepared_for != (segments, split):
            self._prepare(segments, split)
        _thread.holds = None
        return kernel.Workspace(_memory(self._elements, self._precision), *self._tables)

    def in_blocks(self, weights: Reals) -> Reals:
        """One number for each point, as [block, lane], with zeros in the lanes left over."""
        padded = np.zeros(self._shape)
        padded.ravel()[: self._count] = weights
        return padded

    def _run(self, layers: Layers, densities: Reals) -> Reals:
        p_zero, space = np.zeros(self._shape), self.workspace(len(layers.angles), layers.split)
        kernel.probabilities(*space, *layers[:3], p_zero, densities)
        _thread.holds = p_zero
        return p_zero

    def __call__(self, layers: Layers) -> tuple[Reals, Pullback]:
        p_zero = self._run(layers, kernel.NO_DENSITIES)

        def pullback(weights: Reals) -> Gradient:
            is_latest = _thread.holds is p_zero
            space = self.workspace(len(layers.angles), layers.split)
            slope = Gradient(np.zeros(layers.angles.shape), np.zeros(len(layers.alphas), complex))
            kernel.gradient(*space, *layers[:3], self.in_blocks(weights), is_latest, *slope[:2])
            return slope

        return p_zero.ravel()[: self._count], pullback

    def reach(self, layers: Layers, tail: float) -> Reals:
        """How far in x and in p the state has a density above `tail`, at any step and any point."""
        densities = np.zeros(self.axes.shape)
        # The final state must fit in both bases, or its parts would wrap onto each other and
        # interfere. One more kick, of size zero, shows it in the other.
        angles = np.vstack([layers.angles, np.zeros(3)])
        self._run(Layers(angles, np.append(layers.alphas, 0), layers.split), densities)
        steps = self.axes[:, 1:2] - self.axes[:, :1]
        return np.where(densities > tail * steps, np.abs(self.axes), 0).max(1)
