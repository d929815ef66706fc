"""Numbers, problems, and files as people really save them."""

import pytest

import gqspi_compile as gq


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("qubit_t1 = 300", "must carry a unit"),
        ('qubit_t1 = "300 kHz"', "must carry a unit"),
        ('qubit_t1 = "-3 us"', "must be at least"),
        ('qubit_t2 = "3 us"\nqubit_t1 = "1 us"', "at most twice"),
        ("readout_0_as_1 = 2", "at most"),
        ('qubit_tl = "1 us"', "did you mean 'qubit_t"),
    ],
)
def test_a_bad_device_file_is_named_with_its_line(line, cause, saved):
    with pytest.raises(gq.InputError, match=f"line 3: .*{cause}"):
        gq.Device.load(saved(f'entangler_time = "1 us"\nrotation_time = "9 ns"\n{line}'))
