"""Once round the loop on a simulated lab, and the shots that a fit must not accept."""

import json
import tomllib
from pathlib import Path

import h5py
import numpy as np
import pytest

import gqspi_compile as gq
from gqspi_compile.calibration import search
from gqspi_compile.calibration.device_text import device_text
from gqspi_compile.calibration.prior import Unknowns
from gqspi_compile.calibration.quick import QuickModel
from gqspi_compile.device.description import PRESETS
from gqspi_compile.pulses.parameters import parameter_of

from cases import ROOT
from drawn_devices import drawn_truth


def test_the_loop_finds_a_device_at_a_corner_of_the_range(cli, stated, plan):
    truth = drawn_truth(stated, np.random.default_rng(0), corner=True)
    text = PRESETS["cavity-33khz"].read_text("utf-8") + "initial_excited = 0.01  # Monday's\n"
    Path("mine.toml").write_text(text, "utf-8")
    lines = (f"{key} = {json.dumps(value)}\n" for key, value in truth.to_dict().items())
    Path("truth.toml").write_text("".join(lines))
    plan.save("plan.npz")
    assert cli("run", "plan.npz", "--device", "truth.toml", "-o", "shots.h5").status == 0
    status, out, err = cli(
        "fit", "mine.toml", "plan.npz", "shots.h5", "-o", "fitted.toml", "--json"
    )
    result = json.loads(out)
    assert (status, result["consistent"], result["disagreeing"], err) == (0, True, [], "")

    fitted = gq.Device.load("fitted.toml")
    assert len(result["parameters"]) == 17
    for key, found in result["parameters"].items():
        assert abs(found["value"] - parameter_of(truth, key)) < 3.5 * found["sd"], key
        assert abs(found["value"] - parameter_of(fitted, key)) < 0.05 * found["sd"], key
    for key, sd in zip(fitted.uncertainty.keys, fitted.uncertainty.sds, strict=True):
        assert sd == result["parameters"][key]["sd"]
    assert result["parameters"]["chi"]["sd"] < 0.005 * stated.chi
    assert (fitted.max_kick, fitted.heating_rate) == (stated.max_kick, stated.heating_rate)
    assert "# Monday's" in Path("fitted.toml").read_text("utf-8")
    assert Path("fitted.png").read_bytes().startswith(b"\x89PNG")

    design = gq.Design.load(ROOT / "tests" / "stored" / "design-2-readme.json")
    claimed = design.under(device=fitted)
    real = claimed.played_on(truth).p_err
    assert real < design.under(device=truth).p_err + 0.002
    assert claimed.p_err == pytest.approx(real, abs=0.004)


def test_bits_that_no_device_explains_are_named_and_determine_nothing(
    stated, plan, monkeypatch, tmp_path
):
    monkeypatch.setattr(search, "_CAUTIONS", search._CAUTIONS[:1])  # One climb, to save time.
    schedules, places = plan.distinct
    chances = QuickModel(schedules, stated).ones(Unknowns.of(stated))[places]
    chances[np.array(plan.families) == "Ramsey"] = 0.02
    bits = np.random.default_rng(0).random((len(places), plan.shots)) < chances[:, None]
    with pytest.warns(gq.GqspiWarning, match="Ramsey.* disagree"):
        result = gq.fit(stated, plan, bits.astype(int))
    assert not result.consistent
    assert result.disagreeing[0].family == "Ramsey"
    assert "NOT consistent" in str(result)
    result.save(path := tmp_path / "fitted.toml")
    assert "DO NOT RELY" in path.read_text("utf-8")
    saved = gq.Device.load(path)
    assert saved.uncertainty == result.device.uncertainty
    assert saved.uncertainty.undetermined == saved.uncertainty.keys


def test_shots_of_another_plan_or_too_few_rows_are_refused(stated, plan, tmp_path):
    bits = np.random.default_rng(0).integers(2, size=(len(plan.sequences), 10))
    with h5py.File(other := tmp_path / "other.h5", "w") as file:
        file["bits"], file.attrs["plan"] = bits, "0123456789abcdef"
    numbered = {"sequence": np.repeat(2 * np.arange(len(bits)), 10), "bit": bits.ravel()}
    for shots, cause in (
        (other, "are of the plan '0123456789abcdef'"),
        (bits[:-1], "some are missing"),
        (np.tile(bits, (2, 1)), "they are of another plan"),
        (bits.ravel(), "all in one row"),
        (numbered, "does not number the plan's sequences"),
    ):
        with pytest.raises(gq.InputError, match=cause):
            gq.fit(stated, plan, shots)
    with pytest.raises(gq.InputError, match="sample_time"):
        gq.fit(stated.replace(sample_time="2 ns"), plan, bits)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "chi = 33 kHz\n",
        '# Mine\r\nCHI = "33 kHz"\r\nmax_displacement = 30\r\ndisplacement-time = "44 ns"\r\n'
        'rotation_time = "24 ns"\r\nsample_time = "1 ns"\r\n[uncertainty.sd]\r\nchi = "1 kHz"',
    ],
)
def test_a_fitted_file_is_strict_toml_whatever_the_stated_one_was(text, saved):
    uncertainty = {"sd": {"chi": "3 Hz", "kerr": "1 Hz"}, "correlation": {"chi": {"kerr": -0.5}}}
    device = gq.Device(
        name="file", chi="34 kHz", kerr="2 Hz", max_displacement=30, displacement_time="44 ns",
        rotation_time="24 ns", sample_time="1 ns", uncertainty=uncertainty,
    )  # fmt: skip
    once = device_text(device, ["chi", "kerr"], text, "a note")
    assert device_text(device, ["chi", "kerr"], once, "a note") == once
    assert tomllib.loads(once + "max_kick = 2\n")["max_kick"] == 2
    assert gq.Device.load(saved(once)) == device
