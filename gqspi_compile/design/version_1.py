"""What version 1 of the design file can say. Release 0.1 reads no more, so this never changes."""

from collections.abc import Mapping
from typing import Any

from ..analysis.evaluation import Status
from ..problem import Problem

STATUS_ENDINGS: dict[Status, str] = {
    "interrupted": " (interrupted)",
    "moved": " (compiled for other conditions)",
}
"""Version 1 has no key for the status, and gives it as an ending of the method."""

_DEVICE_KEYS = {
    "name", "entangler", "max_kick", "entangler_time", "rotation_time", "signal_time",
    "oscillator_t1", "oscillator_t2", "heating_rate", "qubit_t1", "qubit_t2", "readout_0_as_1",
    "readout_1_as_0", "turn_per_gate",
}  # fmt: skip


def can_hold(problem: Problem, content: Mapping[str, Any]) -> bool:
    """Whether a file's content uses nothing that came after version 1."""
    return (
        not problem.needs_format_2
        and content["problem"].get("device", {}).keys() <= _DEVICE_KEYS
        and not content.keys() & {"alternatives", "request"}
        and "displacements" not in content["circuit"]
    )


def split_status(method: str) -> tuple[str, Status]:
    """The method without its endings, and the status that they give."""
    status: Status = "complete"
    for candidate, ending in STATUS_ENDINGS.items():
        if ending in method:
            method, status = method.replace(ending, ""), candidate
    return method, status
