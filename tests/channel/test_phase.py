import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from autosynth.channel import phase_note, read_channel

GRIDS = {
    "even": np.linspace(1e6, 1e9, 1000),
    "from high up": np.linspace(5e8, 1e9, 501),
    "logarithmic": np.geomspace(1e4, 1e9, 300),
    "segmented": np.concatenate((np.arange(1, 50) * 1e5, np.arange(1, 200) * 5e6)),
    "with a gap": np.delete(np.linspace(1e6, 1e9, 1000), slice(400, 460)),
}


def note(channel):
    return phase_note(channel, (tuple(channel.frequency_hz[[0, -1]]),))


@pytest.mark.parametrize("grid", GRIDS)
@given(delay_s=st.floats(1e-10, 9e-7))
def test_a_long_lines_phase_is_recovered(grid, delay_s):
    frequency = GRIDS[grid]
    exponent = 2j * np.pi * frequency * delay_s + np.sqrt(2j * frequency / 1e9)
    channel = read_channel((frequency, np.exp(-exponent)))
    assert_allclose(channel.phase_deg, -np.degrees(exponent.imag), atol=1e-6)


@pytest.mark.parametrize("frequency", [np.geomspace(1, 1e9, 46), np.array([1, 2, 3, 4, 5, 6, 1e6])])
def test_a_filters_early_delay_is_not_carried_upward(frequency):
    transfer = (1 + 1j * frequency / 1e3) ** (-3 if len(frequency) > 9 else -1)
    assert_allclose(
        read_channel((frequency, transfer)).phase_deg, np.degrees(np.unwrap(np.angle(transfer)))
    )


def test_noise_in_a_stop_band_does_not_spoil_the_pass_band():
    frequency = np.concatenate((np.arange(1, 100) * 1e6, 1e8 + np.arange(200) * 2e5))
    transfer = np.exp(-2j * np.pi * frequency * 3e-7)
    transfer[:120] = 1e-5 * np.exp(2j * np.pi * np.random.default_rng(1).random(120))
    phase = read_channel((frequency, transfer)).phase_deg
    assert_allclose(phase[120:], -360 * frequency[120:] * 3e-7)


def test_unwrapped_phase_is_kept_and_a_turn_from_0_to_360_is_unwrapped():
    frequency, loss = np.array([1.0, 2, 3, 4]), np.zeros(4)
    steep = [-1000, -1500, -2100, -2800]
    assert list(read_channel((frequency, loss, steep)).phase_deg) == steep
    channel = read_channel((frequency, loss, [260, 160, 60, 320]))
    assert list(channel.phase_deg) == [-100, -200, -300, -400]


def test_repeats_average_across_the_wrap():
    channel = read_channel(([1, 2, 2], [0, 0, 0], [-90, 179, -179]))
    assert list(channel.phase_deg) == [-90, -180]


def test_coarse_sampling_is_reported():
    frequency = GRIDS["even"]
    assert note(read_channel((frequency, np.exp(-2j * np.pi * frequency * 1e-7)))) is None
    assert "too coarsely" in note(read_channel((frequency, np.exp(-2j * np.pi * frequency * 6e-7))))
    noise = np.exp(2j * np.pi * np.random.default_rng(0).random(1000))
    assert "too coarsely" in note(read_channel((frequency, noise)))
    assert note(read_channel("lmr-400:100m")) is None


@pytest.mark.parametrize("zero_hz", [1e4, 1e30])
def test_minimum_phase_of_a_shelf_and_a_pole(zero_hz):
    frequency = np.geomspace(1, 1e6, 400)
    transfer = (1 + 1j * frequency / zero_hz) / (1 + 1j * frequency / 1e3)
    channel = read_channel((frequency, -20 * np.log10(abs(transfer))), minimum_phase=True)
    assert_allclose(channel.phase_deg, np.angle(transfer, deg=True), atol=0.6)


def test_a_measured_phase_outranks_minimum_phase():
    channel = read_channel(([1, 2], [0, 0], [-5, -10]), minimum_phase=True)
    assert list(channel.phase_deg) == [-5, -10]
