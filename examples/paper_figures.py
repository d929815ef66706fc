"""Redraw the paper's figures, as three PNG files in the current folder."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import gqspi_compile as gq
from gqspi_compile.report import save_figure

HERE = Path(__file__).parent
STYLES = [("#E69F00", ":"), ("#CC79A7", "-."), ("#009E73", "--"), ("#56B4E9", "-"), ("black", "-")]


def draw_responses(problem_file: str, degrees: list[int], picture: str) -> None:
    axes = Figure(figsize=(7.5, 4), layout="constrained").add_subplot()
    for degree, (color, line) in zip(degrees, STYLES[-len(degrees) :], strict=True):
        design = gq.compile(HERE / problem_file, degree=degree, offset=0)
        betas = np.linspace(*design.problem.support, 800)
        label = f"d = {degree}, error {design.p_err:.3f}"
        axes.plot(betas, design.response(betas), color=color, ls=line, label=label)
    for low, high in design.problem.bands:
        axes.axvspan(low, high, color="#eeeeee", zorder=0)
    axes.set(xlabel="signal β (bands shaded)", ylabel='P("inside")', xlim=design.problem.support)
    axes.figure.legend(loc="outside right center", frameon=False)
    save_figure(axes, picture)


def draw_scaling(picture: str) -> None:
    degrees = np.array([1, 2, 3, 4, 6, 9, 13, 20, 30, 45, 70, 100])
    designs = [gq.compile(HERE / "asymmetric.toml", degree=d, offset=0) for d in degrees]
    errors = np.array([design.p_err for design in designs])
    power, scale = np.polyfit(np.log(degrees), np.log(errors), 1)
    d, anchor = degrees[2:], errors[6]

    axes = Figure(figsize=(6, 4.2), layout="constrained").add_subplot()
    axes.loglog(degrees, errors, "o", color="#0072B2", label="compiled")
    axes.loglog(degrees, [design.lower_bound for design in designs], "k-", lw=1, label="bound")
    for (color, line), label, trend in zip(
        STYLES[:3],
        ("1/d", f"1/d^{-power:.2f}, fitted", "log(d)/d"),
        (anchor * 13 / d, np.exp(scale) * d**power, anchor * np.log(d) / d * 13 / np.log(13)),
        strict=True,
    ):
        axes.loglog(d, trend, color=color, ls=line, label=label)
    axes.set(xlabel="degree d", ylabel="error per shot")
    axes.legend(frameon=False)
    save_figure(axes, picture)


draw_responses("asymmetric.toml", [1, 3, 6, 9, 13], "responses.png")
draw_scaling("error_against_degree.png")
draw_responses("two_bands.toml", [9, 13, 15], "two_bands.png")
print("wrote responses.png, error_against_degree.png and two_bands.png")
