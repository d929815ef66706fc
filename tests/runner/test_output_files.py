"""An export of several files writes all of them or none."""

import os

import pytest

import gqspi_compile as gq
from gqspi_compile.runner.output_files import write_together


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_companions_stand_beside_the_main_file(tmp_path):
    beside = write_together(tmp_path / "run.seqc", "play", {"i.csv": "1", "q.csv": b"2"}, [])
    assert beside == [tmp_path / "i.csv", tmp_path / "q.csv"]
    assert contents(tmp_path) == {"run.seqc": b"play", "i.csv": b"1", "q.csv": b"2"}


@pytest.mark.parametrize(
    ("name", "cause"),
    [("design.csv", "also an input"), ("../up.csv", "plain name"), ("RUN.seqc", "plain name")],
)
def test_a_companion_replaces_no_input_and_stays_in_the_folder(name, cause, saved, tmp_path):
    source = saved("mine", "design.csv")
    with pytest.raises(gq.InputError, match=cause):
        write_together(tmp_path / "run.seqc", "play", {"i.csv": "1", name: "2"}, [source])
    assert contents(tmp_path) == {"design.csv": b"mine"}


def test_a_failure_at_the_last_file_restores_the_others(saved, tmp_path, monkeypatch):
    main, replace = saved("old program", "run.seqc"), os.replace
    saved("old wave", "i.csv")
    before = contents(tmp_path)

    def failing(source, target):
        if target == main:
            raise OSError("the disk is gone")
        replace(source, target)

    monkeypatch.setattr(os, "replace", failing)
    with pytest.raises(OSError, match="disk"):
        write_together(main, "new", {"i.csv": "new", "q.csv": "new"}, [])
    assert contents(tmp_path) == before
