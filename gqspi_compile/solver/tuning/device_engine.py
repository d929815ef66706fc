"""The engine of a circuit on a device: the passes, the noise, and the average over drive errors."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ...arrays import Complexes, Reals, Values
from ...circuit import Miscalibration
from ...circuit.miscalibration import gauss_rule
from ...errors import InputError
from ...problem import Problem
from ...simulation.engine import Engine, Gradient, Layers, Pullback
from ...simulation.noisy.overlap import SignalOverlap, overlap_at
from ...simulation.noisy.response import MAX_CUTOFF, first_basis
from ...simulation.staged.displaced import run_displaced
from ...simulation.staged.gates import NativeGates
from ...simulation.staged.laboratory import LEVEL_STEP, MAX_TAPE_BYTES, Side, joined, tape_bytes
from ...simulation.staged.stages import Stages, StageSlopes
from ...simulation.staged.staging import Staging
from .binding import Binding

_LARGE_LABORATORY = 384
"""Past so many levels, a displaced state for each point costs less than one in the laboratory."""
_GROWTH = 1.2
_LEAST_RADIUS = 2.5
"""In amplitude. No basis is tried that leaves the vacuum less room than this beyond the signal."""
_DISPLACED_TAIL, _DISPLACED_ROOM = 1e-5, 4
"""The weight that the displaced basis leaves out, and the levels added for the descent to use."""
_OVERHEAD, _KICKS_PER_ROW, _DISPLACED_SLOWDOWN = 1.5, 1.0, 5
"""Timings: the milliseconds outside the kernels, and what a row of points and NumPy's kick cost."""

_Run = Callable[[Stages], tuple[Reals, Callable[[Reals], StageSlopes]]]
_SideRun = tuple[Complexes, Callable[[Complexes], StageSlopes]]
_Staged = tuple[
    list[tuple[Stages, Callable[[StageSlopes], NativeGates]]], Callable[[NativeGates], Gradient]
]
"""A circuit's stages at each node of the drives' errors, and the ways back from them."""


class Cutoffs(NamedTuple):
    """The Fock levels before the signal and after it."""

    before: int
    after: int
    displaced: bool = False


def error_nodes(rotation: float, kick: float, nodes: int) -> list[tuple[Miscalibration, float]]:
    """Drive errors and weights: a Gauss rule along each axis, with no pair of errors at once.

    With two nodes an axis it is exact to third order, and with three, to fifth along each.
    """
    axes = [(name, sd) for name, sd in (("rotation", rotation), ("kick", kick)) if sd]
    if nodes == 2:  # With no centre to share, each axis stands for all, and so reaches further.
        axes = [(name, sd * math.sqrt(len(axes))) for name, sd in axes]
    rule = [
        (Miscalibration(**{name: error}), weight / (len(axes) if nodes == 2 else 1))
        for name, sd in axes
        for error, weight in gauss_rule(sd, nodes)
        if error
    ]
    centre = 1 - sum(weight for _, weight in rule)
    return [(Miscalibration(), centre), *rule] if centre > 1e-9 else rule


class _Taped:
    """A side that does not run again the very stages which are on its tape."""

    def __init__(self, side: Side) -> None:
        self._side = side
        self._latest: tuple[Stages, _SideRun] | None = None

    def __call__(self, stages: Stages) -> _SideRun:
        if self._latest is None or self._latest[0] is not stages:
            self._latest = stages, self._side(stages)
        operator, back = self._latest[1]

        def pullback(slope: Complexes) -> StageSlopes:
            self._latest = None  # The way back works in the tape's memory.
            return back(slope)

        return operator, pullback


class DeviceEngines:
    """Engines for circuits near `layers`, which share their memory: run one at a time.

    Args:
        layers: The circuit that the passes are run on.
        problem: With a device.
        nodes: For each drive's error, two or three.
    """

    def __init__(self, layers: Layers, problem: Problem, nodes: int = 3) -> None:
        self.binding, self.kind = Binding(layers, problem), problem.signal_kind
        plan, circuit = self.binding.plan, self.binding.executed
        rule = error_nodes(circuit.rotation_error, circuit.kick_error, nodes)
        self._weights = [weight for _, weight in rule]
        self._stagings = [Staging(plan, errors) for errors, _ in rule]
        self._sides: list[tuple[_Taped, _Taped]] = []
        self.cutoffs = Cutoffs(0, 0)
        self._latest: tuple[list[bytes], _Staged] | None = None

    def fit(self, values: Values, weights: Reals, tolerance: float) -> None:
        """Take the least cutoffs at which more levels move Σ weights·|p| by under `tolerance`."""
        plan, stages = self.binding.plan, self._stagings[-1](self.binding.gates)[0]
        felt = values[weights > tolerance / len(values)]
        reach = float(np.abs(self.kind.amplitudes(felt)).max(initial=0))
        state = cache(lambda levels: Side(plan.probe, levels)(stages)[0])
        effect = cache(lambda levels: Side(plan.measure, levels)(stages)[0])
        overlap = cache(lambda levels: overlap_at(self.kind, values, levels, np.complex64))

        @cache
        def chances(before: int, after: int) -> Reals:
            return overlap(after)(state(before), effect(after), keep=False)[0]

        def agree(one: tuple[int, int], other: tuple[int, int]) -> bool:
            return bool(weights @ np.abs(chances(*one) - chances(*other)) < tolerance)

        after = _whole_steps((reach + _LEAST_RADIUS) ** 2)
        most = _LARGE_LABORATORY if self.kind.translates else MAX_CUTOFF["laboratory"]
        while after < most:
            finer = min(_whole_steps(_GROWTH * after), most)
            if agree((after, after), (finer, finer)):
                fewer = range(LEVEL_STEP, after + 1, LEVEL_STEP)
                before = next(n for n in fewer if agree((n, after), (finer, finer)))
                return self.use(Cutoffs(before, after))
            after = finer
        sizes = np.abs(values) if self.kind.is_complex else values
        frame, levels = first_basis(
            self.binding.executed.at_gate_level(), sizes.min(), sizes.max(), _DISPLACED_TAIL
        )
        if frame != "displaced":
            raise InputError(
                f"optimising this circuit under noise takes more than the limit of {most} "
                "Fock levels; narrow the range, or lower the kicks or the degree"
            )
        return self.use(Cutoffs(levels + _DISPLACED_ROOM, levels + _DISPLACED_ROOM, displaced=True))

    def use(self, cutoffs: Cutoffs) -> None:
        """Each node gets its own tapes if they all fit. If not, the way back runs each again."""
        plan, kicked, self.cutoffs = self.binding.plan, self._stagings[-1].kicked, cutoffs
        self._latest = None
        tapes = len(self._stagings) * tape_bytes(cutoffs.after, len(kicked) + kicked.sum())
        self._sides = [
            (_Taped(Side(plan.probe, cutoffs.before)), _Taped(Side(plan.measure, cutoffs.after)))
            for _ in range(len(self._stagings) if tapes <= MAX_TAPE_BYTES else 1)
        ]

    def _runs(self, values: Values) -> list[_Run]:
        plan, levels = self.binding.plan, self.cutoffs.after
        if self.cutoffs.displaced:
            amplitudes = self.kind.amplitudes(values)
            return [
                lambda stages: run_displaced(stages, plan.probe, plan.measure, amplitudes, levels)
            ] * len(self._stagings)
        overlap = overlap_at(self.kind, values, levels, np.complex64)
        runs = [_in_laboratory(before, after, overlap) for before, after in self._sides]
        return runs if len(runs) == len(self._stagings) else [_rerun(runs[0])] * len(self._stagings)

    def at(self, values: Values) -> Engine:
        runs = self._runs(values)

        def engine(layers: Layers) -> tuple[Reals, Pullback]:
            staged, to_layers = self._staged(layers)
            total, backs = np.zeros(len(values)), []
            for weight, (stages, to_gates), run in zip(self._weights, staged, runs, strict=True):
                chances, to_stages = run(stages)
                total += weight * chances
                backs.append((weight, to_stages, to_gates))

            def pullback(weights: Reals) -> Gradient:
                slopes = [outer(inner(share * weights)) for share, inner, outer in backs]
                return to_layers(NativeGates(*map(sum, zip(*slopes, strict=True))))  # type: ignore[arg-type]

            return total, pullback

        return engine

    def _staged(self, layers: Layers) -> _Staged:
        """The last are kept, as several sets of points judge a circuit before it descends."""
        key = [np.asarray(part).tobytes() for part in layers if part is not None]
        if self._latest is None or self._latest[0] != key:
            gates, to_layers = self.binding(layers)
            timed_as = self.binding.gates if self.cutoffs.displaced else None
            staged = [staging(gates, timed_as) for staging in self._stagings]
            self._latest = key, (staged, to_layers)
        return self._latest[1]

    def work(self, values: Values) -> float:
        """About the milliseconds that a value and its gradient take on a current core."""
        before, after, displaced = self.cutoffs
        rows = len(np.unique(np.imag(values)))
        copies = _DISPLACED_SLOWDOWN * len(values) if displaced else 1
        total = 0.0
        for staging in self._stagings:
            early, later = (part.sum() for part in np.split(staging.kicked, [staging.split]))
            total += _OVERHEAD + early * _kick_work(before)
            total += (copies * later + _KICKS_PER_ROW * (1 + rows)) * _kick_work(after)
        return float(total)


def _kick_work(levels: int) -> float:
    """Fitted to timings: the changes of basis grow as the cube, and all else as the square."""
    return levels**2 * (levels + 80) / 2.2e6


def _in_laboratory(before: _Taped, after: _Taped, overlap: SignalOverlap) -> _Run:
    def run(stages: Stages) -> tuple[Reals, Callable[[Reals], StageSlopes]]:
        (state, state_back), (effect, effect_back) = before(stages), after(stages)
        chances, back = overlap(state, effect)

        def pullback(weights: Reals) -> StageSlopes:
            by_state, by_effect = back(weights)
            return joined(state_back(by_state), effect_back(by_effect))

        return chances, pullback

    return run


def _rerun(run: _Run) -> _Run:
    return lambda stages: (run(stages)[0], lambda weights: run(stages)[1](weights))


def _whole_steps(levels: float) -> int:
    return LEVEL_STEP * math.ceil(levels / LEVEL_STEP)
