"""Shots on named and unnamed axes: what is selected, what is pooled, and what is dropped."""

import json
import shlex

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import gqspi_compile as gq
from gqspi_compile.files import formats, table
from gqspi_compile.files.shot_options import ShotOptions
from gqspi_compile.runner.rows import counts_by_row

from shot_counts import count

BITS = np.array([0, 0, 1, 0, 0, 0, 0, 1, 0, 1])


def tallied(bits):
    return int(np.sum(bits == 0)), int(np.sum(bits == 1))


def random_dataset(rng):
    """Bits with some rejected, on the axes qubit, beta, run and shot in any order."""
    coords = {"qubit": ["q1", "q2", "q3"], "beta": [-0.5, 0.1 + 0.2]}
    sizes = {"qubit": 3, "beta": 2, "run": rng.integers(1, 4), "shot": rng.integers(9, 30)}
    dims = rng.permutation(list(sizes)).tolist()
    bits = rng.choice([0, 1, np.nan], [sizes[dim] for dim in dims], p=[0.6, 0.3, 0.1])
    return xr.Dataset({"state": (dims, bits)}, coords)


def as_netcdf(engine, **more):
    return lambda data, path: data.to_netcdf(path, engine=engine, **more) or path


def as_frame(write):
    return lambda data, path: write(data.to_dataframe().reset_index(), path) or path


FORMS = {
    "Dataset": lambda data, _: data,
    "DataArray": lambda data, _: data.state,
    "netCDF-4": as_netcdf("h5netcdf"),
    "chunked": as_netcdf("h5netcdf", encoding={"state": {"zlib": True, "chunksizes": (1,) * 4}}),
    "classic netCDF": as_netcdf("scipy"),
    "indexed frame": lambda data, _: data.to_dataframe(),
    "Series": lambda data, _: data.state.to_series(),
    "CSV": as_frame(lambda frame, path: frame.to_csv(path, na_rep="NaN")),
    "JSON": as_frame(pd.DataFrame.to_json),
    "Parquet": as_frame(pd.DataFrame.to_parquet),
    "Excel": as_frame(lambda frame, path: frame.to_excel(path, na_rep="NaN", engine="openpyxl")),
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("form", FORMS)
def test_every_format_selects_what_xarray_selects(form, seed, tmp_path, monkeypatch):
    monkeypatch.setattr(table, "BLOCK_ROWS", 50)
    data = random_dataset(np.random.default_rng([seed, *form.encode()]))
    source = FORMS[form](data, tmp_path / "shots.xlsx")
    truth = tallied(data.state.sel(qubit="q2").isel(beta=1).values)
    assert count(source, select={"qubit": "q2", "beta": 0.3}) == truth
    with pytest.raises(gq.InputError, match=r"'qubit' varies.*--select qubit=q2 \(the bit is 0 in"):
        count(source, select="beta=0.3")
    with pytest.raises(gq.InputError, match=r"'beta' varies.*--select beta=-0.5.*--each"):
        count(source, select="qubit=q2")
    assert count(source, pool=["qubit", "beta"]) == tallied(data.state.values)
    rows, own = counts_by_row(source, ShotOptions(select="qubit=q3")), data.state.sel(qubit="q3")
    assert (rows.name, rows.coordinate.tolist()) == ("beta", pytest.approx([-0.5, 0.3]))
    assert rows.ones.tolist() == own.sum(["run", "shot"]).values.tolist()
    assert rows.shots.tolist() == own.count(["run", "shot"]).values.tolist()
    assert rows.dropped.sum() == own.isnull().sum()


def test_an_axis_of_unknown_meaning_is_pooled_only_if_it_is_the_only_one_or_stated():
    assert count(xr.DataArray(BITS, dims="Schuss")) == (7, 3)
    swept = xr.DataArray([BITS, BITS], dims=("delay", "shot"))
    with pytest.raises(gq.InputError, match=r"--select delay=1 .*--pool delay"):
        count(swept)
    assert (count(swept, select="delay=1"), count(swept, pool="delay")) == ((7, 3), (14, 6))
    with pytest.raises(gq.InputError, match="'qubit' varies"):
        count(xr.DataArray([0, 1], dims="qubit"))


def test_a_prepared_state_is_never_the_outcomes():
    volts = xr.DataArray([BITS - 0.4, BITS + 0.3], {"state": [0, 1]}, ("state", "shot"), name="I")
    with pytest.raises(gq.InputError):
        count(volts)
    assert count(volts, select="state=0", threshold=0) == (7, 3)
    assert count(xr.DataArray([90, 10], {"state": [0, 1]}, name="count")) == (90, 10)


def test_an_unnamed_axis_goes_by_its_number_from_zero():
    bits = np.array([BITS, 1 - BITS])
    assert count(bits, select={0: 1}) == count(bits.T, select="axis1=1") == (3, 7)
    assert count(bits[:1], select={0: 0}) == (7, 3)
    with pytest.raises(gq.InputError, match="no shot has the value '2' in axis 0, which has 0, 1"):
        count(bits, select={0: 2})


def test_rows_that_differ_beyond_chance_are_not_pooled_in_silence():
    bits = np.random.default_rng(0).random((2, 500)) < [[0.1], [0.5]]
    with pytest.warns(gq.GqspiWarning, match="differ along axis 0.*--select 0=VALUE"):
        count(bits)
    with pytest.warns(gq.GqspiWarning, match="differ along column 'drive_on'"):
        count({"state": bits.ravel(), "drive_on": np.repeat([0, 1], 500)}, column="state")
    assert count(bits, pool=0) == tallied(bits)


def test_a_list_beside_a_matrix_labels_its_rows():
    with pytest.raises(gq.InputError, match="'alpha' varies"):
        count(shots := {"alpha": [0, 1.5], "state": [BITS, 1 - BITS]})
    assert count(shots, select="alpha=1.5") == (3, 7)
    with pytest.raises(gq.InputError, match="holds 2 datasets"):
        count({"shots": BITS, "calibration": [0 * BITS, 0 * BITS + 1]})


def test_a_late_note_changes_no_role():
    bits, notes = np.tile(BITS, 410), ["fine"] * 4099 + ["relocked"]
    assert count({"q0": 1 - bits, "q1": bits, "note": notes}, qubit=1) == (2870, 1230)
    shots = {"I": bits + 0.5, "Q": 0.5 - bits, "note": notes}
    assert count(shots, references=([0.5 + 0.5j] * 9, [1.5 - 0.5j] * 9)) == (2870, 1230)


@pytest.mark.parametrize("header", ["", "beta " + " ".join(f"s{n}" for n in range(11)) + "\n"])
def test_a_swept_value_and_then_its_shots(header, saved, tmp_path):
    rows = np.array([[0, *BITS, np.nan], [2.5, *(1 - BITS), 1]])
    text = saved(header + "\n".join(" ".join(map(str, row)) for row in rows))
    stated = {"column": "all"} if header else {}
    assert count(text, select="1=0", **stated) == count(rows, select="column1=0") == (7, 3)
    found = counts_by_row(text, ShotOptions(**stated), by=["1"])
    assert (found.coordinate.tolist(), found.ones.tolist()) == ([0, 2.5], [3, 8])
    for source in (text, rows):  # The value 0 is no shot.
        with pytest.raises(gq.InputError):
            count(source, select="0=0")


@pytest.mark.parametrize(
    ("first", "last", "cause"),
    [
        ("0,0\n", "1,1\n", "'qubit' varies"),
        ("0,0\n", "0,1\n", "'beta' varies"),
        ("0,1\n", "1,9000\n", "line 4102: column 'count' could be counts"),
        ("0,1\n", "1,0\n", r"line 4102: has 2 columns of bits \(outcome, valid"),
    ],
)
def test_the_last_row_counts_as_much_as_the_first(first, last, cause, saved, monkeypatch):
    name = next(name for name in ("qubit", "beta", "count", "valid") if name in cause + "valid")
    path = saved(f"outcome,{name}\n" + first * 4100 + last)
    for characters in (2**12, 2**20):
        monkeypatch.setattr(formats.delimited, "_BLOCK", characters)
        with pytest.raises(gq.InputError, match=cause):
            count(path)


@pytest.mark.parametrize("names", ["signal_on,I1,Q1", "x0,y0,y1", "m,ch1,ch2", "readout_on,a,b"])
@pytest.mark.parametrize("digits", [0, 3])
def test_a_column_of_bits_beside_readings_needs_a_name_or_an_option(names, digits, saved):
    readings = np.random.default_rng(0).normal(500, 90, (10, 2)).round(digits)
    rows = "".join(f"{bit},{i:g},{q:g}\n" for bit, (i, q) in zip(BITS, readings, strict=True))
    setting, quadratures = names.split(",", 1)
    with pytest.raises(gq.InputError, match=f"--iq {quadratures} --references ZERO ONE"):
        count(saved(f"{names}\n{rows}"))
    assert count(saved(f"{names}\n{rows}"), column=setting) == (7, 3)
    assert count(saved(f"state,{quadratures}\n{rows}")) == (7, 3)


def test_bits_beside_what_cannot_be_the_readout_or_that_were_cut_from_it():
    rng = np.random.default_rng(0)
    prepared = rng.integers(2, size=1000)
    volts, kelvin = rng.normal(prepared, 0.2), rng.normal(0.02, 1e-3, 1000)
    bits = (volts > 0.5).astype(int)
    assert count({"click": bits, "temperature": kelvin}) == tallied(bits)
    assert count({"click": bits, "I": volts}) == tallied(bits)
    for shots in ({"x": prepared, "I": volts}, {"x": bits[:50], "I": volts[:50]}):
        with pytest.raises(gq.InputError, match="--dataset I --threshold X"):
            count(shots)


def test_rejected_shots_are_dropped_counted_and_keep_their_numbers(paper, paper_file, cli, saved):
    with h5py.File("masked.h5", "w") as file:
        file.create_dataset("state", data=[0, -9, 1, 0, -9]).attrs["_FillValue"] = -9
    for shots, options in [
        ([0, None, 1, 0, np.nan], {}),
        (np.ma.masked_equal([0, 7, 1, 0, 7], 7), {}),
        (pd.DataFrame({"state": pd.array([False, None, True, False, None])}), {}),
        ([0.1, np.nan, 0.9, 0.2, -1], {"threshold": 0.5, "rejected": "-1"}),
        (saved("shot,state\n1,g\n2,\n3,e\n4,g\n5,f\n"), {"rejected": "blank,f"}),
        ("masked.h5", {}),
    ]:
        result = gq.decide(paper, shots, **options)
        assert (result.inside_count, result.shots, result.dropped) == (2, 3, 2)
        assert gq.decide_each(paper, shots, "o.csv", **options).dropped == 2
        assert pd.read_csv("o.csv").shot.tolist() == [1, 3, 4]
    assert json.loads(cli("decide", paper_file, "masked.h5", "--json").out)["dropped"] == 2
    assert "shots dropped: 2 rejected" in cli("decide", paper_file, "masked.h5").out


def test_a_threshold_reversed():
    assert count([1, 10, 22, 23], threshold=10, one_below=True) == (3, 1)
    assert count([1, 10, 22, 23], threshold=10) == (2, 2)


def test_a_herald_as_an_axis_a_column_or_rows_of_its_own(monkeypatch, cli, paper_file):
    monkeypatch.setattr(table, "BLOCK_ROWS", 7)
    rng = np.random.default_rng(0)
    bits = (rng.random((40, 2)) < [0.2, 0.4]).astype(int)
    volts = np.stack([bits + rng.normal(0, 0.05, bits.shape), rng.normal(size=bits.shape)], -1)
    truth, cut = tallied(bits[bits[:, 0] == 0, 1]), {"threshold": 0.5}
    labelled = xr.DataArray(volts, {"part": ["I", "Q"]}, ("shot", "read", "part"), name="v")
    ninefold = {"herald": "before", "threshold": 4.5}
    long = {"read": np.tile([0, 1], 40), "state": bits.ravel()}
    for shots, options in [
        (volts, {"herald": "1=0", "column": 1, **cut}),
        (volts.transpose(1, 2, 0), {"herald": "0=0", "select": {1: 0}, **cut}),
        (labelled, {"herald": "read=0", "column": "I", **cut}),
        ({"before": bits[:, 0], "after": bits[:, 1]}, {"herald": "before"}),
        ({"before": 9 * volts[:, 0, 0], "after": 9 * volts[:, 1, 0]}, ninefold),
        ({"before": bits[:, 0], "after": 9 * volts[:, 1, 0]}, ninefold),
        (long, {"herald": "read=0", "select": "read=1"}),
    ]:
        assert count(shots, **options) == truth
    with pytest.raises(gq.InputError, match="cannot be paired"):
        count({key: own[:-1] for key, own in long.items()}, herald="read=0", select="read=1")
    monkeypatch.setattr(table, "BLOCK_ROWS", 1000)
    np.save("reads.npy", volts)
    command = ["decide", paper_file, "reads.npy", *shlex.split("--column 1 --threshold 0.5")]
    assert f"--herald 1=0 (the bit is 0 in {truth[0]} of {sum(truth)} shots)" in cli(*command).err
    assert "axis 1 varies" in cli(*command, "--each", "-o", "o.csv").err


def test_rows_with_no_coordinate_are_positions():
    bits = np.array([BITS, 1 - BITS, 0 * BITS])
    for shots in (bits, xr.DataArray(bits.T, dims=("shot", "step"))):
        rows = counts_by_row(shots, ShotOptions())
        assert (rows.ones.tolist(), rows.coordinate, rows.name) == ([3, 7, 0], None, None)
    assert counts_by_row(BITS, ShotOptions()).shots.tolist() == [10]
    parts = {"re": [1, 1, 0], "im": [0, 0, 2], "state": [1, 0, 1]}
    assert counts_by_row(parts, ShotOptions()).coordinate.tolist() == [1, 2j]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"select": "qubit"}, "NAME=VALUE"),
        ({"select": ["a=1", "a=2"]}, "two values"),
        ({"select": "qbit=1"}, "no column or axis 'qbit'; choose from state"),
        ({"one_below": True}, "needs a threshold"),
        ({"iq": "I"}, "two columns"),
        ({"iq": "I,Q", "threshold": 0}, "applies to one column"),
        ({"references": "g.npy"}, "must be two"),
        ({"herald": "state"}, "no column left"),
    ],
)
def test_an_option_that_cannot_hold_is_refused(options, cause):
    with pytest.raises(gq.InputError, match=cause):
        count({"state": BITS}, **options)
