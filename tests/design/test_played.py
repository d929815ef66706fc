"""A design's own waveforms on another device, and a lab's waveforms on a design's question."""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import qutip as qt

import gqspi_compile as gq

from cases import ROOT
from pulse_oracles import mesolve_p_zero

pytestmark = pytest.mark.filterwarnings("ignore::gqspi_compile.errors.GqspiWarning")

STORED = ROOT / "tests" / "stored"
SMALL = {"band": (-2, 2), "kappa": 0.4, "theta": (0.8, 0.8), "phi": (0, 0)}


@pytest.fixture(scope="module")
def design():
    return gq.compile(**SMALL, device=gq.Device.load("cavity-33khz", anharmonicity=None))


def exported(design, name="waves.npz"):
    gq.export(design, name, format="waveforms")
    return dict(np.load(name))


def test_a_drift_is_what_qutip_makes_of_the_same_samples(design):
    drifted = design.problem.device.replace(
        chi="36 kHz", oscillator_gain=1.05, qubit_detuning="300 kHz", oscillator_detuning="5 kHz",
        rotation_time="40 ns", max_displacement=0.1, initial_excited=0.03,
    )  # fmt: skip
    played, waves = design.played_on(drifted), exported(design)
    waves = SimpleNamespace(**{key: value[()] for key, value in waves.items()})
    zero = mesolve_p_zero(waves, drifted, qt.displace(14, -0.5), 14, displaced=True, tolerance=1e-8)
    reads_zero = zero * (1 - drifted.readout_0_as_1) + (1 - zero) * drifted.readout_1_as_0
    assert played.response(0.5 * np.sqrt(2)) == pytest.approx(reads_zero, abs=3e-5)
    played.save("played.json")
    again = gq.Design.load("played.json")
    assert (again, again.schedule) == (played, design.schedule)
    assert again.played_on(design.problem.device).p_err == pytest.approx(design.p_err, abs=1e-6)


def test_the_commands_tell_a_drift_from_a_new_build(cli):
    stored = STORED / "design-2-pulses.json"
    design = gq.Design.load(stored)
    keys = design.problem.device.replace(chi=1.1 * design.problem.device.chi).to_dict()
    Path("off.toml").write_text("".join(f"{key} = {value!r}\n" for key, value in keys.items()))
    expected = design.simulate_waveforms(
        STORED / "design-2-pulses-waveforms.npz", device="off.toml"
    )
    played = json.loads(cli("show", stored, "--played-on", "off.toml", "--json")[1])
    assert played["p_err"] == pytest.approx(expected.p_err, abs=2e-5)
    assert any("no sample changed" in note for note in played["notes"])
    run = json.loads(cli("run", stored, "--played-on", "off.toml", "--json")[1])
    assert run["predicted_error"] == pytest.approx(expected.p_err, abs=2e-5)
    _, out, err = cli("run", stored, "--device", "off.toml", "--json")
    assert abs(json.loads(out)["predicted_error"] - expected.p_err) > 1e-3
    assert "built anew" in err
    for flags, cause in (
        (("--device", "off.toml"), "not both"),
        (("--backend", "qutip"), "runs gates"),
    ):
        status, _, err = cli("run", stored, "--played-on", "off.toml", *flags)
        assert (status, cause in err) == (2, True)


def test_only_waveforms_can_be_played_and_only_on_pulses(design):
    with pytest.raises(gq.InputError, match="no waveforms to play"):
        gq.compile(**SMALL).played_on("cavity-33khz")
    with pytest.raises(gq.InputError, match="only on a device with pulses"):
        design.played_on("ion-trap")


def test_a_schedule_is_the_waveforms_in_few_shapes():
    stored = gq.Design.load(STORED / "design-2-readme.json")
    design = stored.under(device=gq.Device.load("cavity-33khz", qubit_detuning="2 MHz"))
    gq.export(design, "s.json", format="schedule")
    schedule, waves = json.loads(Path("s.json").read_text()), exported(design)
    assert sum(map(len, schedule["shapes"].values())) <= 1000
    drives = {line: np.zeros(schedule["length"], complex) for line in ("oscillator", "qubit")}
    for pulse in schedule["pulses"]:
        shape = np.array(schedule["shapes"][pulse["shape"]]) @ [1, 1j]
        drives[pulse["line"]][pulse["start"] :][: len(shape)] += (
            complex(*pulse["amplitude"]) * shape
        )
    times = (np.arange(schedule["length"]) + 0.5 - schedule["signal_sample"]) * schedule["dt"]
    drives["qubit"] *= np.exp(-2j * np.pi * schedule["frequency_offsets"]["qubit"] * times)
    for line, drive in drives.items():
        assert drive == pytest.approx(waves[line], rel=1e-12)


def test_a_labs_waveforms_need_not_be_the_designs(design):
    other = gq.compile(
        **SMALL | {"theta": (0.6, 1.0, 0.3), "phi": (0, 1, 2)}, device="cavity-15khz"
    )
    gq.export(other, "other.json", format="schedule")
    for source in (exported(other), "waves.npz", "other.json"):
        found = design.simulate_waveforms(source, device="cavity-15khz")
        assert (found.p_err, found.miss_rate) == pytest.approx(
            (other.p_err, other.miss_rate), abs=3e-5
        )


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"dt": 1.0}, "dt must be the seconds"),
        ({"qubit": np.zeros(3)}, "equal length"),
        ({"signal_sample": 10**7}, "signal_sample must be"),
        ({"inside": 0.5}, "inside must be"),
        ({"oscillator": [np.nan]}, "finite"),
        ({"dt": np.array([None])}, "not a readable array of numbers"),
    ],
)
def test_a_wrong_waveform_file_is_refused(design, changes, cause):
    np.savez("wrong.npz", **exported(design) | changes)
    with pytest.raises(gq.InputError, match=cause):
        design.simulate_waveforms("wrong.npz")
