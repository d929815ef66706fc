"""The keys of a device with pulses, and values that keep their dimension."""

import inspect
import pickle
import re

import numpy as np
import pytest

import gqspi_compile as gq
from gqspi_compile.device import value_of
from gqspi_compile.pulses import check_playable

CAVITY = gq.Device.load("cavity-33khz")


@pytest.mark.parametrize("name", ["cavity", "ion-trap", "cavity-15khz", "cavity-33khz"])
def test_a_device_accepts_what_it_returns(name):
    device = gq.Device.load(name)
    assert device.has_pulses == ("khz" in name)
    for same in (
        gq.Device(**dict(device)),
        gq.Device(**device.to_dict()),
        device.replace(qubit_t2=device.qubit_t2),
        gq.Device(**dict(pickle.loads(pickle.dumps(device)))),  # noqa: S301 (as workers do)
    ):
        assert same == device
    assert device.replace(qubit_t2=device.qubit_t2 / 2).qubit_t2 == device.qubit_t2 / 2
    assert device.replace(qubit_t2=None).qubit_t2 is None


def test_the_signature_and_the_docstring_name_every_key():
    assert list(inspect.signature(gq.Device).parameters) == list(gq.Device.model_fields)
    assert all(f" {key}: " in gq.Device.__doc__ for key in gq.Device.model_fields)


@pytest.mark.parametrize(
    ("text", "hertz"),
    [("33 kHz", 33e3), ("33KHZ", 33e3), ("-0.033 MHz", -33e3), ("500 mHz", 0.5), ("1 GHz", 1e9)],
)
def test_frequencies(text, hertz):
    assert value_of("chi", text) == pytest.approx(hertz)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"chi": 33000}, "chi must carry a unit"),
        ({"chi": "33 us"}, "chi must carry a unit"),
        ({"chi": "2*pi*33 kHz"}, "no factor of 2π"),
        ({"chi": "33 mhz"}, "ambiguous"),
        ({"chi": "0 Hz"}, "chi must not be zero"),
        ({"chi": "33 MHz"}, "displacement_time must be at most"),
        ({"kerr": CAVITY.qubit_t1}, "kerr must carry a unit"),
        ({"qubit_t1": float(CAVITY.qubit_t1)}, "qubit_t1 must carry a unit"),
        ({"qubit_t1": 1 / CAVITY.qubit_t1}, "qubit_t1 must carry a unit"),
        ({"kerr": "5 kHz"}, "kerr is so large that a gate's paths cannot close"),
        ({"chi_prime": "-5 kHz"}, "chi_prime is so large"),
        ({"sample_time": "30 ns"}, "rotation_time must be at least sample_time"),
        ({"sample_time": None, "max_displacement": None}, "max_displacement, sample_time are req"),
        ({"signal_time": "1 s"}, "signal_time would pass a waveform's limit of 1,000,000"),
        ({"entangler": "cd-x"}, "entangler must be 'ecd'"),
        ({"entangler_time": "1 us"}, "entangler_time would be ignored"),
        ({"turn_per_gate": "1 deg"}, "turn_per_gate would be ignored"),
        ({"kick_scale": -1}, "kick_scale would be ignored"),
        ({"qubit_t1": None}, "qubit_thermal would be ignored"),
        ({"chi": None}, "max_displacement, .*kerr.* would be ignored without chi"),
        ({"echo": "robust", "sample_time": "4 ns"}, "robust echo needs"),
        ({"rotation_error": 2}, "rotation_error must be at most"),
        ({"kerrr": "1 Hz", "chi_prim": "1 Hz", "self": 1}, "'kerrr'.*'chi_prim'.*'self'"),
    ],
)
def test_refusals_name_the_key(changes, cause):
    with pytest.raises(gq.InputError, match=cause):
        CAVITY.replace(**changes)


def test_any_device_takes_drive_errors_and_a_signed_kick_scale():
    trap = gq.Device.load("ion-trap", rotation_error="2%", kick_error=0.01, kick_scale=-0.47)
    assert (trap.rotation_error, trap.kick_error, trap.kick_scale) == (0.02, 0.01, -0.47)
    with pytest.raises(gq.InputError, match="kick_scale must be"):
        trap.replace(kick_scale=0)


@pytest.mark.parametrize(
    ("key", "peak"),
    [("qubit_full_scale", 1 / 48e-9), ("oscillator_full_scale", 30 / 44e-9 / np.pi)],
)
def test_a_drive_that_would_clip_is_refused_before_the_search(key, peak):
    """`peak` is in hertz: that of a raised cosine with the area of a π pulse, or of α = 30."""
    stated = {"band": (-1, 1), "range": (-2, 2), "degree": 9, "protocol": "free", "max_kick": 2}
    low, enough = (gq.Device.load("cavity-33khz", **{key: f"{s * peak} Hz"}) for s in (0.98, 1))
    with pytest.raises(gq.InputError, match=f"would clip.*{key}"):
        gq.compile(**stated, device=low)
    check_playable(gq.Problem(**stated, device=enough))


def test_the_note_on_an_echoed_gate_names_all_that_a_device_with_pulses_needs():
    device = gq.Device.load("cavity", turn_per_gate="0.01 rad")
    design = gq.compile(band=(-2, 2), kappa=0.4, theta=[0.8, 0.8], phi=[0, 0], device=device)
    (note,) = (note for note in design.notes if "Real pulses" in note)
    added, removed = (
        re.split(", | and ", names)
        for names in re.search("add (.*) to the device and remove (.*), or", note).groups()
    )
    preset = gq.Device.load("cavity-33khz")
    changes = {key: getattr(preset, key) for key in added} | dict.fromkeys(removed)
    assert device.replace(**changes).has_pulses


def test_a_numpy_factor_keeps_a_values_unit():
    device = gq.Device.load("cavity-33khz")
    for factor in np.linspace(1, 2, 2):
        assert device.replace(chi=factor * device.chi).chi == factor * 33e3
    assert (np.arange(2) * device.chi).tolist() == [0, 33e3]


@pytest.mark.parametrize("record", [gq.Device, gq.Problem])
def test_every_unknown_key_is_named_and_the_known_ones_once(record):
    with pytest.raises(gq.InputError, match=r"'xyzzy'.*'qqq'") as refusal:
        record(xyzzy=1, qqq=2)
    assert str(refusal.value).count("choose from") == 1
