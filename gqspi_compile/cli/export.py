"""`gqspi export`."""

import json
from typing import Any

import click

from ..errors import warn
from .shared import (
    check_output,
    design_from,
    json_option,
    output_option,
    problem_options,
    show_figures,
)


@click.command("export")
@click.argument("source", metavar="DESIGN.json")
@click.option(
    "--format",
    "name",
    metavar="F",
    required=True,
    help="Gates: qasm3, qasm2, qpy, jaqal or ecd. Pulses: waveforms, openpulse or seqc.",
)
@click.option(
    "--beta",
    metavar="B",
    help="Write in this signal, in the design's units. Otherwise it stays open.",
)
@problem_options("device")
@output_option("FILE", "The file to write.")
@json_option
def export_command(
    source: str, name: str, beta: Any, output: str, as_json: bool, **options: Any
) -> None:
    """Write the circuit for another tool or for hardware."""
    from ..runner import export

    inputs = [path for path in (source, options["device"]) if path]
    check_output(output, *inputs)
    design = design_from(source, options)
    figures = export(design, output, format=name, beta=beta, protect=inputs)
    if design.status == "moved" and design.executed.pulsed_on is not None:
        warn(
            "these gates were not found for this device's pulses, and can err much more on it; "
            "gqspi show with the same --device gives the error, and compiling for it may do better"
        )
    if as_json:
        click.echo(json.dumps(figures))
    else:
        written = ", ".join([output, *figures.pop("files", ())])
        show_figures(f"wrote {written}", figures)
