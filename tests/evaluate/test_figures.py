import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import PchipInterpolator
from scipy.optimize import minimize_scalar

from autosynth import Channel, InputError, Limit, Spec
from autosynth.base.interpolation import interpolate
from autosynth.evaluate import evaluate_uncorrected, requirements_for
from tests.tuning.samples import figures_of_transfer

seeds = st.integers(0, 2**32 - 1)


def rough_channel(seed):
    rng = np.random.default_rng(seed)
    f = np.cumsum(rng.uniform(0.5, 1.5, 200)) + 100
    return Channel(frequency_hz=f, loss_db=rng.normal(5, 1, 200), phase_deg=rng.normal(-f, 3))


def requirements_of(channel, **options):
    band = ((channel.frequency_hz[0], channel.frequency_hz[-1]),)
    return requirements_for(
        [channel], Spec(**{"band": band, "z0": 50, "flatten": "loss", **options})
    )


def one_pole(f):
    return 1 / (1 + 1j * f / 150)


def figures_of(channel, **options):
    requirements = requirements_of(channel, **options)
    return figures_of_transfer(one_pole(requirements.frequency_hz), requirements)


def corrected(channel):
    f = channel.frequency_hz
    loss_db = channel.loss_db + 10 * np.log10(1 + (f / 150) ** 2)
    return loss_db, np.arctan(f / 150) - np.radians(channel.phase_deg)


@given(seeds)
def test_figures_follow_their_definitions(seed):
    channel = rough_channel(seed)
    omega = 2 * np.pi * channel.frequency_hz
    loss_db, lag = corrected(channel)
    figures = figures_of(channel)
    assert figures.ripple_db == pytest.approx(np.ptp(loss_db) / 2)
    assert figures.extra_loss_db == pytest.approx(loss_db.max() - channel.loss_db.max())
    assert figures.delay_ripple_s == pytest.approx(np.ptp(np.gradient(lag, omega)) / 2)
    assert figures_of(channel, delay="phase").delay_ripple_s == pytest.approx(
        np.ptp(lag / omega) / 2
    )


@given(seeds)
def test_phase_ripple_is_about_the_best_line_through_the_origin(seed):
    channel = rough_channel(seed)
    f, lag_deg = channel.frequency_hz, np.degrees(corrected(channel)[1])
    best = minimize_scalar(lambda k: abs(lag_deg - k * f).max(), bracket=(0, 3), tol=1e-12)
    figures = figures_of(channel, flatten="delay", phase_ripple_deg=(Limit(2.0),))
    assert figures.phase_ripple_deg == pytest.approx(best.fun, rel=1e-6)
    assert figures.deviation == pytest.approx(best.fun / 2, rel=1e-6)


@given(seeds)
def test_a_stepped_mask_has_one_common_level(seed):
    channel = rough_channel(seed)
    loss_db, _ = corrected(channel)
    allowed = np.where(channel.frequency_hz <= 180, 0.5, 4.0)
    best = minimize_scalar(lambda x: (abs(loss_db - x) / allowed).max(), bracket=(0, 20), tol=1e-12)
    figures = figures_of(channel, ripple_db=(Limit(4.0), Limit(0.5, (0, 180))))
    assert figures.deviation == pytest.approx(best.fun, rel=1e-6)


def test_separate_bands_share_a_level_and_have_their_own_gradients():
    f = np.arange(100.0, 301)
    channel = Channel(frequency_hz=f, loss_db=f / 100, phase_deg=-f - 90 * (f > 200))
    requirements = requirements_of(channel, band=((100, 150), (250, 300)))
    figures = evaluate_uncorrected(requirements)
    assert figures.ripple_db == pytest.approx(1.0)
    assert figures.delay_ripple_s == pytest.approx(0, abs=1e-15)


def test_a_mask_outside_the_band_is_refused():
    with pytest.raises(InputError, match=r"ripple_db .* no sample"):
        requirements_of(rough_channel(0), ripple_db=(Limit(1.0, (1e6, 2e6)),))


@given(seeds, st.integers(2, 9))
def test_the_curve_between_samples_is_scipys_monotone_cubic(seed, count):
    rng = np.random.default_rng(seed)
    f, loss_db = np.cumsum(rng.uniform(0.1, 10, count)), rng.normal(0, 3, count)
    at = np.linspace(f[0], f[-1], 50)
    expected = PchipInterpolator(np.sqrt(f), loss_db)(np.sqrt(at))
    assert interpolate(at, f, loss_db) == pytest.approx(expected, abs=1e-9)
