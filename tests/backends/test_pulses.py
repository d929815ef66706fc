"""The pulses backend, and each format for pulses read back as its target would."""

import json
import struct
from types import SimpleNamespace

import numpy as np
import openpulse
import pytest
import qutip as qt
from openpulse import ast
from zhinst.seqc_compiler import compile_seqc

import gqspi_compile as gq
from gqspi_compile.report import save_figure
from gqspi_compile.report.pulse_plots import plot_drives, plot_paths

from pulse_oracles import mesolve_p_zero

SCALES = {"oscillator_full_scale": "250 MHz", "qubit_full_scale": "40 MHz"}


@pytest.fixture(scope="module")
def ideal():
    return gq.compile(band=(-0.8, 1.6), kappa=0.5, degree=1, title="a */ b\nplay(x);")


def on(design, name="cavity-33khz", **changes):
    return design.under(device=gq.Device.load(name, **{**SCALES, **changes}))


def arrays_of(design, folder):
    gq.export(design, folder / "drives.npz", format="waveforms")
    return SimpleNamespace(**{k: v[()] for k, v in np.load(folder / "drives.npz").items()})


def test_the_waveform_file_gives_the_claimed_response(ideal, tmp_path):
    design = on(ideal, sample_time="4 ns")
    waves, device = arrays_of(design, tmp_path), design.problem.device
    assert set(vars(waves)) == {"dt", "oscillator", "qubit", "signal_sample", "inside"}
    zero = mesolve_p_zero(waves, device, qt.displace(14, -1 / np.sqrt(2)), 14, displaced=True)
    reads_zero = zero * (1 - device.readout_0_as_1) + (1 - zero) * device.readout_1_as_0
    assert design.response(1.0) == pytest.approx(abs(waves.inside - reads_zero), abs=2e-5)


def test_a_saved_design_exports_the_same_samples(ideal, tmp_path):
    design = on(ideal)
    design.save(tmp_path / "design.json")
    first, again = (
        arrays_of(d, tmp_path) for d in (design, gq.Design.load(tmp_path / "design.json"))
    )
    assert np.array_equal(first.oscillator, again.oscillator)
    assert np.array_equal(first.qubit, again.qubit)


def number(node):
    match node:
        case ast.UnaryExpression():
            return -number(node.expression)
        case ast.BinaryExpression():
            return number(node.lhs) + {"+": 1, "-": -1}[node.op.name] * number(node.rhs)
        case ast.ImaginaryLiteral():
            return 1j * node.value
    return node.value


def test_openpulse_plays_the_same_samples(ideal, tmp_path):
    design = on(ideal, sample_time="2 ns", signal_time="10 ns")
    gq.export(design, tmp_path / "pulses.qasm", format="openpulse")
    shapes, bodies, calls = {}, {}, []
    for statement in openpulse.parse((tmp_path / "pulses.qasm").read_text("ascii")).statements:
        if isinstance(statement, ast.CalibrationStatement):
            for line in statement.body:
                if isinstance(line.type, ast.WaveformType):
                    shapes[line.identifier.name] = list(map(number, line.init_expression.values))
        elif isinstance(statement, ast.CalibrationDefinition):
            bodies[statement.name.name] = statement.body
        elif isinstance(statement, ast.QuantumGate):
            calls.append(statement.name.name)
    played, ends = {"oscillator_frame": [], "qubit_frame": []}, []
    for call in calls:
        for line in bodies[call]:
            if isinstance(line, ast.DelayInstruction):
                assert line.duration.unit.name == "dt"
                played[line.qubits[0].name] += [0] * int(line.duration.value)
            else:
                frame, shape = line.expression.arguments
                played[frame.name] += shapes[shape.name]
        ends.append({len(samples) for samples in played.values()})
    waves = arrays_of(design, tmp_path)
    assert ends == [{waves.signal_sample}, {len(waves.qubit)}]
    assert played["oscillator_frame"] == pytest.approx(waves.oscillator / (2 * np.pi * 250e6))
    assert played["qubit_frame"] == pytest.approx(waves.qubit / (2 * np.pi * 40e6))


def compiled_wave(program, core, rate):
    """I + iQ and the marker, from the binary that the vendor's compiler builds."""
    binary, log = compile_seqc(
        program.read_text("ascii"), "HDAWG8", "", core,
        samplerate=rate, wavepath=str(program.parent), waveforms=None,
    )  # fmt: skip
    assert log["messages"] == ""
    (table,), (size, count, names) = (
        struct.unpack_from("<I", binary, 32),
        struct.unpack_from("<3H", binary, 46),
    )
    sections = [struct.unpack_from("<6I", binary, table + size * k) for k in range(count)]
    ((*_, start, length),) = (
        section
        for section in sections
        if binary.startswith(b".wf_", sections[names][4] + section[0])
    )
    words = np.frombuffer(binary, "<i2", length // 2, start).reshape(-1, 2)
    return words @ [1, 1j] / 32767, words[:, 0] & 1


@pytest.mark.parametrize(
    ("name", "changes", "repeats"),
    [
        ("cavity-33khz", {}, 1),
        ("cavity-33khz", {"sample_time": "1/2.4 ns", "rotation_error": 0.02}, 1),
        ("cavity-15khz", {"sample_time": "25 ns"}, 3),
    ],
)
def test_seqc_compiles_to_the_same_samples(ideal, tmp_path, name, changes, repeats):
    design = on(ideal, name, **changes)
    details, waves = (
        gq.export(design, tmp_path / "run.seqc", format="seqc"),
        arrays_of(design, tmp_path),
    )
    assert details["sample_rate"] == pytest.approx(repeats / waves.dt)
    cores = [
        ("run.seqc", waves.oscillator / 250e6, waves.signal_sample),
        ("run_qubit.seqc", waves.qubit / 40e6, len(waves.qubit)),
    ]
    for core, (program, drive, mark) in enumerate(cores):
        samples, marker = compiled_wave(tmp_path / program, core, details["sample_rate"])
        expected = np.zeros_like(samples)
        expected[: repeats * len(drive)] = np.repeat(drive, repeats) / (2 * np.pi)
        assert np.abs(samples - expected).max() < 2e-4
        assert marker.argmax() == repeats * mark


@pytest.mark.parametrize("name", ["cavity-33khz", "cavity-15khz"])
def test_a_preset_says_which_full_scale_it_assumes(ideal, tmp_path, name):
    path = tmp_path / 'my "run" é.seqc'
    with pytest.warns(gq.GqspiWarning, match="has no (oscillator|qubit)_full_scale"):
        details = gq.export(ideal.under(device=name), path, format="seqc")
    assert f"{details['oscillator_full_scale']!r} Hz (assumed" in path.read_text("ascii")
    assert 0.1 < np.abs(compiled_wave(path, 0, 1e9)[0]).max() <= 1.0002


@pytest.mark.parametrize(
    ("format", "changes", "cause"),
    [
        ("seqc", {"oscillator_full_scale": "1 MHz"}, "clip.*oscillator_full_scale"),
        ("openpulse", {"qubit_full_scale": "10 MHz"}, "clip.*qubit_full_scale"),
        ("waveforms", {"qubit_full_scale": "10 MHz"}, "clip.*qubit_full_scale"),
        ("seqc", {"sample_time": "0.25 ns"}, "cannot play a sample_time of 0.25 ns"),
    ],
)
def test_what_cannot_be_played_is_refused(ideal, tmp_path, format, changes, cause):
    with pytest.raises(gq.InputError, match=cause):
        gq.export(on(ideal, **changes), tmp_path / "file", format=format)
    assert not list(tmp_path.iterdir())


def test_all_need_a_device_with_pulses(ideal, tmp_path):
    for format in ("waveforms", "openpulse", "seqc"):
        with pytest.raises(gq.InputError, match="needs a device with pulses"):
            gq.export(ideal.under(device="cavity"), tmp_path / "file", format=format)
    with pytest.raises(gq.InputError, match="needs a device with pulses"):
        gq.run_trials(ideal, trials=10, backend="pulses")
    with pytest.raises(gq.InputError, match="device with pulses"):
        plot_drives(ideal)


def test_the_backend_is_the_default_and_samples_the_claimed_error(ideal, cli):
    design = on(ideal, kick_error=0.03)
    design.save("design.json")
    result = json.loads(cli("run", "design.json", "--trials", 200_000, "--json").out)
    assert (result["backend"], result["frame"]) == ("pulses", "displaced")
    assert result["cutoff"] > 10
    assert result["error_rate"] == pytest.approx(design.p_err, abs=0.004)


def test_the_pictures_show_the_waveforms(ideal, tmp_path):
    design = on(ideal)
    waves, drives, paths = arrays_of(design, tmp_path), plot_drives(design), plot_paths(design)
    (signal,) = (line for line in drives.lines if line.get_label() == "signal")
    assert signal.get_xdata()[0] == pytest.approx(waves.signal_sample * waves.dt * 1e6)
    ends = [line.get_xydata()[-1] for line in paths.lines if line.get_label().startswith("starts")]
    assert np.array(ends) == pytest.approx(np.outer([1, -1], [0, 0.5 / np.sqrt(2)]), abs=2e-3)
    for name, axes in (("drives", drives), ("paths", paths)):
        save_figure(axes, tmp_path / f"{name}.png")
