from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from autosynth.base.errors import InputError
from autosynth.channel import Channel, fit_to_band, in_band, read_channel

HZ = np.linspace(1e6, 4e8, 400)
CABLE = np.sqrt(HZ / 4e6)
NOISE = np.random.default_rng(0).normal(size=400)


def notes(frequency, loss, band=(1e6, 4e8)):
    return fit_to_band(Channel(frequency_hz=frequency, loss_db=loss), (band,), None)[0].notes


def changed(at, by):
    loss = CABLE.copy()
    loss[at] += by
    return loss


def test_band_ends_are_included_despite_rounding():
    frequency = np.array([0.99, 1 - 1e-12, 2 + 1e-12, 2.01, 5])
    assert list(in_band(frequency, ((1, 2), (5, 6)))) == [False, True, True, False, True]


def test_no_band_means_the_whole_span_with_a_note():
    channel, bands = fit_to_band(read_channel((HZ, CABLE)), None, None)
    assert bands == ((1e6, 4e8),)
    assert "1 MHz to 400 MHz" in channel.notes[-1]


def test_samples_outside_stay_and_a_given_z0_ends_the_assumption():
    read = read_channel((HZ, CABLE))
    assert "50 Ω is assumed" in read.notes[0]
    channel, _ = fit_to_band(read, ((1e7, 1e8),), 75)
    assert (len(channel.loss_db), channel.z0, channel.notes) == (400, 75, ())


@pytest.mark.parametrize(
    ("band", "cause"),
    [
        ((0, 1e8), "covers 1 MHz to 400 MHz"),
        ((1e8, 5e8), "outside the data"),
        ((1e7, 1.1e7), "only 2"),
        ((2e8, 1e8), "must rise"),
        ((1e8, np.nan), "must rise"),
    ],
)
def test_a_band_that_the_data_cannot_serve_is_refused(band, cause):
    with pytest.raises(InputError, match=cause):
        notes(HZ, CABLE, band)


@pytest.mark.parametrize(
    ("frequency", "loss", "words"),
    [
        (HZ, changed(99, 2), "100 MHz looks like a lone outlier"),
        (HZ, changed(99, -2), "100 MHz looks like a lone outlier"),
        (HZ, changed(0, 9), "1 MHz looks like a lone outlier"),
        (HZ, changed(1, 9), "2 MHz looks like a lone outlier"),
        (HZ, changed(99, 120), "100 MHz looks like a dead point"),
        (HZ, CABLE + 25 / (1 + ((HZ - 2e8) / 5e6) ** 2), "dB deep at 200 MHz"),
        (HZ, 9 * CABLE + 6 * NOISE * (HZ > 3e8), "noise floor"),
        (HZ, CABLE + NOISE / 2, "--smooth"),
        (*np.delete([HZ, CABLE], slice(100, 199), 1), "gap in the data from 100 MHz to 200 MHz"),
    ],
)
def test_doubtful_data_get_one_note(frequency, loss, words):
    (note,) = notes(frequency, loss)
    assert words in note


def test_sound_data_get_none():
    assert notes(HZ, changed(299, 40), (1e6, 2e8)) == ()
    assert notes(HZ, CABLE + NOISE / 50 + np.sin(HZ / 5e6)) == ()
    sheet = np.array([1, 10, 30, 50, 100, 150, 220, 400]) * 1e6
    segments = np.concatenate((np.arange(10, 100) * 1e5, np.arange(1, 41) * 1e7))
    for frequency in (sheet, segments, np.geomspace(1e6, 4e8, 12)):
        assert notes(frequency, np.sqrt(frequency / 1e5)) == ()


@pytest.mark.parametrize("width", ["10%", 0.1, "1/3", "0.5 octave"])
def test_smoothing_cuts_noise_keeps_a_slope_and_says_so(width):
    line, phase = HZ / 1e8, -HZ / 1e5
    channel = read_channel((HZ, line + NOISE, phase), smooth=width)
    assert np.std((channel.loss_db - line)[100:]) < 0.25
    assert_allclose(channel.phase_deg, phase, atol=1e-4)
    assert "Smoothed over" in channel.notes[-1]


@pytest.mark.parametrize("width", ["80%", -1, "0/3", "lots"])
def test_a_senseless_smoothing_is_refused(width):
    with pytest.raises(InputError, match=r"^`?smooth"):
        read_channel((HZ, CABLE), smooth=width)


def test_an_edited_copy_of_a_model_is_not_resampled():
    model = read_channel("lmr-400:10m")
    edited = replace(model, loss_db=model.loss_db + 1)
    assert_allclose(fit_to_band(edited, None, None)[0].loss_db, model.loss_db + 1)


@pytest.mark.parametrize(
    "fields",
    [{"frequency_hz": [2, 1]}, {"loss_db": [0, np.nan]}, {"phase_deg": [0]}, {"z0": 0}],
)
def test_a_channel_checks_its_fields(fields):
    with pytest.raises(InputError):
        Channel(**{"frequency_hz": [1, 2], "loss_db": [0, 0]} | fields)
