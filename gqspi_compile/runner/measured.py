"""Decide from shots that were measured."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from ..analysis.inference import checked_shot_phase
from ..design import Design
from ..files.shot_options import ShotOptions
from ..files.shots import count_shots
from ..files.text import PathLike
from .arguments import checked_design
from .decision import Decision, decision_from


def decide(
    design: Design,
    shots: PathLike | Mapping[str, Any] | ArrayLike,
    *,
    column: str | int | None = None,
    counts: str | int | None = None,
    dataset: str | None = None,
    threshold: float | None = None,
    header: bool | None = None,
    transpose: bool | None = None,
    decimal: str | None = None,
    bit_order: str | None = None,
    qubit: int | None = None,
    zero: str | None = None,
    one: str | None = None,
    shot_phase: str | None = None,
) -> Decision:
    """Decide from shots of one signal: a file, a mapping of counts, or an array of bits.

    Shots that could be read in two ways are refused, with the keyword that picks each. The
    result's `reading` says how they were read. The design's readout error is allowed for.

    Args:
        design: The design that was run.
        shots: A file's path, a mapping of counts, a data frame, or an array.
        column: The column of outcomes, by name or from 1, or "all" if every entry is a shot.
        counts: The column that says how many shots a row stands for, or "none".
        dataset: Which array or result to read, in a file that holds several.
        threshold: A reading above this, such as a photon count or a voltage, is the bit 1.
        header: Whether the first row of a text names its columns.
        transpose: Whether the rows are to be read as columns.
        decimal: "point" or "comma": the decimal mark. The other may then group thousands.
        bit_order: "jaqal", "braket" or "qiskit": whose order a key of several bits has.
        qubit: Which qubit of such a key holds the answer, from 0.
        zero: The labels that mean the bit 0, separated by commas.
        one: The labels that mean the bit 1.
        shot_phase: For several shots of a complex signal, "fixed" or "fresh" at each shot.

    >>> design = gq.compile(band=(-50, 50), kappa=0.01, degree=2)
    >>> result = gq.decide(design, [0, 21, 1, 0, 0], threshold=5)
    >>> result.shots, result.reading.threshold
    (5, 5.0)
    """
    checked_shot_phase(checked_design(design).problem, shot_phase, 1)  # A slip, before any reading.
    options = ShotOptions(
        column=column, counts=counts, dataset=dataset, threshold=threshold, header=header,
        transpose=transpose, decimal=decimal, bit_order=bit_order, qubit=qubit, zero=zero, one=one,
    )  # fmt: skip
    found, reading = count_shots(shots, options)
    decision = decision_from(design, found[design.circuit.inside], sum(found), shot_phase)
    return replace(decision, reading=reading)
