"""Files that openpyxl, PyArrow, pandas, QCoDeS and h5py write, or hold open."""

import gzip
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest

import gqspi_compile as gq
from gqspi_compile.files import formats
from gqspi_compile.problem.classes_file import read_classes

from shot_counts import count

BITS = np.array([0, 0, 1, 0, 0, 0, 0, 1, 0, 1])


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.fixture
def database(saved):
    packed = Path(__file__).parent / "samples" / "qcodes.db.gz"
    return saved(gzip.decompress(packed.read_bytes()), "runs #1.db")


def test_a_workbook_with_titles_and_several_sheets(tmp_path):
    shots = [[n, bool(bit), "a; b,\nc"] for n, bit in enumerate(BITS.tolist())]
    titled = [["Cooldown 3"], [], ["shot", "state", "note"], *shots]
    assert count(workbook(tmp_path / "a", run=titled)) == (7, 3)
    path = workbook(tmp_path / "a", run=titled, volts=[["V"], [1.125], [500], [0.25]])
    with pytest.raises(gq.InputError, match=r"--dataset run \(the bit is 0 in 7 of 10"):
        count(path)
    assert count(path, dataset="volts", threshold=2) == (2, 1)
    with pytest.raises(gq.InputError, match=r"line 14: '' is not an outcome"):
        count(workbook(tmp_path / "a", run=[*titled, [10, "=B13"]]))
    classes = [[None, "beta", "label"], [None, 1.125, "inside"], [None, 500, "outside"]]
    assert read_classes(workbook(tmp_path / "a", c=classes)).values.tolist() == [1.125, 500]


def test_parquets_categories_nulls_index_and_lists(tmp_path):
    levels = pd.Categorical([*np.array(["g", "e"])[BITS], None])
    frame = pd.DataFrame({"state": levels}, index=np.arange(11) ** 2)
    frame.to_parquet(tmp_path / "a", row_group_size=4)
    assert count(tmp_path / "a") == (7, 3)
    pd.DataFrame({"alpha": [0, 1], "state": [BITS, 1 - BITS]}).to_parquet(tmp_path / "a")
    assert count(tmp_path / "a", select="alpha=1") == (3, 7)


def test_a_record_may_hold_a_trace_beside_its_bit():
    records = np.zeros(10, [("state", "u1"), ("trace", "f4", (30,))])
    records["state"] = BITS
    assert count(records) == (7, 3)


@pytest.mark.parametrize(
    ("text", "options", "truth"),
    [
        (pd.Series(BITS).to_json(), {}, (7, 3)),
        (pd.DataFrame({"q0": BITS}).iloc[2:].to_json(), {}, (5, 3)),
        (pd.DataFrame({"shot": [1, 2], "state": [1, 1]}).to_json(), {}, (0, 2)),
        (pd.DataFrame({"shot": [1, 2], "n": [1, 21]}).to_json(), {"threshold": 5}, (1, 1)),
        (pd.DataFrame({"I": BITS - 0.5}).to_json(), {"threshold": 0}, (7, 3)),
        (pd.Series(BITS).value_counts().to_frame().to_json(), {}, (7, 3)),
        ('{"state": {"0": 1, "1": 1}}', {"counts": "none"}, (0, 2)),
        ('{"state": {"0": 1, "1": 1}}', {"counts": "state"}, (1, 1)),
        ('{"counts": {"0": 90.0, "1": 10.0}}', {}, (90, 10)),
        ('{"counts": {"0": 80.0, "1": 9.0, "20": 11.0}}', {"threshold": 5}, (89, 11)),
        ('{"a": {"0": 9.0, "1": 1.0}, "b": {"0": 2.0, "1": 8.0}}', {"dataset": "b"}, (2, 8)),
        (pd.DataFrame({"state": [1.0, 1.0]}).to_json(), {}, (0, 2)),
        ('{"data": {"0": 9, "1": 3, "2": 5, "3": 1, "4": 2}}', {"bit_order": "jaqal"}, (16, 4)),
    ],
)
def test_pandas_json_is_told_from_counts(text, options, truth, saved):
    assert count(saved(text), **options) == truth


def test_whole_readings_that_could_be_a_histogram_are_refused(saved):
    with pytest.raises(gq.InputError, match="counts by outcome, or pandas' values by row"):
        count(saved('{"histogram": {"0": 80.0, "1": 9.0}}'), threshold=0.5)


def test_json_that_could_be_either_is_refused(saved):
    with pytest.raises(gq.InputError, match=r"--counts state .*--counts none"):
        count(saved('{"state": {"0": 1, "1": 1}}'))


def test_the_runs_of_a_qcodes_database(database):
    before = database.read_bytes()
    with pytest.raises(gq.InputError, match=r"--dataset bits/1 \(the bit is 0 in 7 of 10"):
        count(database)
    assert count(database, dataset=1) == count(database, dataset="state") == (7, 3)
    assert count(database, dataset="quadratures", column="Q", threshold=1e-3) == (6, 3)
    assert count(database, dataset="sweep", select="alpha=1.5") == (3, 7)
    with pytest.raises(gq.InputError, match="'alpha' varies"):
        count(database, dataset="sweep")
    assert count(database, dataset=4, references=("prepared=g", "prepared=e")) == (7, 3)
    assert (database.read_bytes(), list(database.parent.iterdir())) == (before, [database])


def test_the_new_formats_keep_to_the_limit_unpacked(tmp_path, monkeypatch, database):
    pd.DataFrame({"state": np.zeros(10**5, bool)}).to_parquet(tmp_path / "a")
    far = openpyxl.Workbook()
    far.active["A1"], far.active["XFD20"] = "state", 0
    far.save(tmp_path / "b")
    monkeypatch.setattr(formats.datasets, "MAX_UNPACKED", 10**5)
    for path in (tmp_path / "a", tmp_path / "b"):
        with pytest.raises(gq.InputError, match=r"unpacks to .* past the limit of 100,000"):
            count(path)
    monkeypatch.setattr(formats.datasets, "MAX_UNPACKED", 200)
    with pytest.raises(gq.InputError, match="past the limit of 200"):
        count(database, dataset="sweep", select="alpha=0")


@pytest.mark.parametrize(
    ("module", "extra"), [("openpyxl", "excel"), ("pyarrow.parquet", "parquet")]
)
def test_a_missing_library_is_named_by_its_extra(module, extra, tmp_path, monkeypatch):
    workbook(tmp_path / "excel", run=[[0]])
    pd.DataFrame({"state": BITS}).to_parquet(tmp_path / "parquet")
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(gq.InputError, match=rf"pip install 'gqspi-compile\[{extra}\]'"):
        count(tmp_path / extra)


@pytest.mark.parametrize("start", [b"PAR1\0", b"CDF\x01", b"SQLite format 3\0", b"PK\x03\x04"])
def test_a_damaged_file_is_refused_as_its_format(start, saved):
    with pytest.raises(gq.InputError, match="is not a readable"):
        count(saved(start + bytes(range(200))))


def test_hdf5_that_the_caller_holds_open(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["run/state"] = BITS
        assert count(file) == count(file["run"]) == count(file["run/state"]) == (7, 3)
        assert count(path) == (7, 3)
        assert file["run/state"][2] == 1
    with pytest.raises(gq.InputError, match="closed"):
        count(file)


def test_hdf5_that_another_process_is_writing(tmp_path):
    script = (
        "import h5py\nfile = h5py.File('a.h5', 'w', libver='latest')\n"
        "state = file.create_dataset('state', (0,), 'u1', maxshape=(None,))\n"
        "file.swmr_mode = True\nstate.resize((3,))\nstate[:] = 0, 0, 1\nstate.flush()\n"
        "print(flush=True)\ninput()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, **pipes) as writer:
        writer.stdout.readline()
        assert count(tmp_path / "a.h5") == (2, 1)
        writer.communicate(b"\n")


def test_a_filter_that_is_not_installed_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "hdf5plugin", None)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        state = file.create_dataset("s", (4,), "u1", compression=32015, allow_unknown_filter=True)
        state.id.write_direct_chunk((0,), b"packed")
    with pytest.raises(gq.InputError, match="filter Zstandard"):
        count(tmp_path / "a.h5")


@pytest.mark.parametrize("fields", [[], [("timestamp", "i8", (5,))]])
def test_quas_buffered_streams(fields, tmp_path):
    def stream(values):
        saved = np.zeros(4, [("value", "f8", (5,)), *fields])
        saved["value"] = np.tile(values, 2).reshape(4, 5)
        for name, *_ in fields:
            saved[name] = 4000 * np.arange(20).reshape(4, 5)
        return saved

    np.save(tmp_path / "a.npy", stream(BITS))
    assert count(tmp_path / "a.npy") == (14, 6)
    np.savez(tmp_path / "a.npz", I=stream(BITS + 0.5), Q=stream(0.5 - BITS))
    known = [np.tile(centre, 9) for centre in (0.5 + 0.5j, 1.5 - 0.5j)]
    assert count(tmp_path / "a.npz", iq="I,Q", references=known) == (14, 6)
    assert count(tmp_path / "a.npz", dataset="Q", threshold=0) == (6, 14)
