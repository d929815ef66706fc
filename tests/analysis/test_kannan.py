"""The example's cat has the closed form that its authors give, at every order."""

import runpy

import pytest

from cases import EXAMPLES


def test_the_cat_meets_its_closed_form():
    example = runpy.run_path(EXAMPLES / "kannan.py")
    cats = {k: example["cat"](k) for k in range(2, 11)}
    assert cats[4][1] == pytest.approx(0.3102, abs=1e-4)
    for design, closed_form in cats.values():
        assert design.p_err == pytest.approx(closed_form, abs=1e-8)
