"""Small changes to a free circuit, which lead to the basins beside its own."""

from dataclasses import astuple, replace

import numpy as np

from ...arrays import Complexes, Reals
from ...circuit import Rotate
from ...circuit.ops import rotation_matrices
from ...simulation.engine import Layers
from .family import Candidate
from .free import Free

_NEW_KICK = 0.2
"""A new kick's size, as a share of the mean: enough to leave the saddle at zero."""
_HARM_FLOOR = 0.1
"""Times the mean kick. It gives every gate some chance of being the one removed."""
_HALVES = (0.5, 1.0)
"""Each half of a split kick has this share of it. A kick held back by its limit wants to grow."""
_SLIGHT_TILT = 0.1
"""In radians, of a rotation that is put in only to leave the saddle at none."""
_FACTORS = (0.5, 2, 2, 3)
"""The best filters' kicks are small multiples of one size, with barriers in between."""

# How often each edit is made, in proportion to what it gained for its time in trials on
# displacement, quadratic and complex signals.
_CHANCE_OF_ANY_GATE = 0.3
_CHANCE_OF_HALVING, _CHANCE_OF_AN_END = 0.5, 0.3
_CHANCE_OF_NEXT_DEGREE = 0.3


def _angles_of(matrices: list[Complexes]) -> Reals:
    return np.array([astuple(Rotate.from_matrix(matrix)) for matrix in matrices])


def without_gate(layers: Layers, rng: np.random.Generator) -> Layers:
    """One kick fewer. Mostly a small one is dropped or two neighbours fuse; sometimes any goes.

    Neighbours fuse most readily where the rotation between them hardly tilts the qubit's axis.
    """
    angles, kicks, split = layers.angles, layers.alphas.copy(), layers.split
    gone = int(rng.integers(len(kicks)))
    if rng.random() > _CHANCE_OF_ANY_GATE:
        sizes, tilt = np.abs(kicks), np.abs(np.sin(2 * angles[:-1, 0]))
        fusable = ~np.isin(np.arange(len(kicks)), (0, split))
        harm = np.where(fusable, np.minimum(sizes, np.roll(sizes, 1)) * tilt, sizes)
        gone = int(np.argmin((harm + _HARM_FLOOR * sizes.mean()) * rng.exponential(size=len(harm))))
        kicks[gone - 1] += fusable[gone] * np.cos(2 * angles[gone, 0]) * kicks[gone]
    first, second = rotation_matrices(*angles[gone : gone + 2].T)
    angles = np.concatenate([angles[:gone], _angles_of([second @ first]), angles[gone + 2 :]])
    return Layers(angles, np.delete(kicks, gone), split - (gone < split))


def with_gate(layers: Layers, rng: np.random.Generator) -> Layers:
    """One kick more: half of a large one, a copy at an end of the filter, or a small one."""
    angles, kicks, split = layers[:3]
    nearly_none, draw = [rng.normal(0, _SLIGHT_TILT), np.pi, 0], rng.random()
    if draw < _CHANCE_OF_HALVING:
        place = int(
            np.argmax(np.abs(kicks) ** rng.choice([0, 4]) / rng.exponential(size=len(kicks)))
        )
        kicks = np.insert(kicks, place, kicks[place])
        kicks[place : place + 2] *= rng.uniform(*_HALVES)
        return Layers(np.insert(angles, place + 1, nearly_none, 0), kicks, split + (place < split))
    if draw < _CHANCE_OF_HALVING + _CHANCE_OF_AN_END and split < len(kicks):
        # There the qubit is nearly along Z, so even a large kick does little harm.
        kick = rng.choice(kicks[split:]) * rng.choice([1, 1, 2])
        row, place = (split, split) if rng.random() < 0.5 else (len(angles), len(kicks))
        return Layers(np.insert(angles, row, nearly_none, 0), np.insert(kicks, place, kick), split)
    place, axis = int(rng.integers(len(angles))), Rotate(*rng.uniform(0, np.pi, 3)).matrix
    around = _angles_of([axis @ Rotate(*angles[place]).matrix, axis.conj().T])
    kick = _NEW_KICK * np.abs(kicks).mean() * np.exp(2j * np.pi * rng.random())
    earlier = place < split or (place == split and rng.random() < 0.5)
    angles = np.concatenate([angles[:place], around, angles[place + 1 :]])
    return Layers(angles, np.insert(kicks, place, kick), split + int(earlier))


def _gate_moved(layers: Layers, rng: np.random.Generator) -> Layers:
    return with_gate(without_gate(layers, rng), rng)


def _two_gates_moved(layers: Layers, rng: np.random.Generator) -> Layers:
    return _gate_moved(_gate_moved(layers, rng), rng)


def _signal_moved(layers: Layers, rng: np.random.Generator) -> Layers:
    return layers._replace(split=max(0, layers.split + int(rng.choice([-1, 1]))))


def _kicks_swapped(layers: Layers, rng: np.random.Generator) -> Layers:
    kicks, first = layers.alphas.copy(), rng.integers(len(layers.alphas) - 1)
    kicks[[first, first + 1]] = kicks[[first + 1, first]]
    return layers._replace(alphas=kicks)


def _kick_rescaled(layers: Layers, rng: np.random.Generator) -> Layers:
    kicks = layers.alphas.copy()
    kicks[rng.integers(len(kicks))] *= rng.choice(_FACTORS)
    return layers._replace(alphas=kicks)


def _kicks_summed(layers: Layers, rng: np.random.Generator) -> Layers:
    """A kick of the filter grows or shrinks by another, which keeps the response's period."""
    kicks = layers.alphas.copy()
    changed, other = rng.integers(layers.split, len(kicks), 2)
    alignment = np.sign((kicks[changed] * kicks[other].conjugate()).real)
    kicks[changed] += rng.choice([1, 1, -1]) * alignment * kicks[other]
    return layers._replace(alphas=kicks)


def _kick_reflected(layers: Layers, rng: np.random.Generator) -> Layers:
    kicks, place = layers.alphas.copy(), rng.integers(len(layers.alphas))
    kicks[place] = -(kicks[place].conjugate() if rng.random() < 0.5 else kicks[place])
    return layers._replace(alphas=kicks)


def _rotation_redrawn(layers: Layers, rng: np.random.Generator) -> Layers:
    angles = layers.angles.copy()
    angles[rng.integers(len(layers.alphas)), :2] = rng.uniform(0, [np.pi, 2 * np.pi])
    return layers._replace(angles=angles)


_EDITS = {
    _gate_moved: 0.57,
    _two_gates_moved: 0.07,
    _signal_moved: 0.05,
    _kicks_swapped: 0.05,
    _kick_rescaled: 0.06,
    _kicks_summed: 0.1,
    _kick_reflected: 0.05,
    _rotation_redrawn: 0.05,
}
"""Those that keep the number of kicks, each with its chance."""


def relative(parent: Candidate, layers: Layers) -> Candidate:
    """A start with these layers in the parent's family. At least one kick follows the signal."""
    assert isinstance(parent.family, Free)
    start = parent.family.member(layers._replace(split=min(layers.split, len(layers.alphas) - 1)))
    return replace(start, multiplier=parent.multiplier, resolution=max(0, parent.resolution - 1))


def mutant(parent: Candidate, rng: np.random.Generator, degrees: range = range(0)) -> Candidate:
    """An edited circuit, which may have two kicks more or fewer if that leaves it in `degrees`."""
    layers = parent.family.layers(parent.params)
    steps = [step for step in (-1, 1) if len(layers.alphas) // 2 + step in degrees]
    if steps and rng.random() < _CHANCE_OF_NEXT_DEGREE:
        return resized(parent, len(layers.alphas) + 2 * rng.choice(steps), rng)
    edit = list(_EDITS)[rng.choice(len(_EDITS), p=list(_EDITS.values()))]
    return relative(parent, edit(layers, rng))


def _with_count(layers: Layers, count: int, rng: np.random.Generator) -> Layers:
    while surplus := len(layers.alphas) - count:
        layers = (without_gate if surplus > 0 else with_gate)(layers, rng)
    return layers


def resized(parent: Candidate, count: int, rng: np.random.Generator) -> Candidate:
    """The circuit, edited to so many kicks."""
    return relative(parent, _with_count(parent.family.layers(parent.params), count, rng))


def crossed(early: Candidate, late: Candidate, count: int, rng: np.random.Generator) -> Candidate:
    """The probe of one circuit and the filter of another, edited to so many kicks."""
    first, second = (one.family.layers(one.params) for one in (early, late))
    angles = np.concatenate([first.angles[: first.split], second.angles[second.split :]])
    kicks = np.concatenate([first.alphas[: first.split], second.alphas[second.split :]])
    return relative(late, _with_count(Layers(angles, kicks, first.split), count, rng))
