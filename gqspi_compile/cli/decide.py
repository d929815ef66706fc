"""`gqspi decide`."""

from typing import Any

import click

from .shared import design_from, json_option, problem_options, show


@click.command("decide")
@click.argument("source", metavar="DESIGN.json")
@click.argument("shots_file")
@click.option("--column", metavar="NAME|N", help="The column of outcomes, by name or from 1.")
@click.option("--zero", metavar="LABELS", help="The labels that mean the bit 0, comma-separated.")
@click.option("--one", metavar="LABELS", help="The labels that mean the bit 1.")
@problem_options("device")
@json_option
def decide_command(source: str, shots_file: str, as_json: bool, **options: Any) -> None:
    """Decide from measured shots: lines, CSV, JSON counts or .npy."""
    from ..runner import decide

    show(decide(design_from(source, options), shots_file, **options), as_json)
