"""What version 1 of the design file can say. Release 0.1 reads no more, so this never changes."""

from collections.abc import Mapping
from typing import Any

from ..analysis.evaluation import Status

STATUS_ENDINGS: dict[Status, str] = {
    "interrupted": " (interrupted)",
    "moved": " (compiled for other conditions)",
}
"""Version 1 has no key for the status, and gives it as an ending of the method."""

_PROBLEM_KEYS = {
    "kappa", "bands", "range", "degree", "target_error", "offset", "signal", "prior", "protocol",
    "max_kick", "signal_noise", "miss_cost", "false_alarm_cost", "max_false_alarm", "guard",
    "probe_thermal", "probe_squeeze", "dephasing", "dephasing_mode", "dephasing_draw", "device",
    "method", "effort", "theta", "phi", "lambda0", "seed", "title",
}  # fmt: skip
_DEVICE_KEYS = {
    "name", "entangler", "max_kick", "entangler_time", "rotation_time", "signal_time",
    "oscillator_t1", "oscillator_t2", "heating_rate", "qubit_t1", "qubit_t2", "readout_0_as_1",
    "readout_1_as_0", "turn_per_gate",
}  # fmt: skip
_SIGNALS = {"displacement", "quadratic", "squeeze"}
_PROTOCOLS = {"gqspi", "qspi", "free"}
_PRIOR_TABLES = ({"samples"}, {"beta", "density"})
_MAX_FREE_DEGREE = 30


def can_hold(content: Mapping[str, Any]) -> bool:
    """Whether a file's content uses nothing that came after version 1."""
    problem = content["problem"]
    prior, protocol = problem.get("prior", "uniform"), problem.get("protocol", "gqspi")
    return (
        not content.keys() & {"alternatives", "request"}
        and "displacements" not in content["circuit"]
        and problem.keys() <= _PROBLEM_KEYS
        and problem.get("device", {}).keys() <= _DEVICE_KEYS
        and problem.get("signal", "displacement") in _SIGNALS
        and protocol in _PROTOCOLS
        and (protocol != "free" or content["degree"] <= _MAX_FREE_DEGREE)
        and (
            prior.partition(":")[0] in ("uniform", "gaussian")
            if isinstance(prior, str)
            else set(prior) in _PRIOR_TABLES
        )
    )


def split_status(method: str) -> tuple[str, Status]:
    """The method without its endings, and the status that they give."""
    status: Status = "complete"
    for candidate, ending in STATUS_ENDINGS.items():
        if ending in method:
            method, status = method.replace(ending, ""), candidate
    return method, status
