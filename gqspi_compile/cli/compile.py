"""`gqspi compile`."""

import json
from typing import Any

import click

from ..options import PROBLEM_OPTIONS
from .shared import (
    check_output,
    given,
    is_design,
    json_option,
    output_option,
    problem_options,
    show_figures,
)


@click.command("compile")
@click.argument("problem_file", metavar="[PROBLEM.toml]", required=False)
@problem_options(*PROBLEM_OPTIONS)
@click.option("--shots", metavar="N", help="Also predict the error of a decision from N shots.")
@click.option(
    "--shots-for", metavar="E", help="Also find the fewest shots whose error is at most E."
)
@output_option("DESIGN.json", "Where to save the design.", required=False)
@json_option
def compile_command(
    problem_file: str | None, shots: str | None, shots_for: str | None, output: str | None,
    as_json: bool, **options: Any,
) -> None:  # fmt: skip
    """Find the best circuit for a problem.

    Options override the file's keys. Given a design file, compile its problem again.
    """
    from ..analysis import inference
    from ..design import Design, compile

    if output is not None:
        check_output(output, problem_file, options["prior"], options["device"])
    count = None if shots is None else inference.checked_shots(shots)
    target = None if shots_for is None else inference.checked_target(shots_for)
    again = problem_file is not None and is_design(problem_file)
    design = compile(
        Design.load(str(problem_file)).problem if again else problem_file, **given(options)
    )
    several: dict[str, Any] = {}
    if count is not None:
        several |= {"shots": count, "error_after_shots": design.error_after(count)}
    if target is not None:
        several |= {"shots_for": target, "shots_needed": design.shots_needed(target)}
    text = json.dumps(design.to_dict() | several, allow_nan=False) if as_json else str(design)
    if output is not None:
        design.save(output)
    click.echo(text)
    if several and not as_json:
        show_figures("several shots", several)
