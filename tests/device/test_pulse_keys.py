"""The keys of a device with pulses, and values that keep their dimension."""

import inspect
import pickle

import pytest

import gqspi_compile as gq
from gqspi_compile.device import value_of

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
