"""What a stored design keeps on another device."""

from pathlib import Path

import numpy as np
import pytest

import gqspi_compile as gq
from gqspi_compile.circuit import CD

STORED = Path(__file__).parents[1] / "stored" / "design-2-pulses.json"


@pytest.fixture(scope="module")
def pulsed():
    design = gq.Design.load(STORED)
    assert None not in displacements(design)
    return design


def displacements(design):
    return [op.displacement for op in design.circuit.ops if isinstance(op, CD)]


def moved(design, **changes):
    return design.under(device=design.problem.device.replace(**changes))


def test_full_scales_added_after_the_compile_change_no_sample(pulsed, tmp_path):
    scaled = moved(pulsed, name="mine", oscillator_full_scale="1 GHz", qubit_full_scale="1 GHz")
    assert (scaled.status, scaled.problem.device.name) == ("complete", "mine")
    assert scaled.noise_blind_error == pulsed.noise_blind_error
    drives = []
    for design in (pulsed, scaled):
        gq.export(design, tmp_path / "drives.npz", format="waveforms")
        with np.load(tmp_path / "drives.npz") as file:
            drives.append([file["oscillator"], file["qubit"]])
    assert np.array_equal(*drives)


def test_displacements_survive_other_noise_but_not_other_pulses(pulsed):
    noisier = moved(pulsed, qubit_t2="50 us")
    assert (noisier.status, displacements(noisier)) == ("moved", displacements(pulsed))
    assert noisier.p_err > pulsed.p_err
    assert set(displacements(moved(pulsed, chi="20 kHz"))) == {None}
    assert set(displacements(pulsed.under(device="cavity"))) == {None}


def test_an_export_for_other_pulses_says_that_the_stored_error_is_not_theirs(cli):
    command = "export", STORED, "--format", "waveforms", "-o", "drives.npz"
    assert cli(*command).err == ""
    assert "not found for this device" in cli(*command, "--device", "cavity-15khz").err
