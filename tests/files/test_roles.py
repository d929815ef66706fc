"""A column gets its role where that is certain or stated, and the file is refused otherwise."""

import json
import re
import shlex

import numpy as np
import pytest

import gqspi_compile as gq

import shot_counts

ION = "shot,counts,state\n" + "".join(f"{n},{21 * (n == 3)},{int(n == 3)}\n" for n in range(1, 11))
IQ = "qubit,I,Q\n1,-0.31,0.02\n1,-0.28,-0.04\n1,-0.33,0.01\n"


@pytest.fixture
def count(saved):
    return lambda text, **options: shot_counts.count(saved(text), **options)


@pytest.mark.parametrize(
    ("text", "options", "zeros", "ones"),
    [
        (ION, {}, 9, 1),
        (ION, {"column": "state"}, 9, 1),
        (ION, {"threshold": 5}, 9, 1),
        ("backend,shots,bitstring,count\naer,100,0,90\naer,100,1,10\n", {}, 90, 10),
        ("backend,shots,bitstring,count\naer,100,0,50\naer,100,1,50\n", {}, 50, 50),
        ("run,outcome,count\n7,0,90\n7,1,10\n8,0,80\n8,1,20\n", {}, 170, 30),
        ("Measurement outcome,Frequency\n0000,90\n0001,10\n", {"column": 1}, 90, 10),
        (",0\n0,90\n1,10\n", {}, 90, 10),
        (",0\n0,1\n1,1\n", {}, 0, 2),
        (",outcome,count\n0,1,10\n1,0,90\n", {}, 90, 10),
        ("qubit,state\n0,0\n0,1\n0,1\n", {}, 1, 2),
        ('# set\tstate\n# "Shot"\t"State"\n# 3\n0\t0\n1\t0\n2\t1\n', {"column": "state"}, 2, 1),
        ("0,0,0,1,0\n", {}, 4, 1),
        ("Cooldown,,,,\n0,0,0,1,0\n", {}, 4, 1),
        ("0 0 0 0 0 0 0 0 0 1\n" * 12, {}, 108, 12),
        ("0\n1\n23\n5\n0\n", {"threshold": 5}, 4, 1),
        ("photons,n\n0,80\n1,9\n20,11\n", {"threshold": 5, "column": 1, "counts": "n"}, 89, 11),
        ("shot;V\n1;-0,25\n2;0,5\n", {"threshold": 0}, 1, 1),
        ("0\n1\n", {}, 1, 1),
        ("0\n1\n", {"header": True}, 0, 1),
        ("{'0': 90, '1': 10}", {}, 90, 10),
        ("Counter({0: np.int64(90), 1: np.int64(10)})", {}, 90, 10),
        ('{"t": 1, "bit": 0}\n{"t": 2, "bit": 1}\n{"t": 3, "bit": 1}\n', {}, 1, 2),
        ('["0x0", "0x1", "0x0"]', {}, 2, 1),
        ("[1, 3, 0, 2, 1]", {"bit_order": "jaqal"}, 2, 3),
        ("10\n11\n00\n", {"bit_order": "jaqal", "qubit": 1}, 2, 1),
        ('outcome,count\n0,"9,000"\n1,100\n', {"decimal": "point"}, 9000, 100),
        ("state,counts\n0,900\n1,100\n", {}, 900, 100),
        ("counts,shots,state\n9,10,0\n1,10,1\n", {}, 9, 1),
        ("state,count\n0,45\n1,5\n1,7\n0,43\n", {}, 88, 12),
        ("run,Zustand,count\n1,0,450\n1,1,50\n2,0,400\n2,1,60\n", {"column": 2}, 850, 110),
        ("run,shot,result\n0,0,0\n0,1,1\n1,0,0\n1,1,0\n", {}, 3, 1),
        ("detuning,state\n-5,0\n0,1\n5,0\n", {}, 2, 1),
        ("counts,state\n0,0\n2,0\n21,1\n1,0\n", {}, 3, 1),
        ("0,0\n2,0\n21,1\n1,0\n", {"column": 2}, 3, 1),
        ("photons,state\n2,0\n21,1\n", {}, 1, 1),
        ("Photonen;Zustand\n2;0\n21;1\n1;0\n", {}, 2, 1),
        ("excited\n0\n1\n0\n", {}, 2, 1),
        ("Run 14\nexcited\nTrue\nTrue\nFalse\n", {}, 1, 2),
        ("excited\nground\nground\n", {}, 2, 1),
        ("excited\n0\n1\n0\n", {"header": False}, 2, 2),
        ("gain time day state\n0,5 1,5 2024-01-02 1\n0,5 2,5 2024-01-02 1\n", {}, 0, 2),
        ("state\n0\n;\n1\n", {}, 1, 1),
        ("20.1 g\n19.9 g\n20.3 g\n", {}, 3, 0),
        ("volts,gain\n-0.3,20\n0.4,30\n-0.2,20\n", {"threshold": 0, "column": 1}, 2, 1),
        ("0,70\n1,20\n9,10\n", {"threshold": 5, "column": 1, "counts": 2}, 90, 10),
        ("state,count\n|0>,9\n|1>,1\n", {"zero": "|0>", "one": "|1>"}, 9, 1),
        ("n0,n1\n9,1\n", {"transpose": True, "counts": 2, "zero": "n0", "one": "n1"}, 9, 1),
    ],
)
def test_what_is_certain_or_stated_is_read(text, options, zeros, ones, count):
    assert count(text, **options) == (zeros, ones)


@pytest.mark.parametrize(
    ("text", "options", "readings"),
    [
        ("state,n,p\n0,90,0.9\n1,10,0.1\n", {}, {"--counts n": 90, "--counts none": 1}),
        ("state,n\ng,90\ne,9\nf,1\n", {"one": "e,f"}, {"--counts n": 90, "--counts none": 1}),
        ("counts,state\n2,0\n21,1\n3,0\n", {}, {"--counts counts": 5, "--counts none": 2}),
        ("state,hits\n0,9\n1,4\n0,8\n1,5\n", {}, {"--counts hits": 17, "--counts none": 2}),
        ('{"00": 10, "10": 90}', {}, {"--bit-order jaqal": 10, "--bit-order qiskit": 100}),
        ('{"00": 10, "10": 88, "11": 2}', {"column": 1}, {"--bit-order jaqal": 10}),
        ("10\n10\n00\n", {"column": 1}, {"--bit-order jaqal": 1, "--bit-order qiskit": 3}),
        ("00\n01\n00\n", {}, {"--bit-order jaqal": 3, "--bit-order qiskit": 2}),
        ('{"0x0": 5, "0x2": 3}', {}, {"--qubit 0": 8, "--qubit 1": 5}),
        ("0\nTrue\nFalse\n", {}, {"--header": 1, "--no-header": 2}),
        ("outcome;count\n0;9.000\n1;100\n", {}, {"--decimal point": 9, "--decimal comma": 9000}),
        ("0,1\n0,1\n1,1\n", {}, {"--column 1": 2, "--column 2": 0, "--column all": 2}),
        (IQ, {"threshold": 0}, {"--column I": 3, "--column Q": 1}),
        ("counts,state\n2,0\n21,1\n", {}, {"--counts counts": 2, "--counts none": 1}),
        ("counts,state\n300,0\n2100,1\n", {}, {"--counts counts": 300, "--counts none": 1}),
        ("state,counts\n1,23\n0,2\n", {}, {"--counts counts": 2, "--counts none": 1}),
        ("state,frequency\n0,5100\n", {}, {"--counts frequency": 5100, "--counts none": 1}),
        ("state,shots\n0,2\n1,2\n", {}, {"--counts shots": 2, "--counts none": 1}),
        ("Zustand,Anzahl\n0,9\n1,4\n1,5\n0,8\n", {}, {"--counts Anzahl": 17}),
        ("g,e\n90,20\n", {}, {"--transpose --counts 2": 90}),
        ("state\tcount\n0\t9.000\n1\t1.000\n", {}, {"--decimal comma": 9000}),
        (
            json.dumps([list(range(10)), [-0.3] * 7 + [0.4] * 3]),
            {"threshold": 0},
            {"--transpose --column 2": 7, "--column all": 8},
        ),
        (
            '{"measurement_counts": {"00": 9, "10": 1}, "measured_qubits": [1, 0]}',
            {},
            {"--qubit 0": 10, "--qubit 1": 9},
        ),
    ],
)
def test_a_refusal_shows_each_reading_and_its_option_gives_that(
    text, options, readings, count, cli, paper_file, saved
):
    with pytest.raises(gq.InputError) as refusal:
        count(text, **options)
    for flags, zeros in readings.items():
        assert f"{flags} (the bit is 0 in {zeros:,} of" in str(refusal.value)
        given = [f"--{key}={value}" for key, value in options.items()]
        result = json.loads(
            cli("decide", paper_file, saved(text), *given, *shlex.split(flags), "--json").out
        )
        assert result["inside_count"] == zeros


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (IQ, "--column I --threshold X"),
        ("prepared,I\n0,0.1\n1,0.9\n0,0.2\n", "--column I --threshold X"),
        ("qubit,state\n2,0\n3,1\n2,1\n3,1\n", "'qubit' varies"),
        ("## Columns = 0 count, 1 count\nGrun  0  1000\n", "--column"),
        ("state,probability,shots\n0,0.9,1000\n1,0.1,1000\n", "could be counts"),
        ('{"0": 1.0}', "a probability is not a count"),
        ("outcome,frequency\n0,0.9\n1,0.1\n", "a probability is not a count"),
        ('{"probabilities": [1.0, 0.0]}', "may not be shots"),
        ('{"0": 90, "1": 10, "layout": [0, 1]}', "--dataset keys"),
        ("outcome,count\n0,\n1,\n", "line 2"),
        ('shot,note,bit\n1,"two\nlines",1\n2,ok,0\n3,ok,x\n4,ok,0\n', "line 5"),
        ("0,-0.31\n1,-0.29\n", "--column 2 --threshold X"),
        ("shot,state,ok\n1,0,1\n2,,0\n3,1,1\n", r"--column state \(then line 3"),
        ("0000000000\n", "one string of bits"),
        ("0\n1\n23\n", "line 3.*--threshold"),
        ("1\n1+0j\n", "line 2.*complex"),
        ("shot,bit\n1,0\n2,1\n3,0\nTotal,1\n", "line 5.*sums up"),
        ("outcome\nabout 1\n0\n0\n", "line 2"),
    ],
)
def test_what_has_no_certain_reading_is_refused(text, cause, count):
    with pytest.raises(gq.InputError, match=cause):
        count(text)


def test_a_rows_number_is_never_one_of_all_the_shots(count):
    with pytest.raises(gq.InputError, match="column 1 is a row's number"):
        count(",0,1,2\n0,1,1,0\n1,0,0,0\n", column="all")


def test_an_assumed_bit_order_is_warned_of(count):
    with pytest.warns(gq.GqspiWarning, match="--bit-order"):
        assert count('{"00": 7, "01": 3}') == (7, 3)


def test_the_reading_is_printed_and_in_the_json(cli, paper_file, saved):
    assert re.search(
        "read as .*with a header; outcomes from column 'state'; each row is one shot; "
        "not used: column 'shot', column 'counts'",
        cli("decide", paper_file, saved(ION)).out,
    )
    reading = json.loads(cli("decide", paper_file, saved("0\n1\n"), "--json").out)["reading"]
    assert (reading["header"], reading["columns"]) == (False, {"outcomes": "column 1"})
    assert "--header" in reading["notes"][0]


def _written(columns, rng):
    """The columns in a random order and dialect, with or without a header and a title."""
    delimiter = rng.choice([",", ";", "\t", " "])
    names = rng.permutation(list(columns)).tolist()
    lines = [delimiter.join(map(str, row)) for row in zip(*map(columns.get, names), strict=True)]
    if delimiter == ";" and rng.random() < 0.5:
        lines = [line.replace(".", ",") for line in lines]
    if rng.random() < 0.8:
        lines.insert(0, rng.choice(["", "# "]) + delimiter.join(names))
    lines.insert(0, rng.choice(["", "Run 14", "# saved by acquire.py", "Cooldown 3, sample B\n"]))
    text = "\n".join(lines).replace("\n", rng.choice(["\n", "\r\n"])) + "\n"
    return text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


def _some(columns, rng):
    return {name: columns[name] for name in rng.permutation(list(columns))[: rng.integers(3)]}


def _random_shots(rng):
    size = rng.choice([2, 3, 4, 10, 40])
    bits = rng.random(size) < rng.choice([0, 0.1, 0.5, 1])
    labels = np.array([["0", "1"], ["g", "e"], ["False", "True"]][rng.integers(3)])
    others = {
        "shot": np.arange(size) + rng.integers(2),
        "time": np.arange(size) / 4 + 0.1,
        "counts": rng.poisson(0.3 + 20 * bits),
        "qubit": [rng.integers(2)] * size,
        "I": rng.normal(bits, 0.1).round(4),
        "shots": [size] * size,
        "note": ["ok"] * size,
    }
    outcomes = {rng.choice(["outcome", "state", "q0", "Zustand"]): labels[bits.astype(int)]}
    return _some(others, rng) | outcomes, (size - bits.sum(), bits.sum())


def _random_histogram(rng):
    runs, order = rng.choice([1, 1, 3]), rng.permutation(2)
    bits, counts = np.tile(order, runs), rng.integers(2, 999, 2 * runs)
    others = {
        "probability": (counts / counts.sum()).round(4),
        "total": [counts.sum()] * len(bits),
        "backend": ["aer"] * len(bits),
        "run": np.arange(len(bits)) // 2 + 5,
    }
    own = {"state": bits, rng.choice(["count", "n", "frequency", "Anzahl"]): counts}
    return _some(others, rng) | own, (counts[bits == 0].sum(), counts[bits == 1].sum())


@pytest.mark.filterwarnings("ignore:.*differ along column 'run'")
@pytest.mark.parametrize(
    ("make", "least_read"), [(_random_shots, 0.6), (_random_histogram, 0.2)], ids=["rows", "counts"]
)
def test_known_shots_in_a_random_layout_come_back_or_are_refused(make, least_read, count):
    rng, read, tries = np.random.default_rng(10), 0, 300
    for _ in range(tries):
        columns, truth = make(rng)
        text = _written(columns, rng)
        try:
            found = count(text)
        except gq.InputError:
            continue
        assert found == truth, text
        read += 1
    assert read > least_read * tries
