"""The programs for QUA, QICK and Qblox, run on stand-ins that say what was played."""

import ast
import json
import re
import subprocess
import sys
import warnings
from contextlib import closing
from dataclasses import replace

import h5py
import numpy as np
import pytest
import qm  # noqa: F401  Imported within a test, it would turn its own warnings back on.
from hypothesis import given
from hypothesis import strategies as st

import gqspi_compile as gq
from gqspi_backends.exporters.stacks import playback, runtime

from stack_oracles import (
    SCALES,
    Board,
    Opx,
    SimulatedCluster,
    loaded,
    qick_config,
    qua_config,
    small_plan,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*fitted to that clock")

LABS = {"qua": Opx, "qick": Board, "qblox": SimulatedCluster}
FULL = 2 * np.pi * np.array([[250e6], [40e6]])
DETUNED = {
    "oscillator_gain": 1.04,
    "qubit_gain": 0.97,
    "oscillator_detuning": "40 kHz",
    "qubit_detuning": "-900 kHz",
}
RESOLUTION = 1.5e-4
"""Of full output. q1simulator truncates to 16 bits three times."""
JITTER = 28
"""Samples of a QICK marker: half a tick of the processor, and a cycle of the generator."""
TITLE = 'a """ b\nraise SystemExit # coding: utf-7 é {{ 1 }}'


@pytest.fixture(scope="module")
def ideal():
    return gq.compile(band=(-0.8, 1.6), kappa=0.5, degree=1, title=TITLE)


def on(design, **changes):
    return design.under(device=gq.Device.load("cavity-33khz", **SCALES | changes))


@pytest.fixture(scope="module")
def design(ideal):
    """Off every grid, on detuned lines."""
    return on(ideal, signal_time="6 ns", **DETUNED)


@pytest.fixture(scope="module")
def exported(design, tmp_path_factory):
    folder = tmp_path_factory.mktemp("stacks")
    with pytest.warns(gq.GqspiWarning, match=r"fitted to that clock.*errs 0\.\d+ for 0\.\d+"):
        return {
            name: (folder / f"{name}.py", gq.export(design, folder / f"{name}.py", format=name))
            for name in LABS
        }


def run(lab, path, results, **settings):
    """Two shots of each row, with a short reset."""
    module = loaded(path, **{"SHOTS": 2, "REFERENCE_SHOTS": 2} | settings)
    if isinstance(lab, SimulatedCluster):
        module.reset = lambda name: module.wait(100)
    lab.run(module, results)
    return lab.played


def drives_of(schedule, repeats=1):
    return np.repeat([schedule.samples("oscillator"), schedule.samples("qubit")], repeats, 1) / FULL


def assert_plays(shot, drives, signal=None, lead=32):
    """The same samples, after the silence that opens a shot, and then at once the readout."""
    played = np.array(shot[:2])
    spare = played.shape[1] - lead - drives.shape[1]
    assert 0 <= spare < max(4, lead // 8)
    assert np.abs(played - np.pad(drives, ((0, 0), (lead, spare)))).max() < RESOLUTION
    marker = None if signal is None else pytest.approx(lead + signal, abs=JITTER * (lead > 32))
    assert shot.marker == marker


def error_of(design, shot, rate, signal):
    oscillator, qubit = FULL * shot[:2]
    waves = {"oscillator": oscillator, "qubit": qubit, "inside": design.schedule.inside}
    return design.simulate_waveforms(waves | {"dt": 1 / rate, "signal_sample": signal}).p_err


@pytest.mark.parametrize(
    ("name", "settings"), [("qua", {}), ("qua", {"SCALE_IN_REAL_TIME": False}), ("qblox", {})]
)
def test_a_design_off_the_grid_is_played_sample_for_sample(
    design, exported, tmp_path, name, settings
):
    schedule, (path, details) = design.schedule, exported[name]
    assert len({pulse.start % 4 for pulse in schedule.pulses}) > 1
    shot, *_ = run(LABS[name](), path, tmp_path / "shots.h5", **settings)
    assert_plays(shot, drives_of(schedule), schedule.signal_sample)
    error = error_of(design, shot, 1e9, shot.marker)
    assert error == pytest.approx(design.p_err, abs=1e-4)
    assert details["played_error"] == pytest.approx(error, abs=1e-4)


def test_qick_plays_a_design_of_another_clock_with_the_error_that_it_states(
    design, exported, tmp_path
):
    board, (path, details) = Board(), exported["qick"]
    shot, *_ = run(board, path, tmp_path / "shots.h5")
    signal = 768 + round(design.schedule.signal_sample * 9.58464)
    assert shot.marker == pytest.approx(signal, abs=JITTER)
    error = error_of(design, shot, board.rate, signal)
    assert error == pytest.approx(details["played_error"], abs=3e-5)
    assert error == pytest.approx(design.p_err, abs=2e-4)
    mirrored = shot._replace(oscillator=shot.oscillator.conj(), qubit=shot.qubit.conj())
    assert error_of(design, mirrored, board.rate, signal) > design.p_err + 0.05


@pytest.mark.parametrize(
    ("name", "step", "options"),
    [
        ("qua", "0.5 ns", {}),
        ("qblox", "2.5 ns", {}),
        ("qick", "0.25 ns", {"sample_rate": "9830.4 Msps"}),
    ],
)
def test_following_a_refusal_to_the_letter_plays_exactly(ideal, cli, name, step, options):
    on(ideal, sample_time=step).save("design.json")
    flags = [word for value in options.values() for word in ("--sample-rate", value)]
    command = "export", "design.json", "--format", name, *flags, "-o", "run.py", "--json"
    refused = cli(*command)
    assert refused.status == 2
    keys = dict(re.findall(r'(\w+) = "(.*?)"', refused.err))
    assert keys.keys() == {"sample_time", "timing_grid", "shortest_instruction"}
    device = gq.Device.load("cavity-33khz", **SCALES, **keys)
    with open("device.toml", "w") as file:
        file.writelines(f"{k} = {json.dumps(v)}\n" for k, v in device.to_dict().items())
    done = cli(*command, "--device", "device.toml")
    figures, rebuilt = json.loads(done.out), ideal.under(device=device)
    assert "fitted" not in done.err
    assert f"{figures['design_error']:.3g} on it, and {figures['stored_error']:.3g}" in done.err
    assert figures["played_error"] == pytest.approx(rebuilt.p_err, abs=5e-5)
    lab = Board(rate=9830.4) if name == "qick" else LABS[name]()
    schedule, repeats = rebuilt.schedule, round(lab.rate * rebuilt.schedule.dt)
    shot, *_ = run(lab, "run.py", "shots.h5")
    lead = 768 if name == "qick" else 32
    assert_plays(shot, drives_of(schedule, repeats), repeats * schedule.signal_sample, lead)
    (row,), _ = loaded("run.py").laid_out()
    stored = sum(runtime.samples_of([row], line) for line in runtime.LINES)
    assert stored == repeats * sum(map(len, schedule.shapes.values()))


@pytest.mark.filterwarnings("ignore:the drives (prepare no probe|leave)")
@pytest.mark.parametrize("stated", [{"probe_squeeze": 0.5}, {"dephasing": 0.05}])
def test_the_played_error_allows_for_a_squeezed_probe_and_a_stray_turn(tmp_path, stated):
    found = gq.compile(band=(-0.8, 1.6), kappa=0.5, degree=1, effort=0.05, **stated)
    design = on(found, anharmonicity=None, oscillator_detuning="400 kHz")
    details = gq.export(design, tmp_path / "run.py", format="qua", test_signal=[0.5])
    assert details["played_error"] == pytest.approx(design.p_err, abs=5e-5)
    assert details["test_pulse_cost"] < 3e-3


def test_the_rough_change_of_the_error_is_that_of_a_full_simulation(design, tmp_path, monkeypatch):
    """Off its optimum, a design's error moves in first order as its pulses are fitted."""
    drifted, played = design.played_on(design.problem.device.replace(chi="38 kHz")), []
    as_schedule = playback._as_schedule
    monkeypatch.setattr(
        playback, "_as_schedule", lambda *shot: played.append(as_schedule(*shot)) or played[0]
    )
    details = gq.export(drifted, tmp_path / "run.py", format="qick")
    change = drifted.simulate_waveforms(played[0]).p_err - drifted.p_err
    assert abs(change) > 2e-4
    assert details["played_error"] - drifted.p_err == pytest.approx(change, rel=0.03)


def test_a_slower_sample_is_held(ideal, tmp_path):
    design = on(ideal, sample_time="3 ns", anharmonicity=None, qubit_detuning="2 MHz")
    gq.export(design, tmp_path / "run.py", format="qblox")
    shot, *_ = run(SimulatedCluster(isa_version=(2, 0)), tmp_path / "run.py", tmp_path / "shots.h5")
    assert_plays(shot, drives_of(design.schedule, 3), 3 * design.schedule.signal_sample)


@pytest.mark.parametrize("name", LABS)
def test_the_lab_can_change_its_scale_and_its_sense(exported, tmp_path, name):
    path, scales = exported[name][0], {"oscillator": 500e6, "qubit": 40e6}
    plain, *_ = run(LABS[name](), path, tmp_path / "plain.h5")
    mirrored = {"oscillator": False, "qubit": True}
    shot, *_ = run(LABS[name](), path, tmp_path / "other.h5", FULL_SCALES=scales, MIRRORED=mirrored)
    assert np.abs(shot.oscillator - plain.oscillator / 2).max() < 2 * RESOLUTION
    assert np.abs(shot.qubit - plain.qubit.conj()).max() < 2 * RESOLUTION
    with pytest.raises(ValueError, match="qubit's drive would clip"):
        run(LABS[name](), path, tmp_path / "no.h5", FULL_SCALES=scales | {"qubit": 1e6})


def test_shots_are_saved_as_decide_reads_them_and_never_over_others(design, exported, tmp_path):
    results, counts = tmp_path / "shots.h5", {"SHOTS": 40, "REFERENCE_SHOTS": 200}
    _, rest, flip = run(Opx(), exported["qua"][0], results, **counts)
    with h5py.File(results) as file:
        assert {*file} == {"I", "Q", "reference_0", "reference_1"}
        assert (file["Q"].shape, file["reference_1/I"].shape) == ((1, 40), (200,))
    assert gq.decide(design, results).inside_count == 40 * design.schedule.inside
    saved = results.read_bytes()
    with pytest.raises(FileExistsError):
        run(Opx(), exported["qua"][0], results)
    assert (results.read_bytes(), [*tmp_path.iterdir()]) == (saved, [results])
    assert not np.any(rest[:2])
    assert (flip.marker, flip.oscillator.any()) == (None, False)
    # The flip is complete on three levels, though the line is 5% stronger than was thought.
    state, raising = np.eye(3)[0], np.diag([1, np.sqrt(2)], -1)
    for drive in 1.05 * 0.97 * FULL[1] * flip.qubit:
        bare = 2 * np.pi * np.diag([0, -900e3, -1800e3 - 193e6])
        energies, basis = np.linalg.eigh(bare + drive * raising + np.conj(drive) * raising.T)
        state = basis @ (np.exp(-1e-9j * energies) * (basis.conj().T @ state))
    assert abs(state[1]) ** 2 > 0.999


@pytest.fixture(scope="module")
def plan():
    return small_plan()


@pytest.mark.parametrize(
    ("name", "lab", "settings"),
    [
        ("qua", Opx, {"MOST_PULSES": 12}),
        ("qblox", SimulatedCluster, {"MEMORY": 210}),
        ("qick", lambda answer: Board(answer, memory=2048), {}),
    ],
)
def test_a_plan_is_split_to_fit_and_saved_in_its_own_order(plan, cli, name, lab, settings):
    plan.save("plan.npz")
    assert cli("export", "plan.npz", "--format", name, "-o", "run.py").status == 0
    lab = lab(lambda shot, _: complex(len(shot.qubit), np.abs(shot.oscillator).sum()))
    played = run(lab, "run.py", "shots.h5", SHOTS=3, **settings)[:-2]
    assert plan.shots == loaded("run.py").SHOTS
    assert lab.programs > 2
    for shot, sequence in zip(played, plan.sequences, strict=True):
        if name == "qick":  # A pulse that is a sample off would change a running area by 0.06.
            for line, drive in zip(shot[:2], drives_of(sequence), strict=True):
                edges = (np.arange(len(line)) + 1 - 768) / 9.58464
                areas = np.interp(edges, np.arange(len(drive) + 1), np.append(0, drive.cumsum()))
                assert np.abs(line.cumsum() / 9.58464 - areas).max() < 0.004
        else:
            assert_plays(shot, drives_of(sequence))
    with h5py.File("shots.h5") as file:
        assert file.attrs["plan"] == plan.checksum
        expected = np.repeat([[lab.answer(shot, None)] for shot in played], 3, 1)
        assert file["I"][()] + 1j * file["Q"][()] == pytest.approx(expected, abs=0.01)


def test_a_test_signal_is_in_the_lab_s_units(ideal, tmp_path):
    angles = {"kappa": ideal.kappa, "theta": ideal.angles.theta, "phi": ideal.angles.phi}
    with warnings.catch_warnings(action="ignore"):  # These angles are for another question.
        found = gq.compile(calibration="10 nm", band=("-5 nm", "5 nm"), **angles)
    design = on(found, anharmonicity=None)
    details = gq.export(design, tmp_path / "run.py", format="qua", test_signal="-5 nm:0.01 um:2")
    assert loaded(tmp_path / "run.py").TEST_SIGNAL == [-0.5, 1]
    assert details["test_pulse_cost"] < 3e-3


def test_more_shots_than_a_run_holds_are_taken_in_rounds():
    asked = []

    def play(shots, times):
        asked.append(times * len(shots))
        return np.tile(shots, times) + 1j * len(asked)

    points = runtime.take_shots([[1, 2, 3], [4]], 100_000, play)
    assert max(asked) <= 131_072
    assert np.array_equal(points.real, np.repeat([[1], [2], [3], [4]], 100_000, 1))
    assert [np.unique(row).tolist() for row in points.imag[2:]] == [[1, 2, 3], [4]]


def test_a_test_signal_displaces_as_the_signal_would(ideal, cli):
    design = on(ideal, anharmonicity=None, **DETUNED)
    design.save("design.json")
    done = cli("export", "design.json", "--format", "qua", "--test-signal", "-1:1:3", "-o", "r.py")
    *shots, _, _ = run(Opx(), "r.py", "shots.h5")
    with h5py.File("shots.h5") as file:
        assert file["alpha"][()] == pytest.approx(np.array([1, 0, -1]) / np.sqrt(2))
        assert file["I"].shape == (3, 2)
    assert_plays(shots[1], drives_of(design.schedule), design.schedule.signal_sample)
    oscillator, qubit = FULL * shots[2][:2]
    waves = {"dt": 1e-9, "oscillator": oscillator, "qubit": qubit, "signal_sample": shots[2].marker}
    pulsed = design.simulate_waveforms(waves | {"inside": design.schedule.inside}).response(0)
    cost = float(re.search(r"test pulse cost +(\S+)", done.out)[1])
    assert abs(design.response(1) - design.response(-1)) > 0.2
    assert abs(pulsed - design.response(1)) < cost + 1e-4 < 3e-3


@pytest.mark.parametrize(
    ("changes", "options", "cause"),
    [
        ({}, {"format": "seqc", "test_signal": [0]}, "would be ignored by the format seqc"),
        ({}, {"format": "qua", "sample_rate": "1 GHz"}, "sample_rate would be ignored"),
        ({}, {"format": "qick", "sample_rate": "599.04 MHz"}, "not their fabric clock"),
        ({}, {"format": "qua", "test_signal": "0:1"}, "FIRST:LAST:COUNT"),
        ({}, {"format": "qua", "test_signal": "0:1:1e9"}, "COUNT"),
        ({}, {"format": "qua", "test_signal": "0,inf"}, "finite"),
        ({}, {"format": "qua", "test_signal": [1], "beta": 1}, "not both"),
        ({"signal_time": "60 us"}, {"format": "qick"}, r"past the 52\.2 µs.*timing_grid"),
        ({}, {"format": "qua", "test_signal": [99]}, "test_signal.*would clip"),
        (
            {"displacement_time": "2.2 us"},
            {"format": "qblox"},
            r"needs \d,\d+ samples.*timing_grid",
        ),
        (
            {"qubit_full_scale": "100 GHz"},
            {"format": "qua"},
            "too few of the output's 16 bits",
        ),
    ],
)
def test_what_cannot_be_played_is_refused(ideal, tmp_path, changes, options, cause):
    with pytest.raises(gq.InputError, match=cause):
        gq.export(on(ideal, anharmonicity=None, **changes), tmp_path / "run.py", **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.filterwarnings("ignore:this design is .*no better than guessing")
def test_only_a_displacement_has_a_test_signal_and_a_plan_has_none(plan, tmp_path):
    fine = replace(plan, sequences=(replace(plan.sequences[0], dt=5e-10),))
    angles = {"kappa": 0.3, "theta": [0.8, 0.8], "phi": [0, 0], "range": (-0.2, 0.2)}
    squeeze = gq.compile(signal="squeeze", band=(0, 0.2), **angles)
    for subject, options, cause in [
        (squeeze, {"format": "qua", "test_signal": [0.1]}, "cannot make a squeeze signal"),
        (plan, {"format": "qua", "test_signal": [0.1]}, "a plan has no signal"),
        (plan, {"format": "qasm3"}, "a plan is made of pulses"),
        (fine, {"format": "qua"}, "run calibrate again"),
    ]:
        with pytest.raises(gq.InputError, match=cause):
            gq.export(subject, tmp_path / "run.py", **options)


def test_qick_refuses_a_board_that_it_was_not_fitted_to(exported):
    module = loaded(exported["qick"][0])
    with pytest.raises(ValueError, match=r'--sample-rate "9830\.4 MHz"'):
        module.run(None, qick_config(rate=9830.4))
    with pytest.raises(ValueError, match="too much for the stack's memory"):
        module.run(None, qick_config(memory=512))


def test_the_lab_s_qua_configuration_is_left_alone(exported):
    module, config = loaded(exported["qua"][0]), qua_config()
    assert module.configured(config, module.laid_out()[0]) != config == qua_config()


def test_qblox_s_own_driver_and_assembler_take_the_program(exported, tmp_path, monkeypatch):
    from qblox_instruments import Cluster, ClusterType

    monkeypatch.chdir(tmp_path)  # The assembler writes its files there.
    module = loaded(exported["qblox"][0])
    modules = {2: ClusterType.CLUSTER_QCM_RF, 4: ClusterType.CLUSTER_QRM_RF}
    with closing(Cluster("dummy", dummy_cfg=modules)) as cluster:
        for name, sequencer in module.set_up(cluster).items():
            sequence = module.sequence_for(name, module.laid_out()[0], 1000)
            sequencer.sequence(sequence)
        with pytest.raises(RuntimeError, match="Assembly failed"):
            sequencer.sequence(sequence | {"program": "set_ph 1,2,3\nstop"})


@pytest.mark.parametrize("name", LABS)
def test_a_title_stays_a_comment_in_a_program_for_python_3_8(exported, name):
    source = exported[name][0].read_text("ascii")
    (line,) = (line for line in source.splitlines()[2:] if "raise SystemExit #" in line)
    assert line.startswith('# title: a """ b raise')
    assert "{{ 1 }}" in line
    ast.parse(source, feature_version=(3, 8))


def test_exporting_needs_no_vendor_s_package(plan, tmp_path):
    plan.save(tmp_path / "plan.npz")
    script = (
        "import sys; sys.modules.update(dict.fromkeys(['qm', 'qick', 'qblox_instruments']))\n"
        "from gqspi_compile import export; from gqspi_compile.plan import Plan\n"
        "for name in 'qua', 'qick', 'qblox': export(Plan.load('plan.npz'), name, format=name)"
    )
    subprocess.run([sys.executable, "-Wignore", "-c", script], cwd=tmp_path, check=True)


@given(
    st.lists(
        st.tuples(
            st.sampled_from(runtime.LINES),
            st.integers(-40, 300),
            st.sampled_from("ab"),
            st.sampled_from([0, 1, 0.5j, -0.3 + 0.1j]),
        ),
        max_size=12,
    ),
    st.integers(0, 400),
    st.sampled_from([runtime.Grid(4, 16, 32), runtime.Grid(16, 48, 64)]),
)
def test_any_pulses_keep_their_samples_on_a_grid(pulses, length, grid):
    shapes = {"a": np.array([1, 2j, 3]), "b": np.linspace(0.1, 1, 21)}
    scales, plain = dict.fromkeys(runtime.LINES, 50), dict.fromkeys(runtime.LINES, True)
    (shot,) = runtime.lay_out([runtime.Sequence(length, 0, pulses)], shapes, grid, scales, plain)
    assert shot.length >= shot.signal + length
    for line, blocks in shot.blocks.items():
        edges = [0, *(edge for block in blocks for edge in (block.start, block.end)), shot.length]
        assert all(n % grid.cell == 0 and (n == 0 or n >= grid.shortest) for n in np.diff(edges))
        difference = np.zeros(shot.length, complex)
        for block in blocks:
            difference[block.start : block.end] = 50 * block.gain * block.wave
        for _, start, shape, size in (pulse for pulse in pulses if pulse[0] == line and pulse[3]):
            difference[shot.signal + start :][: len(shapes[shape])] -= size * shapes[shape]
        assert np.abs(difference).max() < 1e-12
