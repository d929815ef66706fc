"""One value and gradient on the compiled engine, beside jitted JAX on the same model and grid."""

from collections.abc import Callable, Iterator

from timing import BAND, FREE_CASES, table, timed

import jax
import jax.numpy as jnp
import numpy as np

import gqspi_compile as gq
from gqspi_compile.circuit import Probe
from gqspi_compile.simulation.coordinates import Coordinates
from gqspi_compile.simulation.pure.engine import PureEngine, kick_maps
from gqspi_compile.solver.families.free_starts import FreeStarts
from gqspi_compile.solver.search.free import solve_free
from gqspi_compile.solver.search.ideal import FINE

REPEATS = 200


def in_jax(axes: np.ndarray, maps: list[np.ndarray], weights: np.ndarray, split: int) -> Callable:
    """Single precision too, with one FFT a kick and one state before the signal."""
    size, signs = axes.shape[1], jnp.array([1.0, -1.0])[:, None, None]
    vacuum = np.exp(-(axes[0] ** 2) / 2) * (-1) ** np.arange(size)
    start = jnp.zeros((2, 1, size), "complex64").at[0, 0].set(vacuum / np.linalg.norm(vacuum))

    def rotated(state: jax.Array, angles: jax.Array) -> jax.Array:
        cos, sin = jnp.cos(angles[0]), jnp.sin(angles[0])
        up, down = state[0] * jnp.exp(1j * angles[2]), state[1]
        return jnp.stack([jnp.exp(1j * angles[1]) * (cos * up + sin * down), sin * up - cos * down])

    def cost(angles: jax.Array, kicks: jax.Array) -> jax.Array:
        state = rotated(start, angles[0])
        for i, kick in enumerate(kicks):
            rates, first = maps[i >= split] @ kick, i % 2
            phase = rates[:, first, None] * axes[first] + rates[:, 2, None]
            state = (jnp.fft.ifft if first else jnp.fft.fft)(
                state * jnp.exp(1j * signs * phase), norm="ortho"
            )
            state = state * jnp.exp(1j * signs * rates[:, 1 - first, None] * axes[1 - first])
            state = rotated(state, angles[i + 1])
        return weights @ (state[0].real ** 2 + state[0].imag ** 2).sum(1)

    return jax.jit(jax.value_and_grad(cost, (0, 1)))


def row(signal: str, kappa: float, degree: int, cap: float) -> list[object]:
    where = {"band": BAND} if signal == "displacement" else {"band": (-0.25, 0.5), "range": (-1, 1)}
    problem = gq.Problem(signal=signal, kappa=kappa, degree=degree, protocol="free", **where)
    best, kind = solve_free(FreeStarts(problem, cap), degree, 0.1).ranked[0], problem.signal_kind
    layers, objective = best.family.layers(best.params), FINE.fit(best)[0]
    values, weights = objective.nodes, objective.cost.weights
    engine, start = (
        PureEngine(kind, Probe(), values, FINE.extents(best, layers)),
        Coordinates.of(Probe()),
    )
    maps = [kick_maps(start), kick_maps(start.signalled(kind, values))]
    peer = in_jax(engine.axes, maps, weights, layers.split)
    gates = jnp.array(layers.angles), jnp.array(layers.alphas.view(float).reshape(-1, 2))

    (value, (by_angles, _)), (p_zero, pullback) = peer(*gates), engine(layers)
    assert abs(value - weights @ p_zero) < 1e-4
    assert np.abs(by_angles - pullback(weights).angles).max() < 1e-4
    ours = timed(lambda: engine(layers)[1](weights), repeats=REPEATS)[1]
    theirs = timed(lambda: jax.block_until_ready(peer(*gates)), repeats=REPEATS)[1]
    times = f"{1e3 * ours:.2f} ms", f"{1e3 * theirs:.1f} ms", f"{theirs / ours:.0f}"
    sizes = f"{len(values)} × {engine.axes.shape[1]}"
    return [signal, f"{kappa:.3g}", 2 * degree, f"{cap:.3g}", sizes, *times]


def rows() -> Iterator[list[object]]:
    return (row(*case) for case in FREE_CASES)


table("signal | κ | CD gates | largest kick | points × grid | ours | JAX | ratio", rows())
