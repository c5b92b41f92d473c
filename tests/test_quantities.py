import math
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from autosynth.base.errors import InputError
from autosynth.base.quantities import format_quantity, parse_quantity

READINGS = {
    "Hz": {
        "1.5 GHz": 1.5e9, "1.5g": 1.5e9, "10mhz": 1e7, "10MHZ": 1e7, "10m": 1e7, "10Meg": 1e7,
        "10mHz": 0.01, "1,5MHz": 1.5e6, "0,125 kHz": 125, "1,000,000": 1e6, "1 000 000 Hz": 1e6,
        "1e6": 1e6, "1e+10": 1e10, "1_000": 1e3, "2k2": 2200, "0": 0, ".5k": 500, "１０ｋHz": 1e4,
        "1.000,5": 1000.5, "10\xa0kHz": 1e4,
    },
    "s": {"2µs": 2e-6, "2μs": 2e-6, "2US": 2e-6, "2MS": 2e-3, "40 ns": 4e-8, "1e-9": 1e-9},
    "ohm": {
        "75R": 75, "75 Ω": 75, "75 \u2126": 75, "50 Ohms": 50, "4k7": 4700, "4R7": 4.7, "1M": 1e6,
        "100m": 0.1, "1.2kohm": 1200,
    },
    "dB": {"±0.5 dB": 0.5, "+/-0.5db": 0.5, "−4dB": -4, "0,25": 0.25, "1Np": 8.685889638},
    "deg": {"0.1deg": 0.1, "5°": 5, "5º": 5, "10 degrees": 10, "1rad": 57.29577951},
    "H": {"10nH": 1e-8, "44MH": 0.044, "2n2": 2.2e-9, "1H": 1},
    "F": {"2.2pF": 2.2e-12, "1UF": 1e-6, "1F": 1, "50fF": 5e-14, "4p7": 4.7e-12},
    "m": {"100m": 100, "100M": 100, "50 ft": 15.24, "2km": 2e3, "1 mile": 1609.344, "3 metres": 3},
    "%": {"5%": 0.05, "5": 0.05, "0.1 %": 0.001},
    "bit/s": {"10Gbps": 1e10, "270 mbit/s": 2.7e8, "2.5G": 2.5e9},
    "": {"50": 50, "10k": 1e4},
}  # fmt: skip


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [(text, unit, value) for unit, cases in READINGS.items() for text, value in cases.items()],
)
def test_reads_what_people_type(text, unit, value):
    assert parse_quantity(text, unit) == pytest.approx(value, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        *((text, "Hz") for text in ("nan", "inf", "", "1e999", "3dB", "1.2.3", "1,000", "1 2")),
        *(("10MHz", "dB"), ("10%", "dB"), ("5ns", "ohm"), ("10MF", "F"), ("1f", "F")),
        *(("0.05", "%"), ("5 Gs", "s"), ("__import__('os')", ""), (math.nan, "dB"), (True, "")),
    ],
)
def test_refuses_nonsense_and_ambiguity_naming_the_option(text, unit):
    with pytest.raises(InputError, match="--flag"):
        parse_quantity(text, unit, what="--flag")


def test_one_frequency_in_two_units_is_one_float():
    assert parse_quantity("1.1GHz", "Hz") == parse_quantity("1100MHz", "Hz") == 1.1e9


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (3.71894e-9, "H", "3.719 nH"),
        (88.1, "ohm", "88.1 Ω"),
        (999.96, "Hz", "1 kHz"),
        (-0.0, "Hz", "0 Hz"),
        (0.00123456, "dB", "0.001235 dB"),
        (-45, "deg", "-45°"),
        (0.05, "%", "5 %"),
        (2.7e6, "m", "2700 km"),
        (2e-20, "F", "2e-20 F"),
        (math.inf, "Hz", "∞ Hz"),
    ],
)
def test_formats_in_engineering_units(value, unit, text):
    assert format_quantity(value, unit) == text


@given(st.floats(1e-3, 1), st.sampled_from(sorted(set(READINGS) - {"bit/s"})))
def test_what_is_printed_reads_back(value, unit):
    assert parse_quantity(format_quantity(value, unit, 9), unit) == pytest.approx(value, rel=1e-8)


@given(st.text("0123456789.,eE+-± kMGmuµHzdBR%_'", max_size=12), st.sampled_from(sorted(READINGS)))
def test_any_text_gives_a_finite_number_or_our_error(text, unit):
    try:
        value = parse_quantity(text, unit)
    except InputError:
        return
    assert math.isfinite(value)


def test_needs_only_the_standard_library():
    code = "import sys, autosynth.base.quantities; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
