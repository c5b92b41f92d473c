import json
import re

import cvxpy
import numpy as np
import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

from autosynth.channel import Channel, read_channel
from autosynth.evaluate import requirements_for
from autosynth.floor._floor import floors, why_unmet
from autosynth.spec.specification import Limit, Spec
from tests.tuning.samples import figures_of_transfer

F = np.geomspace(1e6, 1e9, 121)
CABLE_DB = 12 * np.sqrt(F / 1e9)


def requirements(*losses_db, frequency_hz=F, **options):
    channels = [Channel(frequency_hz=frequency_hz, loss_db=loss_db) for loss_db in losses_db]
    band = ((frequency_hz[0], frequency_hz[-1]),)
    return requirements_for(
        channels, Spec(**{"band": band, "z0": 50.0, "flatten": "loss", **options})
    )


def shelf_db(frequency_hz, depth_db, corner_hz):
    x = (frequency_hz / corner_hz) ** 2
    return 10 * np.log10((x + 10 ** (depth_db / 10)) / (x + 1))


def test_order_one_agrees_with_a_scan_of_every_shelf():
    depth_db, corner_hz = np.meshgrid(np.linspace(8, 20, 240), np.geomspace(3e7, 5e8, 240))
    corrected = CABLE_DB + shelf_db(F, depth_db[..., None], corner_hz[..., None])
    ripple = np.ptp(corrected, axis=-1)[corrected.max(axis=-1) <= 12 + 3].min() / 2
    assert 0.98 * ripple < floors(requirements(CABLE_DB), 1)[1].ripple_db <= ripple


def test_a_zigzag_cannot_be_flattened():
    found = floors(requirements(10 + 0.5 * (-1) ** np.arange(F.size)), 3)
    assert [floor.ripple_db for floor in found.values()] == pytest.approx([0.5] * 3, rel=0.01)


def test_a_channel_that_one_shelf_undoes_has_a_floor_of_nothing():
    assert floors(requirements(20 - shelf_db(F, 10, 1e8)), 1)[1].ripple_db < 1e-4


@settings(max_examples=5, phases=[Phase.explicit, Phase.generate])
@given(
    seed=st.integers(0, 2**32 - 1),
    decades=st.sampled_from([0.05, 1, 3, 7]),
    resonances=st.integers(0, 2),
    measurements=st.integers(1, 2),
    masked=st.booleans(),
)
@example(seed=0, decades=7, resonances=0, measurements=1, masked=False)
def test_no_floor_is_above_a_real_network(seed, decades, resonances, measurements, masked):
    """The channel is the network's opposite plus a zigzag, so the network is nearly the best."""
    rng = np.random.default_rng(seed)
    f = 10 ** rng.uniform(0, 3) * np.logspace(0, decades, 80)
    corners = np.exp(rng.uniform(np.log(f[0]), np.log(f[-1]), 1 + resonances))

    def transfer(frequency_hz):
        s = 1j * frequency_hz[:, None] / corners
        q = 3 / min(decades, 1)
        arms = np.hstack([2 / (1 + s[:, :1]), 1.5 / (1 + q * (s[:, 1:] + 1 / s[:, 1:]))])
        return np.prod(1 / (1 + arms), axis=1)

    opposite_db = 20 * np.log10(np.abs(transfer(f)))
    zigzag_db = 10 ** rng.uniform(-2, 0) * (-1) ** np.arange(f.size)
    losses = [
        opposite_db + zigzag_db + rng.uniform(-5, 5) + k * np.linspace(0, 0.3, f.size)
        for k in range(measurements)
    ]
    mask = (Limit(0.1, (f[0], f[30])), Limit(0.4, (f[20], f[70]))) if masked else ()
    loose = requirements(*losses, frequency_hz=f, ripple_db=mask)
    real = figures_of_transfer(transfer(loose.frequency_hz), loose)
    extra_db = max(float(real.excess_db) + loose.extra_loss_db, 0)
    order = 1 + 2 * resonances
    found = floors(
        requirements(*losses, frequency_hz=f, ripple_db=mask, extra_loss_db=extra_db), order
    )
    assert 0.2 * real.ripple_db < found[order].ripple_db <= real.ripple_db * (1 + 1e-9)
    assert 0 < found[order].share <= real.fit_error * (1 + 1e-9)
    shares = [floor.share for floor in found.values()]
    assert shares == sorted(shares, reverse=True)


def test_a_mask_changes_the_share_but_not_the_ripple():
    zigzag_db = 10 + np.where(F < 1e8, 0.1, 1.0) * (-1) ** np.arange(F.size)
    mask = (Limit(0.05, (1e6, 9e7)), Limit(2.0, (9e7, 1e9)))
    floor = floors(requirements(zigzag_db, ripple_db=mask), 2)[2]
    assert floor.share == pytest.approx(0.1 / 0.05, rel=0.01)
    assert floor.ripple_db == pytest.approx(1.0, rel=0.01)


def test_a_target_is_taken_off_the_channel():
    target = Channel(frequency_hz=F, loss_db=CABLE_DB)
    assert floors(requirements(CABLE_DB + 5, target=target), 1)[1].ripple_db < 1e-4


def test_the_gap_between_two_bands_is_free():
    bump_db = np.where((F > 1e7) & (F < 1e8), 6.0, 0.0)
    assert floors(requirements(bump_db, band=((1e6, 9e6), (1.1e8, 1e9))), 1)[1].ripple_db < 1e-4
    assert floors(requirements(bump_db), 1)[1].ripple_db > 2


def test_one_network_can_only_split_the_difference_between_two_measurements():
    slope_db = shelf_db(F, 2, 1e7)
    floor = floors(requirements(20 - slope_db, 20 - 2 * slope_db), 3)[3]
    assert floor.ripple_db == pytest.approx(np.ptp(slope_db) / 4, rel=0.02)


def test_less_extra_loss_raises_the_floor():
    ripples = [floors(requirements(CABLE_DB, extra_loss_db=db), 1)[1].ripple_db for db in (0, 3)]
    assert ripples[0] > 1.1 * ripples[1]


def test_loss_asked_for_outside_the_band_raises_the_floor():
    # The mildest shelf with 10 dB at 2 GHz is 1 + 9·(f/2 GHz)², which has 10·log(3.25) at 1 GHz.
    flat = requirements(0 * F, least_loss_db=(Limit(10, (2e9, 4e9)),), extra_loss_db=6)
    at_top_db = 10 * np.log10(1 + 9 / 4)
    assert 0.5 < floors(flat, 1)[1].ripple_db < at_top_db / 2


def test_a_delay_equalizer_has_no_floor():
    channel = Channel(frequency_hz=F, loss_db=CABLE_DB, phase_deg=-CABLE_DB)
    assert (
        floors(requirements_for([channel], Spec(band=((1e6, 1e9),), z0=50, flatten="delay")), 2)
        == {}
    )


def test_a_failing_solver_proves_nothing(monkeypatch):
    def fail(*_, **__):
        raise cvxpy.SolverError

    monkeypatch.setattr(cvxpy.Problem, "solve", fail)
    floor = floors(requirements(CABLE_DB), 2)[2]
    assert floor.ripple_db == 0


def test_a_lying_solver_proves_nothing(monkeypatch):
    rng = np.random.default_rng(0)
    monkeypatch.setattr(
        "autosynth.floor._proof._widest_margin",
        lambda matrix, _: (rng.random(matrix.shape[1]), rng.random(matrix.shape[0])),
    )
    assert floors(requirements(20 - shelf_db(F, 10, 1e8)), 1)[1].ripple_db == 0


def why(limited, order):
    return why_unmet(limited, order, floors(limited, order))


def test_why_names_the_order_that_would_do():
    two_shelves_db = 20 - shelf_db(F, 6, 5e6) - shelf_db(F, 6, 2e8)
    said = why(requirements(two_shelves_db, ripple_db=(Limit(0.05),)), 1)
    assert "--max-order 2" in said
    assert "--extra-loss" not in said


def test_why_names_the_extra_loss_that_would_do():
    # The shelf that undoes this channel still has 3.8 dB at the top of the band.
    said = why(
        requirements(20 - shelf_db(F, 12, 3.2e8), ripple_db=(Limit(0.01),), extra_loss_db=1), 1
    )
    needed_db = float(re.search(r"--extra-loss ([\d.]+)dB", said)[1])
    assert needed_db == pytest.approx(shelf_db(1e9, 12, 3.2e8), rel=0.12)


def test_why_blames_ripple_in_the_data():
    echo_db = 0.3 * (-1) ** np.arange(F.size)
    assert "ripple in the data" in why(requirements(CABLE_DB + echo_db, ripple_db=(Limit(0.1),)), 2)


def test_why_does_not_forbid_what_the_floor_allows():
    assert "does not rule out" in why(requirements(CABLE_DB, ripple_db=(Limit(2.0),)), 1)


@pytest.mark.parametrize(
    "name", ["coax_two_test_cables", "submarine_1700mi", "rg58_50m_five_decades"]
)
def test_the_floor_lies_between_the_listed_one_and_the_best_design_known(data, name):
    case = json.loads((data / "bench/cases.json").read_text())[name]
    low, high = map(float, re.search(r"--band (\S+):(\S+)", case["options"]).groups())
    spec = Spec(band=((low, high),), z0=50, flatten="loss")
    found = floors(requirements_for([read_channel(data / case["file"])], spec), 5)
    for order, floor in found.items():
        assert floor.ripple_db > 0.95 * case["floor_db"][order - 1]
        assert floor.ripple_db < case["best_known_db"]["lattice"][order - 1]
