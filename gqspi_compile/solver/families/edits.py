"""Small changes to a free circuit, which lead to the basins beside its own."""

from dataclasses import astuple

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


def _angles_of(matrices: list[Complexes]) -> Reals:
    return np.array([astuple(Rotate.from_matrix(matrix)) for matrix in matrices])


def without_gate(layers: Layers, rng: np.random.Generator) -> Layers:
    """One kick fewer: a small one is dropped, or two neighbours fuse.

    Neighbours fuse most readily where the rotation between them hardly tilts the qubit's axis.
    """
    angles, alphas, split = layers[:3]
    sizes, tilt = np.abs(alphas), np.abs(np.sin(2 * angles[:-1, 0]))
    fusable = ~np.isin(np.arange(len(alphas)), (0, split))
    harm = np.where(fusable, np.minimum(sizes, np.roll(sizes, 1)) * tilt, sizes)
    gone = int(np.argmin((harm + _HARM_FLOOR * sizes.mean()) * rng.exponential(size=len(harm))))
    kicks = alphas.copy()
    kicks[gone - 1] += fusable[gone] * np.cos(2 * angles[gone, 0]) * kicks[gone]
    first, second = rotation_matrices(*angles[gone : gone + 2].T)
    angles = np.concatenate([angles[:gone], _angles_of([second @ first]), angles[gone + 2 :]])
    return Layers(angles, np.delete(kicks, gone), min(split - (gone < split), len(alphas) - 2))


def with_gate(layers: Layers, rng: np.random.Generator) -> Layers:
    """One kick more: a small one, anywhere, conditioned on any axis of the qubit."""
    angles, alphas, split = layers[:3]
    place, axis = int(rng.integers(len(angles))), Rotate(*rng.uniform(0, np.pi, 3)).matrix
    around = _angles_of([axis @ Rotate(*angles[place]).matrix, axis.conj().T])
    kick = _NEW_KICK * np.abs(alphas).mean() * np.exp(2j * np.pi * rng.random())
    earlier = place < split or (place == split and rng.random() < 0.5)
    return Layers(
        np.concatenate([angles[:place], around, angles[place + 1 :]]),
        np.insert(alphas, place, kick),
        max(split, 0) + int(earlier),
    )


def mutant(leader: Candidate, rng: np.random.Generator) -> Candidate:
    """The leader with one gate moved."""
    family = leader.family
    assert isinstance(family, Free)
    return family.member(with_gate(without_gate(family.layers(leader.params), rng), rng))
