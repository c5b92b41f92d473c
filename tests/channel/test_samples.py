"""Real files from other projects, against their manifests."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from skrf.io import Touchstone

from autosynth.base.errors import InputError
from autosynth.channel import fit_to_band, in_band, read_channel

HEADERLESS = {
    "coax_rg58_115m_loss_table.txt": "frequency_mhz,loss_db",
    "tweeter_scanspeak_d2608.csv": "frequency_hz,gain_db",
}


def manifest(folder):
    return json.loads((folder / "manifest.json").read_text(encoding="utf-8"))["files"]


def test_formats(data):
    for entry in manifest(data / "formats"):
        channel, expected = read_channel(data / "formats" / entry["name"]), entry["expected"]
        assert len(channel.frequency_hz) == expected["points"], entry["name"]
        assert channel.z0 == np.ravel(expected.get("z0", 50))[0]
        for point in (expected["first"], expected["last"]):
            at = np.argmin(abs(channel.frequency_hz - point["frequency_hz"]))
            assert channel.frequency_hz[at] == pytest.approx(point["frequency_hz"])
            assert -channel.loss_db[at] == pytest.approx(point["gain_db"], abs=1e-3)
            if point["phase_deg"] is None:
                assert channel.phase_deg is None
            else:
                assert abs((channel.phase_deg[at] - point["phase_deg"] + 180) % 360 - 180) < 1e-3


def test_channels(data):
    for entry in manifest(data / "channels"):
        path = data / "channels" / entry["name"]
        if path.name in HEADERLESS:
            with pytest.raises(InputError, match=r"columns[=`]"):
                read_channel(path)
        channel = read_channel(path, columns=HEADERLESS.get(path.name))
        edges = np.interp(entry["band_hz"], channel.frequency_hz, channel.loss_db)
        assert_allclose(edges, entry["loss_db_at_band_edges"], atol=0.02, err_msg=path.name)
        assert (channel.phase_deg is not None) == entry["has_phase"]
        assert channel.differential == entry["ports"].startswith("SDD")
        if path.suffix.endswith("p"):
            assert (channel.z0, len(channel.loss_db)) == (entry["z0"], entry["points"])
        if path.suffix == ".s2p":
            assert_allclose(channel.s, Touchstone(str(path)).get_sparameter_arrays()[1], atol=1e-9)


def test_benchmark_cases_start_from_their_uncorrected_ripple(data):
    for name, case in json.loads((data / "bench/cases.json").read_text(encoding="utf-8")).items():
        words = case["options"].split()
        options = dict(zip(words[::2], words[1::2], strict=True))
        channel, bands = fit_to_band(
            read_channel(data / case["file"], columns=options.get("--columns")),
            (tuple(map(float, options["--band"].split(":"))),),
            float(options["--z0"]),
        )
        inside = in_band(channel.frequency_hz, bands)
        if "uncorrected_db" in case:
            values, expected = channel.loss_db[inside], case["uncorrected_db"]
        else:
            values = np.gradient(channel.phase_deg[inside] / 360, channel.frequency_hz[inside])
            expected = case["uncorrected_s"]
        assert np.ptp(values) / 2 == pytest.approx(expected, rel=1e-3), name
