"""The `.npz` table of echoed conditional displacements that circuit-QED pulse builders take.

Block i is the pulse exp(−iθ(X cos φ + Y sin φ)/2), then ECD(b). A block with b = 0 is its pulse
alone, and the table ends with one.
"""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np

from gqspi_compile import InputError
from gqspi_compile.arrays import Complexes
from gqspi_compile.circuit import CD, ECD, Circuit, Probe, Pulse, Signal, Turn
from gqspi_compile.passes import merge_rotations, to_axis, to_echoed, virtual_z
from gqspi_compile.runner import Export, ExportRequest

from .text import cautions_for_gates, unscaled_kicks

DROPPED_BELOW = 1e-3
"""ECD_control's pulse builder drops a gate with |b| up to this, and its flip with it."""
_BUILDER_CALL = (
    "conditional_displacement_circuit(betas, [phis], [thetas], storage, qubit, alpha_CD, "
    "final_disp=False), on each side of signal_index"
)


def _echoed(circuit: Circuit) -> Circuit:
    """Pulses and echoed gates alone. A kick of zero is left out, as b = 0 means no gate."""
    plain = to_axis(circuit, "z")
    kept = [op for op in plain.ops if not (isinstance(op, CD) and op.alpha == 0)]
    if len(kept) < len(plain.ops) and any(isinstance(op, Turn) for op in kept):
        raise InputError(
            "ecd cannot hold a kick of zero on an oscillator that turns at each gate: the table "
            "would leave the gate out, and its turn with it"
        )
    return virtual_z(merge_rotations(to_echoed(plain.with_ops(kept))))


def _cautions(circuit: Circuit, betas: Complexes) -> Iterator[str]:
    if small := np.count_nonzero(np.abs(betas[:-1]) <= DROPPED_BELOW):
        yield (
            f"{small} of {len(betas) - 1} kicks have |b| <= {DROPPED_BELOW:g}, small enough for "
            "the pulse builder to drop with their flips, which would ruin the circuit; lower its "
            "threshold or use larger kicks"
        )
    if circuit.probe != Probe():
        yield f"the table holds no state preparation; start the cavity in {circuit.probe}"
    if any(isinstance(op, Turn) for op in circuit.ops):
        yield "the table leaves the oscillator's stray turns to the hardware"


def export(request: ExportRequest) -> Export:
    circuit = _echoed(request.circuit)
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
    details = {
        "blocks": len(blocks),
        "pulses": int(np.count_nonzero(thetas)),
        "signal_index": extras["signal_index"],
        "build_with": _BUILDER_CALL,
    }
    cautions = (*_cautions(circuit, betas), *cautions_for_gates(request), *unscaled_kicks(request))
    return Export(file.getvalue(), details, cautions)
