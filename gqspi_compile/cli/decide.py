"""`gqspi decide`."""

from typing import Any

import click

from ..errors import InputError
from .shared import (
    check_output,
    design_from,
    given,
    json_option,
    output_option,
    problem_options,
    shot_phase_option,
    show,
)


@click.command("decide")
@click.argument("source", metavar="DESIGN.json")
@click.argument("shots_file")
@click.option(
    "--column",
    metavar="NAME|N|all",
    help="The column of outcomes, by name or from 1. With all, every entry is a shot.",
)
@click.option(
    "--counts",
    metavar="NAME|N|none",
    help="The column that says how many shots a row stands for. With none, each row is one.",
)
@click.option("--dataset", metavar="NAME", help="Which array or result, in a file of several.")
@click.option(
    "--threshold",
    metavar="X",
    help="A reading above X, such as a photon count or a voltage, is the bit 1.",
)
@click.option("--header/--no-header", default=None, help="Whether the first row names the columns.")
@click.option(
    "--transpose/--no-transpose", default=None, help="Whether to read the rows as columns."
)
@click.option(
    "--decimal",
    metavar="point|comma",
    help="The decimal mark. The other one may then group thousands.",
)
@click.option(
    "--bit-order",
    metavar="jaqal|braket|qiskit",
    help="Whose order a key of several bits has: qubit 0 is leftmost, but rightmost in Qiskit.",
)
@click.option("--qubit", metavar="N", help="Which qubit or ion of such a key. Default 0.")
@click.option("--zero", metavar="LABELS", help="The labels that mean the bit 0, comma-separated.")
@click.option("--one", metavar="LABELS", help="The labels that mean the bit 1.")
@shot_phase_option
@click.option("--each", is_flag=True, help="Every shot saw its own signal: decide on each alone.")
@output_option("FILE.csv", "With --each: where to write the decisions.", required=False)
@click.option(
    "--truth",
    metavar="NAME|RE,IM",
    help="With --each: the column of true values or labels, to measure the error rate.",
)
@click.option("--truth-unit", metavar="UNIT", help="Their unit, if there is a calibration.")
@problem_options("device")
@json_option
def decide_command(
    source: str, shots_file: str, each: bool, output: str | None, as_json: bool, **options: Any
) -> None:
    """Decide from measured shots: text, JSON, NumPy, MATLAB or HDF5."""
    from ..runner.each import decide_each
    from ..runner.measured import decide

    if not each:
        if output is not None or given(options).keys() & {"truth", "truth_unit"}:
            raise InputError("-o, --truth and --truth-unit belong to --each; add it")
        design = design_from(source, options)
        return show(decide(design, shots_file, **given(options)), as_json)
    if output is None:
        raise InputError("--each writes a row for each shot; say where with -o FILE.csv")
    if options["shot_phase"] is not None:
        raise InputError("--shot-phase would be ignored with --each, which decides on single shots")
    check_output(output, source, shots_file, options["device"])
    design = design_from(source, options)
    show(decide_each(design, shots_file, output, **given(options)), as_json)
