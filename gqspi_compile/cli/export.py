"""`gqspi export`."""

import json
from typing import Any

import click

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
    figures = export(design_from(source, options), output, format=name, beta=beta, protect=inputs)
    if as_json:
        click.echo(json.dumps(figures))
    else:
        written = ", ".join([output, *figures.pop("files", ())])
        show_figures(f"wrote {written}", figures)
