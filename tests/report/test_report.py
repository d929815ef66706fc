"""The pictures, and the page in a real browser."""

import os
import shlex
import shutil

import numpy as np
import pytest
from matplotlib.figure import Figure

import gqspi_compile as gq
from gqspi_compile import report
from gqspi_compile.circuit import CD, Circuit, Measure, Probe, Signal
from gqspi_compile.circuit.ops import HADAMARD
from gqspi_compile.report.page import command_for
from gqspi_compile.report.wigner import wigner

from cases import HARSH, NONLINEAR, vector_design

TITLE = "<script>document.title = 'run'</script> & $x$"


def test_the_wigner_function_has_its_closed_form():
    kick = CD(0.9 + 0.4j)
    x, p, values = wigner(Circuit((kick, Signal("displacement"), Measure()), 0, Probe(0.5, 0.3)))
    exponent = ((x - 0.9 * np.sqrt(2)) * np.exp(0.3)) ** 2 + (
        (p - 0.4 * np.sqrt(2)) * np.exp(-0.3)
    ) ** 2
    assert values == pytest.approx(np.exp(-exponent / 2) / (2 * np.pi), abs=1e-6)
    x, p, values = wigner(Circuit((HADAMARD, CD(1.5j), Signal("squeeze"), Measure())))
    lobes = sum(np.exp(-(x**2) - (p + sign * 1.5 * np.sqrt(2)) ** 2) for sign in (1, -1))
    assert values == pytest.approx(lobes / (2 * np.pi), abs=1e-6)


def test_plots_draw_the_designs_own_numbers_on_the_given_axes(paper):
    left, right = Figure().subplots(1, 2)
    assert report.plot_response(paper, left) is left
    betas, said = left.lines[0].get_data()
    assert said == pytest.approx(paper.response(betas))
    report.plot_error_against_degree(paper, right, degrees=[3, 9])
    assert right.lines[0].get_ydata() == pytest.approx([0.13624, 0.05150], abs=5e-5)


@pytest.mark.parametrize(
    ("suffix", "magic"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_pictures_are_saved_in_each_format(suffix, magic, cli, paper_file, tmp_path):
    assert cli("plot", paper_file, "--figure", "circuit", "-o", f"c.{suffix}").status == 0
    assert (tmp_path / f"c.{suffix}").read_bytes().startswith(magic)


def test_the_command_on_the_page_reproduces_the_design(cli):
    design = gq.compile(
        band=[("-inf", -5), (1, 30)],
        kappa=0.01,
        degree=2,
        prior="gaussian:1,20",
        title="a 'b'",
        miss_cost=2,
    )
    assert cli(*shlex.split(command_for(design.problem).replace("\\\n", ""))[1:]).status == 0
    assert gq.Design.load("design.json") == design


@pytest.mark.parametrize(
    "case", ["free", {"signal": "quadratic"}, {"signal": "squeeze", "dephasing": 0.1}]
)
def test_every_signal_and_protocol_has_a_page(case, request, tmp_path):
    design = request.getfixturevalue(case) if case == "free" else vector_design(**case)
    gq.write_report(design, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert f"wrong with probability {design.p_err:.5g}, with no lower bound" in page
    assert page.count("<img") == 4


def test_degrees_too_large_to_search_are_left_out_of_the_plot():
    design = gq.compile(
        signal="squeeze", band=(0, 1), range=(-4, 4), kappa=4, theta=[1, 1], phi=[0, 0]
    )
    lines = {line.get_label(): line for line in report.plot_error_against_degree(design).lines}
    assert list(lines["gqspi, quick search"].get_xdata()) == [1]
    assert lines["this design"].get_ydata() == [design.p_err]


def test_degrees_that_cannot_meet_the_cap_are_left_out_of_the_plot():
    options = {"signal": "quadratic", "kappa": 0.5, "offset": 0, "max_false_alarm": 0.3}
    design = gq.compile(**NONLINEAR, **options, degree=8, effort=0.03)
    axes = report.plot_error_against_degree(design, degrees=[1, 2, 8])
    (search,) = (line for line in axes.lines if line.get_label() == "gqspi, quick search")
    assert search.get_xydata().tolist() == [[8, pytest.approx(design.miss_rate)]]


def test_the_page_in_chromium(tmp_path):
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (chromium := next(filter(None, map(shutil.which, names)), None)):
        assert not os.environ.get("GQSPI_REQUIRE_BROWSER"), "Chromium is required but is missing"
        pytest.skip("no Chromium on the PATH, so the page was not tried in a browser")
    from playwright.sync_api import sync_playwright

    gq.write_report(
        vector_design(title=TITLE, device={**HARSH, "name": "<b>lab</b>"}), tmp_path / "page.html"
    )
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        complaints, requests = [], []
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", complaints.append)
        page.on("request", lambda request: requests.append(request.url))
        page.goto((tmp_path / "page.html").as_uri())
        assert page.inner_text("h1") == page.title() == TITLE
        assert page.locator("script, b").count() == 0
        assert page.evaluate("[...document.images].map(i => i.naturalWidth > 100)") == [True] * 5
        for width in (1280, 360):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert complaints == []
        assert [url for url in requests if not url.startswith("data:")] == [page.url]
