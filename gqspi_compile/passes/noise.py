"""Attach a device's noise to each gate, for as long as the gate takes."""

from ..circuit import Circuit, Decay, Measure, Op, Pulse, Rotate, Signal, Timed
from ..circuit.ops import Entangler
from ..device import Device


def decay_per_second(device: Device) -> Decay:
    def rate(lifetime: float | None) -> float:
        return 0.0 if lifetime is None else 1 / lifetime

    def pure_dephasing(t1: float | None, t2: float | None) -> float:
        excess = rate(t2) - rate(t1) / 2
        return excess if excess > 1e-9 * rate(t2) else 0.0

    return Decay(
        loss=rate(device.oscillator_t1),
        heating=device.heating_rate,
        dephasing=pure_dephasing(device.oscillator_t1, device.oscillator_t2),
        relaxation=rate(device.qubit_t1),
        qubit_dephasing=pure_dephasing(device.qubit_t1, device.qubit_t2),
    )


def duration(op: Op, device: Device) -> float:
    """The seconds that an operation takes on the device."""
    if isinstance(op, Entangler):
        return device.time_of_kick(op.kick)
    if isinstance(op, Rotate | Pulse):
        return device.rotation_time
    return device.signal_time if isinstance(op, Signal) else 0.0


def add_noise(circuit: Circuit, device: Device) -> Circuit:
    rates = decay_per_second(device)
    ops: list[Op] = []
    for op in circuit.ops[:-1]:
        decay = rates * duration(op, device)
        timed = isinstance(op, Entangler | Rotate | Pulse | Signal) and decay != Decay()
        ops.append(Timed(op, decay) if timed else op)  # type: ignore[arg-type]
    return circuit.with_ops([*ops, Measure(device.readout_0_as_1, device.readout_1_as_0)])
