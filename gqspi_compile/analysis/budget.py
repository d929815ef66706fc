"""Each noise source's share of the error."""

from dataclasses import replace

from ..circuit import Circuit, Decay, Measure, Op, Timed, Turn
from ..problem import Problem
from ..progress import progress
from .prediction import Prediction

_SOURCES = {
    "oscillator loss": "loss",
    "oscillator heating": "heating",
    "oscillator dephasing": "dephasing",
    "qubit relaxation": "relaxation",
    "qubit dephasing": "qubit_dephasing",
    "readout": "readout",
}


def _with_only(circuit: Circuit, source: str) -> Circuit:
    def kept(op: Op) -> Op:
        if isinstance(op, Timed | Decay):
            decay = op.decay if isinstance(op, Timed) else op
            decay = Decay(**{name: rate for name, rate in vars(decay).items() if name == source})
            return replace(op, decay=decay) if isinstance(op, Timed) else decay
        if isinstance(op, Turn) and source != "dephasing":
            return Turn(op.angle)
        return Measure() if isinstance(op, Measure) and source != "readout" else op

    return circuit.with_ops(map(kept, circuit.ops))


def error_budget(
    circuit: Circuit, problem: Problem, ideal: float, total: float
) -> dict[str, float]:
    """The ideal error, what each source adds alone, and their interplay. The sum is `total`."""
    budget, quiet = {"ideal": ideal}, _with_only(circuit, "")
    with progress("error budget", len(_SOURCES), " sources") as advance:
        for name, source in _SOURCES.items():
            if (alone := _with_only(circuit, source)) != quiet:
                budget[name] = Prediction(alone, problem).errors.total - ideal
            advance()
    return budget | {"interplay": total - sum(budget.values())}
