"""Print the reference page from the code. `make reference` saves it, and a test compares it."""

import dataclasses
import inspect
import re
from collections.abc import Iterator
from typing import Any

import click

import gqspi_compile as gq
from gqspi_backends.bosonic import to_cvcircuit
from gqspi_compile import report, sweep
from gqspi_compile.cli.commands import gqspi
from gqspi_compile.options import PROBLEM_OPTIONS
from gqspi_compile.runner.results import Decision, ShotResult, TrialResult
from gqspi_compile.sweep.plan import Sweep


def table(header: str, rows: list[tuple[str, str]]) -> str:
    lines = [f"| `{name}` | {text} |".replace("auto|", "auto\\|") for name, text in rows]
    return "\n".join([f"| {header} |", "|---|---|", *lines])


def first_paragraph(thing: Any) -> str:
    return " ".join((inspect.getdoc(thing) or "").split("\n\n")[0].split())


def entry(name: str, thing: Any) -> tuple[str, str]:
    if inspect.isfunction(thing) or inspect.ismethod(thing):
        signature = inspect.signature(thing)
        plain = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
        shown = signature.replace(parameters=plain, return_annotation=signature.empty)
        name += re.sub(r"^\(self(, )?", "(", str(shown))
    return name, first_paragraph(thing)


def members(owner: type) -> list[tuple[str, str]]:
    fields = {*getattr(owner, "model_fields", ()), *getattr(owner, "__dataclass_fields__", ())}
    names = [n for n in vars(owner) if not n.startswith(("_", "model_", "aliases"))]
    return [entry(f"{owner.__name__}.{n}", getattr(owner, n)) for n in names if n not in fields]


def keys(record: Any) -> str:
    fields = record.model_fields.items()
    return table(
        "key | meaning", [(k, f.description + " Required." * f.is_required()) for k, f in fields]
    )


def page() -> Iterator[str]:
    yield "# Reference\n\nWritten from the code by `make reference`."
    yield "## Problem options\n\nEach is also a key of a problem file and a keyword of `Problem`."
    options = PROBLEM_OPTIONS.items()
    yield table(
        "option | meaning", [(f"--{k.replace('_', '-')} {m}", text) for k, (m, text) in options]
    )
    yield "## Commands\n\nExit status: 0 done, 2 bad input, 1 anything else."
    for name, command in gqspi.commands.items():
        context = click.Context(command)
        usage = " ".join(command.collect_usage_pieces(context))
        yield f"### `gqspi {name} {usage}`\n\n{' '.join((command.help or '').split())}"
        own = [p for p in command.params if name != "compile" or p.name not in PROBLEM_OPTIONS]
        records = [record for p in own if (record := p.get_help_record(context))]
        yield table(
            "option | meaning", [(flag.replace("|", "\\|"), text) for flag, text in records]
        )
    yield f"## Device keys\n\n{keys(gq.Device)}\n\n## Sweep keys\n\n{keys(Sweep)}"
    yield "## Python\n\nFrom `gqspi_compile`:"
    yield table("name | purpose", [entry(name, getattr(gq, name)) for name in gq.__all__])
    yield table(
        "member | purpose", [m for c in (gq.Problem, gq.Device, gq.Design) for m in members(c)]
    )
    for result in (gq.Design, ShotResult, TrialResult, Decision, sweep.Total):
        names = ", ".join(f"`{field.name}`" for field in dataclasses.fields(result))
        yield f"`{result.__name__}` has the fields {names}."
    yield "From `gqspi_compile.report`, `gqspi_compile.sweep` and `gqspi_backends.bosonic`:"
    others = [getattr(report, name) for name in report.__all__]
    others += [sweep.read_totals, sweep.merge_results, to_cvcircuit]
    yield table("name | purpose", [entry(function.__name__, function) for function in others])


print("\n\n".join(page()))
