"""Small transformations from circuit to circuit, one to a file."""

from .compensate_turns import compensate_turns
from .dephasing import add_dephasing, add_gate_turns
from .detune import detune
from .echo import to_echoed
from .lower import as_run, lower
from .merge_rotations import merge_rotations
from .noise import add_noise
from .signal_phase import with_signal_phase
from .split_kicks import split_kicks
from .to_axis import to_axis
from .virtual_z import virtual_z

__all__ = [
    "add_dephasing",
    "add_gate_turns",
    "add_noise",
    "as_run",
    "compensate_turns",
    "detune",
    "lower",
    "merge_rotations",
    "split_kicks",
    "to_axis",
    "to_echoed",
    "virtual_z",
    "with_signal_phase",
]
