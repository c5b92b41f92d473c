"""A line's own S11 and S22, against scikit-rf."""

import numpy as np
import pytest
import skrf
from skrf.media import DistributedCircuit

from autosynth import read_channel

F = np.linspace(200, 6000, 30)
LINE = "line:length=2km,r=170/km,l=0.6mH/km,c=50nF/km,g=1uS/km"
LOADED = "loaded:length=6km,r=170/km,l=0.6mH/km,c=50nF/km,g=1uS/km,coil=44mH,spacing=2km"
PAIR = DistributedCircuit(
    skrf.Frequency.from_f(F, unit="Hz"), z0_port=600, R=0.17, L=0.6e-6, C=50e-12, G=1e-9
)
SECTION = PAIR.line(1e3, "m") ** PAIR.inductor(44e-3) ** PAIR.line(1e3, "m")


@pytest.mark.parametrize("source", [600, 0, 135])
@pytest.mark.parametrize(
    ("text", "network"), [(LINE, PAIR.line(2e3, "m")), (LOADED, SECTION**SECTION**SECTION)]
)
def test_reflections_agree_with_scikit_rf(text, network, source):
    s11, s22 = read_channel(f"{text},load=600,source={source}")._model.reflections(F, 600)
    back = network.flipped() ** PAIR.load((source - 600) / (source + 600))
    np.testing.assert_allclose(s11, network.s[:, 0, 0], atol=1e-7)
    np.testing.assert_allclose(s22, back.s[:, 0, 0], atol=1e-7)


def test_at_0_hz_a_pair_is_its_loop_resistance():
    _, s22 = read_channel("awg26:1km")._model.reflections(np.zeros(1), 100)
    assert s22 == pytest.approx(286.17578 / (286.17578 + 200))


def test_a_matched_loss_law_has_none():
    assert read_channel("lmr-400:10m")._model.reflections is None
