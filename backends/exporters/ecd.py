"""The `.npz` table of echoed conditional displacements that circuit-QED pulse builders take.

Block i is the pulse exp(−iθ(X cos φ + Y sin φ)/2), then ECD(b). A block with b = 0 is its pulse
alone, and the table ends with one.
"""

import io
from typing import Any

import numpy as np

from gqspi_compile.circuit import CD, ECD, Probe, Pulse, Signal, Turn
from gqspi_compile.passes import merge_rotations, to_axis, to_echoed, virtual_z
from gqspi_compile.runner import Export, ExportRequest

DROPPED_BELOW = 1e-3
"""ECD_control's pulse builder drops a gate with |b| up to this, and its flip with it."""


def export(request: ExportRequest) -> Export:
    plain = to_axis(request.circuit, "z")
    plain = plain.with_ops(op for op in plain.ops if op != CD(0j))
    circuit = virtual_z(merge_rotations(to_echoed(plain)))
    blocks: list[tuple[complex, float, float]] = []
    pulse, extras = Pulse(0.0, 0.0), dict[str, Any]()
    for op in circuit.ops:
        if isinstance(op, Pulse):
            pulse = op
        elif isinstance(op, Signal):
            extras["signal_index"] = len(blocks)
        elif not isinstance(op, Turn):
            blocks.append((op.b if isinstance(op, ECD) else 0j, pulse.axis, pulse.angle))
            pulse = Pulse(0.0, 0.0)
    betas, phis, thetas = map(np.array, zip(*blocks, strict=True))
    if request.beta is not None:
        extras["signal_beta"] = request.beta
    file = io.BytesIO()
    np.savez(
        file, betas=betas, phis=phis, thetas=thetas, inside=circuit.inside,
        signal_kind=circuit.signal, **extras,
    )  # fmt: skip

    cautions = []
    if small := np.count_nonzero(np.abs(betas[:-1]) <= DROPPED_BELOW):
        cautions.append(
            f"{small} of {len(betas) - 1} kicks have |b| <= {DROPPED_BELOW:g}, "
            "small enough for the "
            "pulse builder to drop with their flips, which would ruin the circuit; lower its "
            "threshold or use larger kicks"
        )
    if circuit.probe != Probe():
        cautions.append(
            f"the table holds no state preparation; start the cavity in {circuit.probe}"
        )
    if any(isinstance(op, Turn) for op in circuit.ops):
        cautions.append("the table leaves the oscillator's stray turns to the hardware")
    pulses = int(np.count_nonzero(thetas))
    return Export(file.getvalue(), {"blocks": len(blocks), "pulses": pulses}, tuple(cautions))
