"""The commands. Each imports what it needs when it runs, so that `--help` is quick."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError
from ..options import DEFAULT_BACKEND, PROBLEM_OPTIONS

if TYPE_CHECKING:
    from ..design import Design

_CONDITIONS = ("device", "dephasing", "dephasing_mode", "dephasing_draw")
_FIGURES = ("response", "error-against-degree", "circuit", "wigner", "error-budget")


def _problem_options(*keys: str) -> Callable[[Any], Any]:
    def decorate(command: Any) -> Any:
        for key in reversed(keys):
            metavar, text = PROBLEM_OPTIONS[key]
            shape: dict[str, Any] = {
                "nargs": 2 if metavar == "LO HI" else 1,
                "multiple": key == "band",
            }
            command = click.option(
                f"--{key.replace('_', '-')}", metavar=metavar, help=text, **shape
            )(command)
        return command

    return decorate


def _output(metavar: str, text: str, required: bool = True) -> Callable[[Any], Any]:
    return click.option("-o", "--output", metavar=metavar, required=required, help=text)


_as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


def _given(options: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value not in (None, ())}


def _show(result: Any, as_json: bool) -> None:
    click.echo(json.dumps(result.to_dict(), allow_nan=False) if as_json else str(result))


def _show_figures(headline: str, figures: dict[str, Any]) -> None:
    from ..printing import as_table

    rows = [
        (
            key.replace("_", " "),
            f"{value:.6g}{' s' * (key == 'duration')}" if isinstance(value, float) else str(value),
        )
        for key, value in _given(figures).items()
    ]
    click.echo(as_table(headline, rows))


def _check_output(output: str, *inputs: str | None) -> None:
    from ..files.atomic import check_writable

    check_writable(output)
    for path in inputs:
        if (
            path
            and os.path.exists(output)
            and os.path.exists(path)
            and os.path.samefile(path, output)
        ):
            raise InputError(
                f"{output}: is also an input, which would be lost; choose another name"
            )


def _is_design(path: str) -> bool:
    from ..design.store import MAX_BYTES
    from ..files.text import read_text

    return path.lower().endswith(".json") or read_text(path, limit=MAX_BYTES).lstrip().startswith(
        "{"
    )


def _design(path: str, options: dict[str, Any]) -> Design:
    """A design file, or a problem file compiled now, under the conditions among `options`."""
    from ..design import Design, compile

    conditions = _given({key: options.pop(key, None) for key in _CONDITIONS})
    return (
        Design.load(path).under(**conditions) if _is_design(path) else compile(path, **conditions)
    )


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="gqspi-compile")
def gqspi() -> None:
    """Compile and run single-shot decisions on a qubit and an oscillator.

    Numbers may be plain arithmetic in pi and kappa, such as '-pi/(8*kappa)'.
    """


@gqspi.command("compile")
@click.argument("problem_file", metavar="[PROBLEM.toml]", required=False)
@_problem_options(*PROBLEM_OPTIONS)
@click.option("--shots", metavar="N", help="Also predict the error of a decision from N shots.")
@click.option(
    "--shots-for", metavar="E", help="Also find the fewest shots whose error is at most E."
)
@_output("DESIGN.json", "Where to save the design.", required=False)
@_as_json
def compile_command(
    problem_file: str | None, shots: str | None, shots_for: str | None, output: str | None,
    as_json: bool, **options: Any,
) -> None:  # fmt: skip
    """Find the best circuit for a problem.

    Options override the file's keys. Given a design file, compile its problem again.
    """
    from ..design import Design, compile, inference

    if output is not None:
        _check_output(output, problem_file, options["prior"], options["device"])
    count = None if shots is None else inference.checked_shots(shots)
    target = None if shots_for is None else inference.checked_target(shots_for)
    again = problem_file is not None and _is_design(problem_file)
    design = compile(
        Design.load(str(problem_file)).problem if again else problem_file, **_given(options)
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
        _show_figures("several shots", several)


@gqspi.command("run")
@click.argument("source", metavar="DESIGN.json|PROBLEM.toml")
@click.option("--beta", metavar="B", help="Take shots of this one signal, and decide.")
@click.option("--shots", metavar="N", help="How many, with --beta. Default 1.")
@click.option(
    "--trials", metavar="N", help="Draw N signals from the prior, one shot each. Default 1000."
)
@click.option(
    "--backend",
    metavar="NAME",
    default=DEFAULT_BACKEND,
    help="bosonic-qiskit (default), exact or qutip.",
)
@click.option("--frame", metavar="NAME", help="On bosonic-qiskit: force laboratory or displaced.")
@click.option("--cutoff", metavar="N", help="Force the number of Fock levels. Too few are refused.")
@click.option(
    "--noise-timing", metavar="WHEN", help="On qutip: noise between (default) or during gates."
)
@_problem_options(*_CONDITIONS, "seed")
@_as_json
def run_command(
    source: str, beta: Any, shots: Any, trials: Any, as_json: bool, **options: Any
) -> None:
    """Simulate shots, and report the decision or the error rate."""
    from ..runner import run_shots, run_trials

    if beta is not None and trials is not None:
        raise InputError("give --beta or --trials, not both")
    if beta is None and shots is not None:
        raise InputError("--shots needs --beta; use --trials to draw signals from the prior")
    design = _design(source, options)
    if beta is None:
        _show(
            run_trials(design, trials=1000 if trials is None else trials, **_given(options)),
            as_json,
        )
    else:
        _show(run_shots(design, beta=beta, **_given({"shots": shots, **options})), as_json)


@gqspi.command("export")
@click.argument("source", metavar="DESIGN.json")
@click.option(
    "--format", "name", metavar="F", required=True, help="qasm3, qasm2, qpy, jaqal or ecd."
)
@click.option(
    "--beta", metavar="B", help="Write in a signal of this size. Otherwise it stays open."
)
@_problem_options("device")
@_output("FILE", "The file to write.")
@_as_json
def export_command(
    source: str, name: str, beta: Any, output: str, as_json: bool, **options: Any
) -> None:
    """Write the circuit for another tool or for hardware."""
    from ..runner import export

    _check_output(output, source, options["device"])
    figures = export(_design(source, options), output, format=name, beta=beta)
    if as_json:
        click.echo(json.dumps(figures))
    else:
        _show_figures(f"wrote {output}", figures)


@gqspi.command("decide")
@click.argument("source", metavar="DESIGN.json")
@click.argument("shots_file")
@click.option("--column", metavar="NAME|N", help="The column of outcomes, by name or from 1.")
@click.option("--zero", metavar="LABELS", help="The labels that mean the bit 0, comma-separated.")
@click.option("--one", metavar="LABELS", help="The labels that mean the bit 1.")
@_problem_options("device")
@_as_json
def decide_command(source: str, shots_file: str, as_json: bool, **options: Any) -> None:
    """Decide from measured shots: lines, CSV, JSON counts or .npy."""
    from ..runner import decide

    _show(decide(_design(source, options), shots_file, **options), as_json)


@gqspi.command("report")
@click.argument("source", metavar="DESIGN.json")
@_problem_options("device")
@_output("FILE", "The HTML page to write.")
@_as_json
def report_command(source: str, output: str, as_json: bool, **options: Any) -> None:
    """Write a self-contained page about a design."""
    _check_output(output, source, options["device"])
    if output.lower().endswith((".png", ".svg", ".pdf")):
        raise InputError(f"{output}: a report is an HTML page; use gqspi plot for a picture")
    design = _design(source, options)
    from ..report import write_report

    write_report(design, output)
    click.echo(json.dumps({"output": output}) if as_json else f"wrote {output}")


@gqspi.command("plot")
@click.argument("sources", metavar="RESULTS.csv...|DESIGN.json", nargs=-1, required=True)
@click.option("--x", metavar="KEY", help="For a sweep: the grid key on the horizontal axis.")
@click.option(
    "--figure",
    type=click.Choice(_FIGURES),
    metavar="NAME",
    help=f"For a design: {', '.join(_FIGURES)}.",
)
@_output("FILE", "A .png, .svg or .pdf file.")
def plot_command(sources: tuple[str, ...], x: str | None, figure: str | None, output: str) -> None:
    """Draw a sweep's results, or one picture of a design."""
    from .. import report
    from ..sweep import read_totals

    _check_output(output, *sources)
    report.style.format_of(output)
    if sources[0].lower().endswith((".json", ".toml")):
        if x is not None or len(sources) > 1:
            raise InputError("--x and further files would be ignored for a design; leave them out")
        plot = getattr(report, f"plot_{(figure or 'response').replace('-', '_')}")
        axes = plot(_design(sources[0], {}))
    elif figure is not None:
        raise InputError("--figure would be ignored for a sweep; leave it out")
    else:
        axes = report.plot_sweep(read_totals(*sources), x=x)
    report.save_figure(axes, output)
    click.echo(f"wrote {output}")


@gqspi.command("sweep")
@click.argument("sweep_file", metavar="SWEEP.toml")
@click.option("--workers", metavar="N", help="Local processes. Default: one for each core.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler instead.")
@_output("RESULTS.csv", "The results, to which only what is missing is added.")
@_as_json
def sweep_command(sweep_file: str, output: str, as_json: bool, **options: Any) -> int:
    """Compile and run a grid of problems. The status is 1 if a task failed."""
    from ..sweep import run_sweep

    _check_output(output, sweep_file)
    result = run_sweep(sweep_file, output, **options)
    _show(result, as_json)
    return 1 if result.failed else 0


@gqspi.command("merge")
@click.argument("sources", metavar="RESULTS.csv...", nargs=-1, required=True)
@_output("RESULTS.csv", "The file to create or add to.")
def merge_command(sources: tuple[str, ...], output: str) -> None:
    """Join sweeps' results, counting no shot twice."""
    from ..sweep import merge_results

    totals = merge_results(sources, output)
    click.echo(f"{output}: {len(totals)} tasks, {sum(total.trials for total in totals):,} trials")
