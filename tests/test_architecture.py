"""Imports run one way, and other packages can add backends and exporters."""

import ast
import json
import os
import shutil
import subprocess
import sys

import gqspi_compile as gq
from gqspi_compile.options import PROBLEM_OPTIONS

from cases import ROOT

PIPELINE = [
    "errors", "arrays", "options", "progress", "printing", "workers", "bisection", "files",
    "signals", "device", "problem", "circuit", "pulses", "passes", "simulation", "solver",
    "analysis", "design", "runner", "sweep", "report", "cli", "__main__", "__init__",
]  # fmt: skip


def test_imports_follow_the_pipeline():
    for path in (ROOT / "gqspi_compile").rglob("*.py"):
        parts = path.relative_to(ROOT / "gqspi_compile").with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if not isinstance(node, ast.Import | ast.ImportFrom):
                continue
            names = [node.module] if getattr(node, "module", None) else [n.name for n in node.names]
            for name in (name.partition(".")[0] for name in names):
                assert "qiskit" not in name, path
                assert "backends" not in name, path
                if getattr(node, "level", 0) == len(parts):
                    assert PIPELINE.index(name) <= PIPELINE.index(parts[0]), (path, name)


def test_every_problem_key_is_an_option_and_every_public_name_loads():
    assert {gq.Problem.aliases.get(key, key) for key in PROBLEM_OPTIONS} == set(
        gq.Problem.model_fields
    )
    assert all(getattr(gq, name).__doc__ for name in gq.__all__)


def test_a_plugin_package_adds_a_backend_and_an_exporter(paper_file, tmp_path):
    source = shutil.copytree(ROOT / "tests" / "plugin", tmp_path / "source")
    install = [
        "pip",
        "install",
        "-q",
        "--no-index",
        "--no-build-isolation",
        "--no-deps",
        "--target",
    ]
    subprocess.run([sys.executable, "-m", *install, tmp_path / "site", source], check=True)

    def gqspi(*arguments):
        command = [sys.executable, "-m", "gqspi_compile", *arguments, "--json"]
        environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
        return json.loads(subprocess.check_output(command, env=environment, cwd=tmp_path))

    assert (
        gqspi("run", paper_file, "--backend", "bench", "--beta", "0", "--shots", "9")["decision"]
        == "inside"
    )
    assert gqspi("export", paper_file, "--format", "kicks", "-o", "kicks.txt")["lines"] == 26
    assert (tmp_path / "kicks.txt").read_text().split() == [str(1 / 2048)] * 26
