"""A layered circuit with a device's noise, in the shape that a gradient needs.

It has the gates and the noise of `passes.as_run`, but keeps each parameter's gate apart from the
fixed changes of basis around it. Models built on it only guide the descent: every reported
figure comes from the circuit that the passes really produce.
"""

import numpy as np

from ...arrays import Complexes, Reals
from ...circuit import CD, Circuit, Decay, Measure, Op, Rotate, Signal
from ...circuit.ops import FLIP, HADAMARD, rotation_matrices
from ...passes.noise import decay_per_second
from ...passes.split_kicks import parts_of
from ...problem.priors import Gaussian
from ...simulation.engine import angle_gradients
from ...simulation.noisy.channels import with_merged_decay
from ..families.layers import Family
from ..solution import probe_of

# The gates before and after a CD along Z that make each native entangler. Each undoes itself.
_DRESSING: dict[str, tuple[list[Op], list[Op]]] = {
    "cd-z": ([], []),
    "cd-x": ([HADAMARD], [HADAMARD]),
    "ecd": ([], [FLIP]),
}


class DeviceLayers:
    """`rotations` and `kicks` are places in `ops`. Gate times are those of the given `params`."""

    def __init__(self, family: Family, params: Reals) -> None:
        problem, device = family.problem, family.problem.device
        assert device is not None
        angles, alphas, split = family.layers(params)[:3]
        rotations, kicks = [Rotate(*row) for row in angles], [CD(a) for a in alphas.tolist()]
        before, after = _DRESSING[device.entangler]
        rates, jitter = decay_per_second(device), Decay()
        if isinstance(problem.dephasing, Gaussian):
            jitter = Decay(dephasing=problem.dephasing.sd**2 / 2)
        pulse, wait = rates * (device.rotation_time / 2), rates * (device.signal_time / 2)
        ops: list[Op] = []
        for i, rotation in enumerate(rotations):
            ops += [wait, Signal(problem.signal), wait] * (i == split)
            ops += [pulse, *after * (i > 0), rotation, *before * (i < len(kicks)), pulse]
            for kick in kicks[i : i + 1]:
                parts = parts_of(kick.kick, device.max_kick)
                half = (rates * (parts * device.time_of_kick(kick.kick / parts)) + jitter) * 0.5
                ops += [half, *before, kick, *after, half]
        measure = Measure(device.readout_0_as_1, device.readout_1_as_0)
        self.circuit = Circuit((*ops, measure), 0, probe_of(problem))
        self.contrast = 1 - measure.zero_as_one - measure.one_as_zero
        self.ops = list(with_merged_decay(self.circuit))
        place = {id(op): i for i, op in enumerate(self.ops)}
        self.rotations, self.kicks = ([place[id(op)] for op in own] for own in (rotations, kicks))


def gradients_of_maps(angles: Reals, by_map: Complexes) -> Reals:
    """From gradients in each rotation's 4×4 map R ⊗ conj(R) to those in its angles."""
    by_map = by_map.reshape(-1, 2, 2, 2, 2)
    both = by_map + by_map.conj().transpose(0, 2, 1, 4, 3)
    return angle_gradients(angles, np.einsum("kacbd,kcd->kab", both, rotation_matrices(*angles.T)))
