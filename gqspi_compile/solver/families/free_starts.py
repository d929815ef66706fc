"""Starting points for the free protocol.

Each start spends some gates on the probe and reads its position out with a convex design. A
quadratic or squeeze signal moves the probe in proportion to its displacement, so there the first
gates drive it far out. Nothing here is stored or tuned to a band.
"""

import math
from dataclasses import astuple, replace

import numpy as np

from ...arrays import Reals
from ...circuit import Rotate
from ...circuit.ops import rotation_matrices
from ...problem import Problem
from ...problem.objective import Objective
from ...problem.points import bulk
from ..convex import realise
from ..convex.programme import optimum
from ..search.descent import Candidate
from .layers import Free, Layers


def family_of(problem: Problem, cap: float, count: int, split: int, inside: int = 0) -> Free:
    low, high = bulk(problem)
    if problem.signal != "displacement":
        return Free(problem, cap, count, split, 2.0, 0.0, inside)
    return Free(problem, cap, count, split, max(2.0, (high - low) / 4), (low + high) / 2, inside)


def _reader(
    problem: Problem, drive: float, cap: float, degree: int, blur: float
) -> tuple[float, Reals]:
    """The best kick, and the angles, for `degree` gates that read the probe's position out.

    The probe was driven out by `drive` and is `blur` wide.
    """

    def position(betas: Reals) -> Reals:
        if problem.signal == "displacement":
            return -betas
        return problem.signal_kind.matrices(betas)[:, 0, int(problem.signal == "quadratic")] * drive

    betas = np.linspace(*bulk(problem), 50)
    stretch = np.abs(np.diff(position(betas))).max() / (betas[1] - betas[0])
    best = None
    for kick in np.unique(
        np.minimum(cap, np.linspace(0.7, 1.6, 10) * np.pi / np.ptp(position(betas)))
    ):
        objective = Objective.of(problem, 2 * kick * degree * stretch)
        folded = objective.folded(-2 * kick * position(objective.nodes), degree).blurred(
            2 * kick * blur
        )
        found = optimum(folded, degree, density=32, tolerance=1e-3)
        if best is None or found.bound < best[1].bound:
            best = kick, found
    assert best is not None
    factors = realise.Factors(realise.inside_bounds(best[1].spectrum, 1e-4))
    return float(best[0]), np.array(list(factors.angles(0.0)))


def structured_start(
    problem: Problem, cap: float, count: int, split: int, rng: np.random.Generator
) -> Candidate:
    """`split` gates on the probe, then the convex design. With none, it is that design exactly."""
    driving = 0
    if problem.signal != "displacement":
        driving = int(rng.integers((split + 1) // 2, split + 1))
    shaping = split - driving
    kick, choices = _reader(problem, driving * cap, cap, count - split, rng.uniform(0.3, 0.7))
    angles = np.zeros((count + 1, 3))
    angles[split:, :2] = choices[rng.integers(len(choices))].T
    angles[:shaping, 0] = rng.normal(0, rng.choice([0.15, 0.5, 1.0]), shaping)
    angles[:shaping, 1] = rng.uniform(-np.pi, np.pi, shaping)
    # Kicks in p, which can narrow x, with kicks in x between them to disentangle the qubit.
    period = rng.choice([2, 2, 3, 4])
    in_x = (np.arange(shaping) + rng.integers(period)) % period == 0
    sizes = min(cap, rng.uniform(0.4, 1.3)) * rng.choice([-1, 1], shaping)
    kicks = np.concatenate(
        [
            sizes * np.where(in_x, 1, 1j),
            np.full(driving, cap * (1j if problem.signal == "quadratic" else 1)),
            np.full(count - split, 1j * kick),
        ]
    )
    family = family_of(problem, cap, count, split)
    params = family.params(Layers(angles, kicks / math.sqrt(2), split))
    if split:
        params = params + rng.normal(0, 0.03, len(params))
    return Candidate(family, np.clip(params, *family.bounds))


def as_free(paper: Candidate, cap: float) -> Candidate:
    """A circuit of the paper's form, as a member of the free family."""
    layers = paper.family.layers(paper.params)
    family = family_of(
        paper.family.problem, cap, len(layers.alphas), layers.split, paper.family.inside
    )
    return Candidate(family, family.params(layers))


def nudged(candidate: Candidate, rng: np.random.Generator) -> Candidate:
    """Off the saddle on which a circuit with all its kicks along one axis sits."""
    params = candidate.params + rng.normal(0, 0.05, len(candidate.params))
    return Candidate(candidate.family, np.clip(params, *candidate.family.bounds))


def mutant(leader: Candidate, rng: np.random.Generator) -> Candidate:
    """The leader with one gate moved: two neighbours fuse, and a small new kick goes elsewhere.

    Neighbours fuse most readily where the rotation between them hardly tilts the qubit's axis.
    """
    family = leader.family
    assert isinstance(family, Free)
    angles, alphas, split = family.layers(leader.params)[:3]
    rotations, kicks = list(rotation_matrices(*angles.T)), alphas.tolist()
    sizes, tilt = np.abs(alphas), np.abs(np.sin(2 * angles[:-1, 0]))
    before = np.append(np.inf, sizes[:-1])
    before[split : split + 1] = np.inf
    harm = np.where(sizes <= before, sizes * np.where(np.isfinite(before), tilt, 1), before * tilt)
    gone = int(np.argmin((harm + 0.1 * sizes.mean()) * rng.exponential(size=len(harm))))
    if np.isfinite(before[gone]):
        kicks[gone - 1] += np.cos(2 * angles[gone, 0]) * kicks[gone]
    rotations[gone : gone + 2] = [rotations[gone + 1] @ rotations[gone]]
    del kicks[gone]
    split -= gone < split
    place, basis = int(rng.integers(len(rotations))), Rotate(*rng.uniform(0, np.pi, 3)).matrix
    rotations[place : place + 1] = [basis @ rotations[place], basis.conj().T]
    kicks.insert(place, 0.2 * sizes.mean() * np.exp(2j * np.pi * rng.random()))
    split += place < split or (place == split and rng.random() < 0.5)
    family = replace(family, split=min(int(split), family.count - 1))
    angles = np.array([astuple(Rotate.from_matrix(matrix)) for matrix in rotations])
    return Candidate(family, family.params(Layers(angles, np.array(kicks), family.split)))
