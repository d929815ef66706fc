"""The examples run, the docs' code prints what they show, and their links lead somewhere."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys

import pytest

from cases import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NUMBER = re.compile(r"-?\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?")
by_name = {"ids": lambda path: path.name}


@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("*.py")), **by_name)
def test_the_examples_run(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(script)
    assert capsys.readouterr().out


def assert_shown(shown, printed):
    """Each shown line is printed, in the same words and with nearly the same numbers."""

    def words(line):
        return NUMBER.sub("#", " ".join(line.split()))

    def numbers(line):
        return [float(number.replace(",", "")) for number in NUMBER.findall(line)]

    for line in filter(lambda line: line.strip() != "...", shown):
        alike = [numbers(other) for other in printed.splitlines() if words(other) == words(line)]
        assert pytest.approx(numbers(line), rel=0.05, abs=1e-4) in alike, (line, printed)


@pytest.mark.parametrize("page", PAGES, **by_name)
def test_the_pages_are_true(page, cli, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    text, namespace = page.read_text("utf-8"), {}
    for link, anchor in re.findall(r"\]\(([^)#:]+)(?:#([^)]+))?\)", text):
        assert (page.parent / link).exists()
        if anchor:
            headings = re.findall(r"^#+ (.+)", (page.parent / link).read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        if language == "python":
            (tmp_path / "block.py").write_text(code, "utf-8")
            namespace = runpy.run_path("block.py", namespace)
        elif language == "toml":
            (tmp_path / code.split()[1]).write_text(code, "utf-8")
        elif language == "console":
            for step in re.split(r"^\$ ", code.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
                command, *shown = step.splitlines()
                status, out, err = cli(*shlex.split(command)[1:])
                assert status == 0, err
                assert_shown(shown, out)


def test_the_reference_has_not_drifted():
    command = [sys.executable, "-X", "utf8", ROOT / "docs" / "make_reference.py"]
    fresh = subprocess.check_output(command, encoding="utf-8")
    assert fresh == (ROOT / "docs" / "reference.md").read_text("utf-8"), "run: make reference"
