"""Choose a frame and a cutoff that are confirmed to be right, and sample on Qiskit Aer."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from bosonic_qiskit import CVCircuit
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel

from gqspi_compile import InputError
from gqspi_compile.arrays import Counts, Reals, Values
from gqspi_compile.circuit import Circuit, Decay, Measure
from gqspi_compile.errors import warn
from gqspi_compile.files.schema import named, to_whole
from gqspi_compile.runner import Sampler
from gqspi_compile.simulation import response_of
from gqspi_compile.simulation.noisy.channels import with_merged_decay
from gqspi_compile.simulation.noisy.density import Evolution

from ..basis import check_modelled, frame_and_levels, too_low
from .build import Builder
from .steps import DECAY_RATES, Step, is_random, many_signals, one_signal, steps_of

MAX_CUTOFF = 1024
"""Aer holds each gate as a dense matrix, of 64 MB at this size."""
_QUICK_LABORATORY = 256
"""Up to this many levels, one signal is a real gate and the mode's state is the physical one."""
_SLOW_UNDER_NOISE = 512
_TOLERANCE = 2e-7
"""How closely the truncated circuit must agree with a simulator that has no such cutoff."""


class BosonicQiskitSampler(Sampler):
    """`frame` and `cutoff` are chosen unless given, and confirmed either way.

    One real β runs in the laboratory frame, with the real signal gate, if 256 levels hold it.
    Many β, a larger one, a complex signal or noise take the displaced frame, which only a
    displacement has. Values that differ from shot to shot are bound to parameters of one circuit.
    """

    takes_complex = True

    def __init__(
        self,
        circuit: Circuit,
        beta_range: tuple[float, float],
        *,
        frame: str | None = None,
        cutoff: int | None = None,
    ) -> None:
        check_modelled(circuit, "bosonic-qiskit", DECAY_RATES)
        self._circuit, self._range = circuit, beta_range
        self._mixed = circuit.decays or circuit.probe.thermal > 0
        self._checks = circuit.signal_kind.spanning(*beta_range, 5)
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

    def _steps(self, betas: Values, rng: np.random.Generator) -> Iterator[Step]:
        kind = self._circuit.signal_kind
        if len(self._checks) == 1:
            arrival = one_signal(kind, self._checks[0].item(), self.frame)
        else:
            arrival = many_signals(kind, betas, self._range, self.frame)
        return steps_of(self._circuit, arrival, lambda: rng.normal(size=len(betas)))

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
            own, tolerance = circuit.p_inside(evolution(self._checks)), 10 * _TOLERANCE
        reference = response_of(circuit, *self._range)(self._checks)
        return bool(np.abs(own - reference).max() < tolerance)

    def _run(
        self, circuit: CVCircuit, betas: Values, rng: np.random.Generator, **options: Any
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

    def probability(self, betas: Values) -> Reals | None:
        if self._mixed or self._circuit.drifts:
            return None
        probed = self._runnable.copy()
        probed.save_probabilities([self._builder.qubit])
        found = [
            data.probabilities[0]
            for data in self._run(probed, betas, np.random.default_rng(0), shots=1)
        ]
        return self._circuit.p_inside(np.broadcast_to(found, betas.shape))

    def sample(self, betas: Values, shots: int, rng: np.random.Generator) -> Counts:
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
