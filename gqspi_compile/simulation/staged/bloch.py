"""Maps of the qubit as real 4×4 matrices on the parts of ρ along 1, X, Y and Z.

A `slope_…` function takes G·Mᵀ, for the slope G in a map M, and gives the slope in a small extra
step after M. For a step before M it takes Mᵀ·G.
"""

import math

import numpy as np

from ...arrays import Complexes, Reals
from ...circuit import Decay

TO_BLOCKS = np.array([[1, 0, 0, 1], [0, 1, -1j, 0], [0, 1, 1j, 0], [1, 0, 0, -1]]) / math.sqrt(2)
"""From those parts to (ρ₀₀, ρ₀₁, ρ₁₀, ρ₁₁). It is unitary."""


def on_blocks(maps: Reals) -> Complexes:
    return TO_BLOCKS @ maps @ TO_BLOCKS.conj().T


def slope_from_blocks(slopes: Complexes) -> Reals:
    """The way back through `on_blocks`."""
    return (TO_BLOCKS.conj().T @ slopes @ TO_BLOCKS).real


def of_unitary(matrix: Complexes) -> Reals:
    return slope_from_blocks(np.kron(matrix, matrix.conj()))


def about_x(angles: Reals) -> Reals:
    maps = np.zeros((*angles.shape, 4, 4))
    maps[..., 0, 0] = maps[..., 1, 1] = 1
    maps[..., 2, 2] = maps[..., 3, 3] = np.cos(angles)
    maps[..., 3, 2] = np.sin(angles)
    maps[..., 2, 3] = -maps[..., 3, 2]
    return maps


def drift(rates: Decay, seconds: Reals, signs: Reals, turns: Reals) -> Reals:
    """Decay, and a turn about Z. Where the sign is −1, the qubit relaxes towards |1⟩."""
    jumps = rates.relaxation + rates.excitation
    coherence = np.exp(-(jumps / 2 + rates.qubit_dephasing) * seconds)
    maps = np.zeros((*seconds.shape, 4, 4))
    maps[..., 0, 0], maps[..., 3, 3] = 1, np.exp(-jumps * seconds)
    if jumps:
        settled = (rates.relaxation - rates.excitation) / jumps
        maps[..., 3, 0] = signs * settled * (1 - maps[..., 3, 3])
    maps[..., 1, 1] = maps[..., 2, 2] = coherence * np.cos(turns)
    maps[..., 2, 1] = coherence * np.sin(turns)
    maps[..., 1, 2] = -maps[..., 2, 1]
    return maps


def slope_about_x(slopes: Reals) -> Reals:
    return slopes[..., 3, 2] - slopes[..., 2, 3]


def slope_about_z(slopes: Reals) -> Reals:
    return slopes[..., 2, 1] - slopes[..., 1, 2]


def slope_in_time(rates: Decay, signs: Reals, slopes: Reals) -> Reals:
    jumps = rates.relaxation + rates.excitation
    return (
        signs * (rates.relaxation - rates.excitation) * slopes[..., 3, 0]
        - jumps * slopes[..., 3, 3]
        - (jumps / 2 + rates.qubit_dephasing) * (slopes[..., 1, 1] + slopes[..., 2, 2])
    )
