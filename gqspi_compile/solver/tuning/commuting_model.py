"""A quick noisy model of G⁻¹ S G under a displacement, fit for hundreds of starts.

Every gate commutes with x, so the qubit's state and the measurement are 2×2 matrices of
trigonometric polynomials in 2κx. The qubit's noise is exact here. The oscillator's is taken as a
diffusion of x, which `NoisyModel` corrects for the few best designs.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ...arrays import Complexes, Reals
from ...circuit import Decay, QubitGate
from ...circuit.ops import rotation_matrices
from ...problem.quadrature import period_size
from ...simulation.engine import Gradient
from ...simulation.noisy.channels import qubit_kraus, superoperator
from ..families.layers import Mirrored
from .device_layers import DeviceLayers, gradients_of_maps


class CommutingModel:
    """Has the parameters and the nodes of `FourierModel`. Arrays are [matrix entry, harmonic]."""

    def __init__(self, family: Mirrored) -> None:
        d, self.family, self.size = family.degree, family, period_size(family.degree)
        self.layers = layers = DeviceLayers(family, np.zeros(2 * d + 1))
        self.harmonics = np.arange(-2 * d, 2 * d + 1)
        exponents = -2 * (family.kappa * self.harmonics) ** 2
        self.start, self.zero = np.zeros((2, 4, 4 * d + 1), complex)
        self.start[0], self.zero[0, 2 * d] = np.exp(exponents * layers.circuit.probe.x_variance), 1
        leads, trails, self.blurs = [], [], []
        gaps = pairwise([-1, *layers.kicks, len(layers.ops)])
        for i, ((start, end), own) in enumerate(zip(gaps, layers.rotations, strict=True)):
            leads.append(_product(layers.ops[start + 1 : own]))
            trails.append(_product(layers.ops[own + 1 : end]))
            decay = sum(
                (op for op in layers.ops[start + 1 : end] if isinstance(op, Decay)), Decay()
            )
            p_variance = 0.5 + (family.kappa * min(i, 2 * d - i)) ** 2 / 2
            variance = decay.loss / 2 + decay.heating + 2 * decay.dephasing * p_variance
            self.blurs.append(np.exp(exponents * variance))
        self.leads, self.trails = np.array(leads), np.array(trails)
        self.work = 250 + 32 * d

    def _kicked(self, values: Complexes, layer: int, sign: int) -> Complexes:
        """The kick after rotation `layer`, or with `sign` −1 its adjoint, in place."""
        up, down = (1, 2) if (layer < self.family.degree) == (sign > 0) else (2, 1)
        values[up, 1:], values[down, :-1] = values[up, :-1], values[down, 1:]
        values[up, 0] = values[down, -1] = 0
        return values

    def __call__(self, params: Reals) -> tuple[Reals, Callable[[Reals], Reals]]:
        d, angles = self.family.degree, self.family.layers(params).angles
        rotations = rotation_matrices(*angles.T)
        turns = np.einsum("kab,kcd->kacbd", rotations, rotations.conj()).reshape(-1, 4, 4)
        maps = self.trails @ turns @ self.leads
        adjoints = maps.conj().swapaxes(1, 2)
        # The state on entry to each rotation, and the observable on leaving it.
        states, observables = np.empty((2, 2 * d + 1, *self.start.shape), complex)

        def forward(state: Complexes, layers: range) -> Complexes:
            for i in layers:
                states[i] = state * self.blurs[i]
                state = self._kicked(maps[i] @ states[i], i, 1)
            return state

        def backward(observable: Complexes, layers: range) -> Complexes:
            for i in reversed(layers):
                observables[i] = self._kicked(observable, i, -1) if i < 2 * d else observable
                observable = adjoints[i] @ observables[i] * self.blurs[i]
            return observable

        state, observable = forward(self.start, range(d)), backward(self.zero, range(d, 2 * d + 1))
        spectrum = (observable.conj() * state).sum(0)[2 * d : 3 * d + 1]

        def pullback(weights: Reals) -> Reals:
            kernel = np.fft.ifft(self.layers.contrast * weights, norm="forward")[
                self.harmonics % self.size
            ]
            kernel[np.abs(self.harmonics) > d] = 0
            forward(state * kernel, range(d, 2 * d + 1))
            backward(observable * kernel.conj(), range(d))
            by_map = observables @ (self.leads @ states).conj().swapaxes(1, 2)
            by_angles = gradients_of_maps(angles, self.trails.conj().swapaxes(1, 2) @ by_map)
            return self.family.gradient(params, Gradient(by_angles, np.zeros(2 * d, complex)))

        return self.layers.circuit.p_inside(
            np.fft.irfft(spectrum, self.size, norm="forward")
        ), pullback


def _product(ops: list) -> Complexes:
    """The 4×4 map of the qubit's gates and decays among `ops`."""
    total = np.eye(4, dtype=complex)
    for op in ops:
        if isinstance(op, QubitGate | Decay):
            total = superoperator(qubit_kraus(op) if isinstance(op, Decay) else [op.matrix]) @ total
    return total
