"""Each noise source's share of the error."""

from dataclasses import replace

from ..circuit import Circuit, Decay, Measure, Op, Timed, Turn
from ..passes.noise import decay_per_second
from .variants import Variant, Variants

_PREPARATION, _READOUT = "preparation", "readout"
_DISPLACED = "dephasing during displacements"
_SOURCES = {
    "oscillator loss": ("loss",),
    "oscillator heating": ("heating",),
    "oscillator dephasing": ("dephasing",),
    "qubit relaxation": ("relaxation", "excitation"),
    "qubit dephasing": ("qubit_dephasing",),
    "preparation": (_PREPARATION,),
    "readout": (_READOUT,),
}
"""Each line's fields of `Decay`."""


def _only(decay: Decay, source: tuple[str, ...]) -> Decay:
    return Decay(**{name: rate for name, rate in vars(decay).items() if name in source})


def _with_only(circuit: Circuit, source: tuple[str, ...]) -> Circuit:
    def kept(op: Op) -> Op:
        if isinstance(op, Timed):
            return replace(op, decay=_only(op.decay, source))
        if isinstance(op, Decay) and op.excitation:  # Outside the gates, only the preparation is.
            return op if _PREPARATION in source else Decay()
        if isinstance(op, Decay):
            return _only(op, source)
        if isinstance(op, Turn) and "dephasing" not in source:
            return Turn(op.angle)
        return Measure() if isinstance(op, Measure) and _READOUT not in source else op

    return circuit.with_ops(map(kept, circuit.ops))


def error_budget(
    variants: Variants, ideal: float, total: float, *, is_miscalibrated: bool
) -> dict[str, float]:
    """The ideal error, what each source adds alone, and their interplay. The sum is `total`.

    With pulses, "coherent errors" is what the waveforms add with no noise at all, and each source
    is measured on top of that. On a transmon, "leakage" is the part of those errors that is due to
    what the pulses leave in the third level. "dephasing during displacements" is what the
    oscillator's dephasing adds because the gates drive it far out. "miscalibration" is what the
    drives' errors add to all of the rest. A line is negative where the design was tuned to lean on
    that effect.

    `ideal` is the error with ideal gates, and `total` that of the design as it runs.
    """
    assert variants.problem.device is not None
    rates = decay_per_second(variants.problem.device)
    quiet, device = _with_only(variants.circuit, ()), variants.circuit.pulsed_on
    runs: dict[str, Variant] = {}
    for name, source in _SOURCES.items():
        alone, own = _with_only(variants.circuit, source), _only(rates, source)
        if alone != quiet:
            runs[name] = Variant(alone, own, displaced_dephasing=False)
        if device is not None and own.dephasing:
            runs[_DISPLACED] = Variant(alone, own)
    lines = list(runs)
    if device is not None:
        runs["quiet"] = Variant(quiet, Decay())
        if device.anharmonicity is not None:
            runs["leaking"] = Variant(quiet, Decay(), leakage=True)
            runs["kept"] = Variant(quiet, Decay(), leakage=False)
    errors, budget = variants.errors("error budget", runs), {"ideal": ideal}
    base = errors.get("quiet", ideal)
    if device is not None:
        budget["coherent errors"] = errors.get("kept", base) - ideal
    if "kept" in errors:
        budget["leakage"] = errors["leaking"] - errors["kept"]
    budget |= {name: errors[name] - base for name in lines}
    if _DISPLACED in budget:
        budget[_DISPLACED] -= budget["oscillator dephasing"]
    if is_miscalibrated:
        budget["miscalibration"] = total - variants.nominal
    return budget | {"interplay": total - sum(budget.values())}
