"""The eye that is quoted, against bits sent through the netlist by the test's own transform."""

import json

import numpy as np
import pytest

import autosynth
from tests.jobs.bench import run_recipe

from .bench import s_parameters

RATE, BITS, PHASES = 1e9, 64, 64
FREQUENCY_HZ = np.linspace(2e6, 8e9, 4000)


def line(corner_hz=2e8):
    response = 1 / (1 + 1j * FREQUENCY_HZ / corner_hz)
    return FREQUENCY_HZ, -20 * np.log10(np.abs(response)), np.degrees(np.angle(response))


def eye(candidate, corner_hz=2e8, load_ohms=50):
    """Height and width by peak distortion, for Gaussian edges of a quarter of a bit."""
    f = np.arange(BITS * PHASES // 2 + 1) * RATE / BITS + 1e-3
    s, load = s_parameters(candidate.spice(), f), (load_ohms - 50) / (load_ohms + 50)
    through = s[:, 1, 0] * (1 + load) / (1 - s[:, 1, 1] * load) / (1 + 1j * f / corner_hz)
    bit = np.sinc(f / RATE) * np.exp(-2 * (np.pi * f * 0.25 / RATE / 2.563) ** 2)
    pulse = PHASES * np.fft.irfft(through * bit).reshape(BITS, PHASES)
    heights = 2 * pulse.max(axis=0) - np.abs(pulse).sum(axis=0)
    return heights.max(), np.mean(heights > 0)


@pytest.fixture(scope="module")
def result():
    return autosynth.design(line(), band="10MHz:500MHz", bit_rate=RATE, rank_by="eye", max_order=2)


def test_the_highest_eye_is_first_though_it_is_not_the_flattest(result):
    heights = [eye(candidate)[0] for candidate in result.candidates]
    assert heights[0] == max(heights)
    assert result.best.ripple_db > min(candidate.ripple_db for candidate in result.candidates)
    assert (result.best.eye_height, result.best.eye_width) == pytest.approx(
        eye(result.best), rel=0.04
    )


def test_the_table_the_json_and_the_frame_agree(result):
    best = result.best
    assert f"{best.eye_height:.3f}" in str(result).splitlines()[1]
    for row in (json.loads(result.to_json())["candidates"][0], result.to_frame().iloc[0]):
        assert (row["eye_height"], row["eye_width"]) == (best.eye_height, best.eye_width)


def test_a_check_gives_the_worst_eye_of_its_measurements_in_place(result):
    checked = autosynth.check(result, [line(), line(1.5e8)], load=75)
    assert checked.best.eye_height == pytest.approx(eye(result.best, 1.5e8, 75)[0], rel=0.04)


def test_a_batch_gives_the_eye(tmp_path):
    options = {"band": "10MHz:1GHz", "bit_rate": "2Gbps", "max_order": 1}
    (row,) = autosynth.design_many(["rg-58:20m"], tmp_path, jobs=1, **options)
    assert row.eye_height == autosynth.design("rg-58:20m", **options).best.eye_height > 0
    assert "eye_width" in (tmp_path / "summary.csv").read_text("utf-8")


def test_data_that_cannot_show_an_eye_get_a_note_unless_it_is_to_rank():
    too_fast = {"band": "10MHz:500MHz", "bit_rate": 100e9, "max_order": 1}
    result = autosynth.design(line(), **too_fast)
    assert result.best.eye_height is None
    assert any("There is no eye" in note for note in result.notes)
    with pytest.raises(autosynth.InputError, match="no eye to rank by"):
        autosynth.design(line(), rank_by="eye", **too_fast)
    with pytest.raises(autosynth.InputError, match="needs a bit rate"):
        autosynth.design(line(), rank_by="eye")


def test_the_recipe_opens_the_eye(capsys):
    best = run_recipe("A serial link", capsys)["candidates"][0]
    bare = autosynth.pulse_response(autosynth.read_channel("rg-58:20m"), bit_rate=2e9)
    assert best["eye_height"] > 2 * bare.eye_height
    assert best["eye_width"] > 2 * bare.eye_width
