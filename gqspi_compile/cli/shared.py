"""The options and steps that several commands share."""

from __future__ import annotations

import json
import os
import re
import shutil
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError, warn
from ..options import Option, options_of
from ..progress import bar_cleared

if TYPE_CHECKING:
    from ..design import Design

CONDITIONS = ("device", "dephasing", "dephasing_mode", "dephasing_draw")


def _flags(options: list[Option]) -> Callable[[Any], Any]:
    """Gives a command these flags. The value of one that is left out is None or ()."""

    def decorate(command: Any) -> Any:
        for option in reversed(options):
            shape: dict[str, Any] = {"is_flag": True, "default": None}
            if option.metavar:
                count = len(option.metavar.split())
                shape = {
                    "metavar": option.metavar,
                    "nargs": count,
                    "multiple": option.is_repeatable,
                }
            command = click.option(option.flag, help=option.text, **shape)(command)
        return command

    return decorate


def problem_options(*keys: str) -> Callable[[Any], Any]:
    """The flags of these keys. With none named, all the flags of a problem."""
    options = options_of("problem")
    return _flags([options[key] for key in keys or options if options[key].flag])


def reading_options(command: Any) -> Any:
    """The flags that say how to read a file of shots, which are the keywords of `ShotOptions`."""
    return _flags(list(options_of("reading").values()))(command)


def output_option(metavar: str, text: str, required: bool = True) -> Callable[[Any], Any]:
    return click.option("-o", "--output", metavar=metavar, required=required, help=text)


shot_phase_option = click.option(
    "--shot-phase",
    metavar="fixed|fresh",
    help="For several shots of a complex signal: whether its phase stays, or is new at each shot.",
)
played_on_option = click.option(
    "--played-on",
    metavar="DEVICE",
    help="Play the design's own waveforms on this device, with no sample changed.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


def given(options: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value not in (None, ())}


def echo(text: str, *, err: bool = False) -> None:
    with bar_cleared():
        click.echo(text, err=err)  # noqa: TID251


def show(result: Any, as_json: bool) -> None:
    if as_json:
        echo(json.dumps(result.to_dict(), allow_nan=False))
    else:
        show_text(str(result))


def show_text(table: str) -> None:
    """On a terminal, long rows are wrapped. In a pipe each row stays one line."""
    from ..printing import wrapped

    echo(wrapped(table, shutil.get_terminal_size().columns) if sys.stdout.isatty() else table)


def show_figures(headline: str, figures: dict[str, Any]) -> None:
    from ..printing import as_table, figure, seconds

    def text(key: str, value: Any) -> str:
        if not isinstance(value, float):
            return str(value)
        if key == "beta":  # It was typed, and is no result.
            return f"{value:.6g}"
        if key.endswith(("_full_scale", "sample_rate")):
            return f"{value / 1e6:.6g} MHz"
        return seconds(value) if key == "duration" else figure(value)

    rows = [(key.replace("_", " "), text(key, value)) for key, value in given(figures).items()]
    show_text(as_table(headline, rows))


def check_output(output: str, *inputs: str | None) -> None:
    """Refuse an output that would replace an input, or a file that a problem among them names."""
    from ..files.atomic import check_writable
    from ..files.source import split_source

    sources = [source for source in inputs if source]
    if os.path.exists(output):
        sources += [named for source in sources for named in _files_named_in(source)]
    check_writable(output, (split_source(source)[0] for source in sources))


def _files_named_in(path: str) -> list[str]:
    from ..files.toml import read_toml
    from ..problem.overrides import files_among, with_files_beside

    if not os.path.isfile(path):  # A pipe can be read only once.
        return []
    try:
        file = read_toml(path)
    except InputError:  # It is another kind of file, or its own reader will say what is wrong.
        return []
    return list(files_among(with_files_beside(file.values, file.path.parent)).values())


def _text_of(path: str) -> str:
    from ..design.store import MAX_BYTES
    from ..files.text import read_text

    return read_text(path, limit=MAX_BYTES).lstrip()


def is_problem(path: str) -> bool:
    """Whether a line of the file sets a key, as in TOML."""
    return bool(re.search(r"""^[\w \t"'.-]++=""", _text_of(path), re.MULTILINE))


def is_design(path: str) -> bool:
    """The content decides. The name only chooses the message for a file that is neither kind."""
    return _text_of(path).startswith("{") or (
        path.lower().endswith(".json") and not is_problem(path)
    )


def design_from(path: str, options: dict[str, Any]) -> Design:
    """A design file, or a problem file compiled now, under the conditions among `options`."""
    from ..analysis.guessing import guessing_caution
    from ..analysis.remarks import REBUILT, disagreement
    from ..design import Design, compile

    conditions, played_on = conditions_among(options)
    if not is_design(path):
        design = compile(path, **conditions)
        return design if played_on is None else design.played_on(played_on)
    stored = Design.load(path)
    for caution in filter(None, (disagreement(stored), guessing_caution(stored))):
        warn(caution)
    design = stored_under(stored, conditions, played_on)
    if stored.schedule is not None and design.schedule not in (None, stored.schedule):
        warn(REBUILT[0].lower() + REBUILT[1:-1])
    return design


def conditions_among(options: dict[str, Any]) -> tuple[dict[str, Any], str | None]:
    """Takes the conditions, and the device of --played-on, out of a command's options."""
    conditions = given({key: options.pop(key, None) for key in CONDITIONS})
    played_on = options.pop("played_on", None)
    if played_on is not None and "device" in conditions:
        raise InputError(
            "give --device, to build the waveforms anew, or --played-on, to keep them; not both"
        )
    return conditions, played_on


def stored_under(stored: Design, conditions: dict[str, Any], played_on: str | None) -> Design:
    design = stored.under(**conditions)
    if played_on is None:
        return design
    if design.schedule != stored.schedule:
        raise InputError(
            "the waveforms would be built anew to make up for this dephasing, and --played-on "
            "changes no sample; state the turn as the device's oscillator_detuning instead"
        )
    return design.played_on(played_on)
