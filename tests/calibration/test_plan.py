"""What a plan holds, and its file."""

import zipfile

import numpy as np
import pytest

import gqspi_compile as gq
from gqspi_compile.calibration.families import experiments

DEVICES = {
    "negative chi": {"chi": "-33 kHz", "anharmonicity": None},
    "a grid and lines": {
        "timing_grid": "4 ns", "shortest_instruction": "16 ns", "rotation_time": "26 ns",
        "oscillator_gain": 0.7, "qubit_detuning": "2 MHz", "oscillator_detuning": "-300 kHz",
    },
    "a strong shift": {"chi": "1 MHz", "chi_prime": "2 kHz", "max_displacement": 8},
    "a weak drive": {"max_displacement": 4, "qubit_t1": "1 s", "qubit_t2": None},
    "a low full scale": {"oscillator_full_scale": "60 MHz"},
}  # fmt: skip


@pytest.mark.parametrize("name", DEVICES)
def test_sequences_keep_within_the_devices_limits(stated, name):
    device = stated.replace(**DEVICES[name])
    dt, grid = device.sample_time, round((device.timing_grid or 1e-9) / 1e-9)
    for _, label, schedule in experiments(device):
        edges = [0, *(x for p in schedule.pulses for x in (p.start, schedule.end_of(p)))]
        spans = np.diff([*edges, schedule.length])
        assert not (spans % grid).any(), label
        assert spans[spans != 0].min() * dt >= (device.shortest_instruction or 0) * 0.999, label
        if not any(pulse.line == "oscillator" for pulse in schedule.pulses):
            continue
        sent, turn = schedule.samples("oscillator"), np.abs(schedule.samples("qubit")).max()
        assert np.abs(sent).max() <= 2 * np.pi * (device.oscillator_full_scale or np.inf), label
        assert turn * device.qubit_gain <= np.pi / device.rotation_time * 1.001, label
        drive = device.oscillator_gain * schedule.baseband("oscillator")
        assert np.abs(drive).max() <= 2 * device.max_displacement / device.displacement_time
        assert np.abs(drive.cumsum() * dt).max() <= device.max_displacement, label


def test_a_plan_says_its_shots_its_time_and_its_precision(stated, plan):
    figures = plan.to_dict()
    assert figures["sequences"] <= 400
    assert 199_000 < figures["shots"] <= 200_000
    assert figures["lab_time"] == pytest.approx(200_000 * 5 * 631e-6, rel=0.02)
    assert figures["expected_sd"]["oscillator_dephasing"] < 5
    assert "minutes" in str(plan)
    assert figures["undetermined"] == []


def test_the_file_has_the_samples_end_to_end_and_opens_again(plan, tmp_path):
    plan.save(path := tmp_path / "plan.npz")
    arrays, again = dict(np.load(path)), gq.Plan.load(path)
    assert (arrays["shots"], arrays["dt"], len(arrays["ends"])) == (
        plan.shots, 1e-9, len(plan.sequences),
    )  # fmt: skip
    rows = slice(*arrays["ends"][[6, 7]])
    for line in ("oscillator", "qubit"):
        samples = np.repeat(arrays[line][rows], arrays["hold"][rows])
        assert np.array_equal(samples, plan.sequences[7].samples(line))
    assert (again.checksum, again.labels, again.device) == (plan.checksum, plan.labels, plan.device)
    assert str(again) == str(plan)

    np.savez(edited := tmp_path / "edited.npz", **arrays | {"qubit": 1.01 * arrays["qubit"]})
    np.savez(foreign := tmp_path / "foreign.npz", dt=1e-9)
    np.savez(incomplete := tmp_path / "incomplete.npz", description=arrays["description"])
    (cut := tmp_path / "cut.npz").write_bytes(path.read_bytes()[:5000])
    with zipfile.ZipFile(damaged := tmp_path / "damaged.npz", "w") as archive:
        archive.writestr("description.npy", "{")
    for file, cause in (
        (edited, "have been changed"), (foreign, "is not a plan"),
        (cut, "not a readable archive"), (damaged, "not a readable array"),
        (incomplete, "plan is damaged"), (tmp_path / "absent.npz", "no such file"),
    ):  # fmt: skip
        with pytest.raises(gq.InputError, match=cause):
            gq.Plan.load(file)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["cavity"], "has no pulses"),
        (["cavity-33khz", "--shots", "500"], "shots must be at least 10,000"),
        (["cavity-33khz", "--reset-time", "3"], "must carry a unit"),
    ],
)
def test_calibrate_refuses(cli, arguments, cause):
    status, _, err = cli("calibrate", *arguments, "-o", "plan.npz")
    assert (status, cause in err) == (2, True), err
