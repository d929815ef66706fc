"""Choose a frame and a cutoff that are confirmed to be right, and sample on Qiskit Aer."""

from dataclasses import replace
from typing import Any

import numpy as np
from bosonic_qiskit import CVCircuit
from qiskit.circuit import Parameter
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel

from gqspi_compile import Design, InputError
from gqspi_compile.arrays import Counts, Reals
from gqspi_compile.circuit import Circuit, Decay, Measure
from gqspi_compile.errors import warn
from gqspi_compile.files.schema import named, to_whole
from gqspi_compile.runner import Sampler
from gqspi_compile.runner.arguments import checked_beta
from gqspi_compile.simulation import response_of
from gqspi_compile.simulation.noisy.channels import with_merged_decay
from gqspi_compile.simulation.noisy.density import Evolution

from ..basis import frame_and_levels, too_low
from .build import Builder
from .steps import is_random, steps_of

MAX_CUTOFF = 1024
_QUICK_LABORATORY = 256
_SLOW_UNDER_NOISE = 512
_TOLERANCE = 2e-7


class BosonicQiskitSampler(Sampler):
    """`frame` and `cutoff` are chosen unless given, and confirmed either way.

    One β runs in the laboratory frame, with the real signal gate, if 256 levels hold it. Many β,
    a larger one, or noise take the displaced frame, which only a displacement signal has.
    """

    def __init__(
        self,
        circuit: Circuit,
        beta_range: tuple[float, float],
        *,
        frame: str | None = None,
        cutoff: int | None = None,
    ) -> None:
        self._circuit, self._range = circuit, beta_range
        self._mixed = circuit.decays or circuit.probe.thermal > 0
        self._checks = np.unique(np.linspace(*beta_range, 5))
        if cutoff is not None:
            cutoff = named("cutoff", to_whole, cutoff, 2, MAX_CUTOFF)
            if cutoff & (cutoff - 1):
                raise InputError(
                    f"cutoff must be a power of two on Bosonic Qiskit, but was {cutoff}"
                )
        simple = len(self._checks) == 1 and not self._mixed and not circuit.drifts
        self.frame, levels = frame_and_levels(
            circuit, beta_range, frame, _QUICK_LABORATORY * simple, MAX_CUTOFF
        )
        self.cutoff = max(1 << (levels - 1).bit_length(), cutoff or 0)
        self._simulator = AerSimulator(
            method="statevector", fusion_enable=False, runtime_parameter_bind_enable=True
        )
        while not self._converged():
            self.cutoff *= 2
            if self.cutoff > MAX_CUTOFF:
                raise InputError(
                    f"the result has not converged at the limit of {MAX_CUTOFF} Fock levels; "
                    "use the exact backend"
                )
        if cutoff is not None and cutoff < self.cutoff:
            raise too_low(cutoff, self.frame, self.cutoff)
        self.details = {"frame": self.frame, "cutoff": self.cutoff}
        self.batch_size = max(32, min(2000, 2**17 // self.cutoff))
        if circuit.decays or circuit.drifts:
            # Each shot applies every gate as a dense matrix, and Ctrl-C waits for the batch.
            self.batch_size = max(16, min(2000, 2**22 // self.cutoff**2))
            if self.cutoff >= _SLOW_UNDER_NOISE:
                warn(
                    f"under noise at cutoff {self.cutoff}, Aer can take seconds a shot and several "
                    "GB of memory; the exact backend is far quicker"
                )
        self._sampled = self._runnable.copy()
        self._sampled.measure(self._builder.qubit, 0)

    def _steps(self, betas: Reals, rng: np.random.Generator) -> Any:
        low, high = self._range
        beta = low if low == high else betas
        return steps_of(
            self._circuit, self.frame, beta, max(-low, high), lambda: rng.normal(size=len(betas))
        )

    def _converged(self) -> bool:
        """Build at the present cutoff, and compare with a route that has no such cutoff."""
        self._builder = Builder(self._steps(self._checks, np.random.default_rng(0)), self.cutoff)
        self._runnable = (
            self._builder.fused() if self._builder.parameters else self._builder.circuit
        )
        circuit, own = self._circuit.drawn(2.0), self.probability(self._checks)
        tolerance = _TOLERANCE
        if own is None:
            # Aer can only sample this circuit, so its basis is tried on a density matrix.
            circuit = circuit.with_ops([*_without_dephasing(circuit), circuit.ops[-1]])
            evolution = Evolution(
                with_merged_decay(circuit), circuit.probe, self.frame, self.cutoff
            )
            own, tolerance = circuit.p_inside(evolution.p_zero(self._checks)[0]), 10 * _TOLERANCE
        reference = response_of(circuit, *self._range)(self._checks)
        return bool(np.abs(own - reference).max() < tolerance)

    def _run(
        self, circuit: CVCircuit, betas: Reals, rng: np.random.Generator, **options: Any
    ) -> list[Any]:
        """The data of each experiment, one for each β, or one in all if nothing is bound."""
        if self._builder.parameters:
            options["parameter_binds"] = [self._builder.bindings(self._steps(betas, rng))]
        result = self._simulator.run(
            circuit, seed_simulator=int(rng.integers(2**31)), **options
        ).result()
        if not result.success:
            raise RuntimeError(f"Qiskit Aer failed: {result.status}")
        return [experiment.data for experiment in result.results]

    def probability(self, betas: Reals) -> Reals | None:
        if self._mixed or self._circuit.drifts:
            return None
        probed = self._runnable.copy()
        probed.save_probabilities([self._builder.qubit])
        found = [
            data.probabilities[0]
            for data in self._run(probed, betas, np.random.default_rng(0), shots=1)
        ]
        return self._circuit.p_inside(np.broadcast_to(found, betas.shape))

    def sample(self, betas: Reals, shots: int, rng: np.random.Generator) -> Counts:
        if shots > 1 and is_random(self._circuit):
            each = np.repeat(betas, shots)
            parts = np.split(each, range(self.batch_size, len(each), self.batch_size))
            return (
                np.concatenate([self.sample(part, 1, rng) for part in parts])
                .reshape(-1, shots)
                .sum(1)
            )
        if len(betas) > 1 and not self._builder.parameters:
            return np.concatenate([self.sample(betas[:1], shots, rng) for _ in betas])
        key = hex(self._circuit.inside)
        found = self._run(self._sampled, betas, rng, shots=shots, noise_model=self._readout())
        return np.array([data.counts.get(key, 0) for data in found])

    def _readout(self) -> NoiseModel | None:
        measure, model = self._circuit.ops[-1], NoiseModel()
        if not isinstance(measure, Measure) or measure == Measure():
            return None
        up, down = measure.zero_as_one, measure.one_as_zero
        model.add_all_qubit_readout_error([[1 - up, up], [down, 1 - down]])
        return model


def _without_dephasing(circuit: Circuit) -> list[Any]:
    """Dephasing runs as turns, which move no weight between Fock levels."""
    return [
        replace(op, dephasing=0.0) if isinstance(op, Decay) else op for op in circuit.elementary
    ]


def cvcircuit_of(
    circuit: Circuit,
    beta: float | None,
    beta_range: tuple[float, float],
    frame: str | None = None,
    cutoff: int | None = None,
) -> CVCircuit:
    """The unmeasured circuit, whose metadata names its frame, its cutoff and the inside bit."""
    if beta is None and (circuit.signal != "displacement" or frame not in (None, "displaced")):
        raise InputError(
            "give beta: it can stay a parameter only for a displacement, in the displaced frame"
        )
    span = beta_range if beta is None else (beta, beta)
    sampler = BosonicQiskitSampler(circuit, span, frame=frame, cutoff=cutoff)
    built = Builder(
        steps_of(circuit, sampler.frame, Parameter("beta") if beta is None else beta),
        sampler.cutoff,
    ).circuit
    built.metadata = {**sampler.details, "inside": circuit.inside}
    return built


def to_cvcircuit(
    design: Design,
    *,
    beta: float | None = None,
    frame: str | None = None,
    cutoff: int | None = None,
    measure: bool = True,
) -> CVCircuit:
    """The design's gates, without random noise, on the mode `m`, the qubit `q` and the bit `c`.

    Without `beta`, a displacement stays the parameter `beta`, in the displaced frame. The
    circuit's `metadata` names its frame, its confirmed cutoff and the bit that means "inside".
    """
    beta = None if beta is None else checked_beta(design, beta)
    built = cvcircuit_of(design.executed.noiseless(), beta, design.problem.support, frame, cutoff)
    if measure:
        built.measure(built.qubits[-1], 0)
    return built
