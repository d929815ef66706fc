"""Every public name explains its arguments and has an example, and every example runs."""

import doctest
import inspect
import re
import runpy
from importlib import import_module

import numpy as np
import pytest

import gqspi_compile as gq

from cases import ROOT

# The examples use the quickest designs, some of which are too shallow to be of use.
pytestmark = pytest.mark.filterwarnings("ignore::gqspi_compile.errors.GqspiWarning")

PUBLIC = runpy.run_path(ROOT / "docs" / "make_reference.py")["public_names"]()
PACKAGES = {"gqspi_compile": ROOT / "gqspi_compile", "gqspi_backends": ROOT / "backends"}
MODULES_WITH_EXAMPLES = [
    ".".join([package, *path.relative_to(folder).with_suffix("").parts]).removesuffix(".__init__")
    for package, folder in PACKAGES.items()
    for path in sorted(folder.rglob("*.py"))
    if ">>> " in path.read_text("utf-8")
]


def arguments_of(thing):
    if isinstance(thing, type) and issubclass(thing, BaseException):
        return []
    signature = inspect.signature(thing.__init__ if isinstance(thing, type) else thing)
    return [name for name in signature.parameters if name != "self"]


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_is_explained(name):
    thing = PUBLIC[name]
    text = inspect.cleandoc(thing.__doc__ or "")
    assert text, "it has no docstring"
    if callable(thing):
        assert ">>> " in text, "it has no example"
        labels = " ".join(re.findall(r"^ +([\w*, ]+):", text.partition("Args:")[2], re.MULTILINE))
        explained = set(re.findall(r"\w+", labels))
        if thing is gq.compile:
            explained |= set(arguments_of(gq.Problem))
        assert not set(arguments_of(thing)) - explained, "these arguments are not under Args:"


@pytest.mark.parametrize("module", MODULES_WITH_EXAMPLES)
def test_the_examples_print_what_they_show(module, tmp_path, monkeypatch):
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for example in doctest.DocTestFinder().find(import_module(module), globs={"gq": gq, "np": np}):
        (folder := tmp_path / example.name).mkdir()
        monkeypatch.chdir(folder)
        example.globs = vars(import_module(module)) | example.globs
        runner.run(example)
    failed, tried = runner.summarize(verbose=False)
    assert (failed, tried > 0) == (0, True)
