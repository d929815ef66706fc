"""Starting points for the paper's circuit: convex, constant, random and shaken."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...arrays import Reals
from ...circuit.ops import rotation_matrices
from ...errors import CapError
from ...problem import Problem
from ...problem.objective import Objective
from ...simulation.fourier import layer_inputs
from ..convex import realise
from ..convex.factor import values
from ..convex.programme import Optimum, optimum
from ..convex.strip import strip_layers
from .family import Candidate
from .mirrored import Mirrored

NEAR_BOUND = 8e-4
"""A design this close to the bound, relatively, has nothing left to gain from more work."""
_FINEST_GRID = 2**17


def readings(problem: Problem) -> tuple[int, ...]:
    """The bits that may mean "inside"."""
    return (0, 1) if problem.offset == "auto" else (0,)


def programmes(
    problem: Problem, kappa: float, degree: int, objective: Objective, **precision: float
) -> dict[int, Optimum]:
    """The best chance of the bit 0, for each reading of it that needs its own programme."""
    peak = Mirrored(problem, kappa, degree).fixed_peak
    options = {"peak": peak, "even": problem.protocol == "qspi", **precision}
    insides = (0,) if peak is None else readings(problem)
    return {i: optimum(objective.reading(i), degree, **options) for i in insides}  # type: ignore[arg-type]


def bound_of(optima: dict[int, Optimum]) -> float:
    return min(found.bound for found in optima.values())


def random_start(family: Mirrored, rng: np.random.Generator) -> Candidate:
    """Rotations of any size, or mostly small ones, as good designs have."""
    d, problem = family.degree, family.problem
    theta = rng.normal(0, rng.choice([1.5 / math.sqrt(d), 1.0]), d)
    theta[0] = rng.uniform(0, np.pi / 2)
    # The circuit gives the bit 0 at its peak, so that starts where the bit 0 is the right answer.
    likely = problem.bands or (problem.support,)
    ends = np.clip(likely[rng.integers(len(likely))], *problem.support)
    peak = rng.uniform(-np.pi, np.pi) if family.inside else 2 * family.kappa * rng.uniform(*ends)
    params = np.concatenate([theta, rng.uniform(-np.pi, np.pi, d), [peak]])
    return Candidate(family, np.clip(params, *family.bounds))


def constant_starts(problem: Problem, kappa: float, degree: int) -> list[Candidate]:
    """Circuits that always give the same answer, so that no design does worse than that."""
    families = [Mirrored(problem, kappa, degree, inside) for inside in readings(problem)]
    return [Candidate(f, np.clip(np.zeros(2 * degree + 1), *f.bounds)) for f in families]


class ConvexStarts:
    """The angles of the programme's optimum, with each choice of peak, reading and factor.

    The programme's grid is refined until holding F within its bounds everywhere costs next to
    nothing. That takes longer under a strict cap, which feels the least dip below zero.
    """

    def __init__(self, family: Mirrored, objective: Objective) -> None:
        problem, degree, self.family = family.problem, family.degree, family
        density = 128 if degree <= 200 else 64
        while True:
            optima = programmes(problem, family.kappa, degree, objective, density=density)
            self.bound = bound_of(optima)
            if math.isinf(self.bound):
                raise CapError(
                    f"no circuit of degree {degree} with this offset keeps false alarms at or "
                    f"below {problem.max_false_alarm:g}; use offset auto, "
                    "or raise the degree or the cap"
                )
            room = min(self.bound / objective.scale, 5 * (problem.max_false_alarm or 1), 0.5)
            self.spectra = {
                inside: realise.inside_bounds(found.spectrum, max(2e-5 * room, 1e-11))
                for inside, found in optima.items()
                if math.isfinite(found.bound)
            }
            inside = min(optima, key=lambda i: optima[i].bound)
            read, f = objective.reading(inside), values(self.spectra[inside], len(objective.nodes))
            loss = (read.cost(f) - self.bound) / (self.bound + 1e-6 * objective.scale)
            loss += 0.0 if read.alarm is None else max(0.0, read.alarm(f) - 1) / 4
            density *= 4
            if loss < NEAR_BOUND / 2 or density * degree > _FINEST_GRID:
                break
        self.factors = {inside: realise.Factors(s) for inside, s in self.spectra.items()}

    def take(self, peaks: int, swapped: bool) -> Iterator[Candidate]:
        fixed = self.family.fixed_peak
        for inside, spectrum in self.spectra.items():
            for flip in (0, 1) if swapped and fixed is None else (0,):
                found = realise.peaks(realise.complement(spectrum) if flip else spectrum)
                family = replace(self.family, inside=inside + flip)
                for peak in found[:peaks] if fixed is None else [fixed]:
                    for theta, phi in self.factors[inside].angles(peak, flip):
                        params = np.concatenate([theta[:-1], phi[:-1], [peak]])
                        yield Candidate(family, np.clip(params, *family.bounds))


def shaken(leader: Candidate, rng: np.random.Generator) -> Candidate:
    """A start in a neighbouring basin: layers are redrawn or moved, or a root is reflected."""
    d, move = len(leader.params) // 2, rng.integers(4)
    angles = leader.params[:-1].reshape(2, d).copy()
    if move == 0:
        layers = (rng.integers(d) + np.arange(rng.integers(1, 4))) % d
        angles[:, layers] += rng.normal(0, 1.0, (2, len(layers)))
    elif move == 1:
        angles = np.insert(
            np.delete(angles, rng.integers(d), 1), rng.integers(d), rng.normal(0, 0.5, 2), 1
        )
    else:
        angles = _refactored(angles, rng)
    params = np.append(angles, leader.params[-1])
    return Candidate(leader.family, np.clip(params, *leader.family.bounds))


def _refactored(angles: Reals, rng: np.random.Generator) -> Reals:
    """Angles with the same response as κ → 0, and another at finite κ.

    Reflecting a root of P or Q in the unit circle leaves its size on the circle as it was.
    """
    polynomials = layer_inputs(rotation_matrices(angles[0], angles[1], 0.0))[-1]
    up, down = polynomials.sum(1)
    polynomials = np.array([[up.conjugate(), down.conjugate()], [-down, up]]) @ polynomials
    circle = np.exp(2j * np.pi * np.arange(polynomials.shape[1]) / polynomials.shape[1])
    for polynomial in polynomials:
        roots = np.roots(polynomial[::-1].round(12))
        roots = roots[np.abs(np.abs(roots) - 1) > 1e-3]
        chosen = roots[rng.random(len(roots)) < rng.uniform(0.5, 3) / max(len(roots), 1)]
        turns = (1 - chosen.conj() * circle[:, None]) / (circle[:, None] - chosen)
        polynomial[:] = np.fft.fft(np.fft.ifft(polynomial) * turns.prod(1))
    return np.array(strip_layers(*polynomials))[:, :-1]
