from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

from autosynth import Channel, InputError, Limit, read_channel
from tests.export.samples import cable_result, result_of, section


@pytest.fixture
def ax():
    return Figure().subplots()


def lines(ax, label):
    return [line.get_xydata().T for line in ax.lines if line.get_label() == label]


def test_the_loss_plot_shows_channel_equalizer_and_their_sum(ax):
    result = cable_result()
    assert result.plot_loss(rank=2, ax=ax) is ax
    [(frequency_hz, before)], [(_, after)] = lines(ax, "channel"), lines(ax, "corrected")
    own = sum(s.loss_np(frequency_hz) for s in result.candidates[1].sections) * 20 / np.log(10)
    assert before == pytest.approx(result.channel.loss_db)
    assert lines(ax, "equalizer")[0][1] == pytest.approx(own)
    assert after == pytest.approx(before + own)


@pytest.mark.parametrize(
    ("quantity", "figure", "limit"),
    [
        ("loss", "ripple_db", 0.5),
        ("delay", "delay_ripple_s", 1e-9),
        ("phase", "phase_ripple_deg", 3),
    ],
)
def test_the_ripple_plotted_is_the_figure_reported(ax, quantity, figure, limit):
    result = cable_result(flatten="both", **{figure: (Limit(limit),)})
    result.plot_ripple(quantity, ax=ax)
    [(_, values)] = lines(ax, "corrected")
    ripple = getattr(result.best, figure)
    assert (values.min(), values.max()) == pytest.approx((-ripple, ripple), rel=1e-6, abs=0)
    assert [side[1][0] for side in lines(ax, "limit")] == pytest.approx([limit, -limit], abs=1e-15)


def test_thinning_keeps_a_lone_spike(ax):
    frequency_hz = np.linspace(1e7, 1e9, 50_000)
    channel = Channel(frequency_hz=frequency_hz, loss_db=9.0 * (np.arange(50_000) == 31_234))
    result = result_of([section("1b")], channels=(channel,))
    [(_, values)] = lines(result.plot_ripple(ax=ax), "corrected")
    assert values.size < 1500
    assert np.ptp(values) / 2 == pytest.approx(result.best.ripple_db)


def test_masks_step_and_lines_break_between_bands(ax):
    bands = ((1e7, 1e8), (4e8, 1e9))
    result = cable_result(band=bands, ripple_db=(Limit(2.0, bands[0]), Limit(0.1, bands[1])))
    (frequency_hz, mask), _ = lines(result.plot_ripple(ax=ax), "limit")
    assert set(mask[frequency_hz <= 1e8]) == {2.0}
    assert set(mask[frequency_hz >= 4e8]) == {0.1}
    assert np.isnan(lines(ax, "corrected")[0][1]).sum() == 1


def test_the_overlay_has_a_line_for_each_candidate_and_measurement(ax):
    result = cable_result(channels=("lmr-400:30m", "lmr-400:33m"))
    result.plot_candidates(ax=ax)
    for candidate in result.candidates:
        pair = lines(ax, f"{candidate.rank}: {candidate.structure}")
        assert len(pair) == 2
        assert max(values.max() for _, values in pair) == pytest.approx(candidate.ripple_db)


def test_ripple_against_order_shows_the_floor_if_it_bounds_the_candidates(ax):
    result = replace(cable_result(), floor_db={1: 0.3, 2: 0.1, 3: 0.0})
    assert lines(result.plot_orders(ax=ax), "floor") == []
    ax.clear()
    bounded = tuple(replace(c, floor_db=result.floor_db[c.order]) for c in result.candidates)
    replace(result, candidates=bounded).plot_orders(ax=ax)
    assert lines(ax, "floor")[0].tolist() == [[1, 2, 3], [0.3, 0.1, 0.0]]
    assert lines(ax, "candidates")[0].tolist() == [[1, 3], [c.ripple_db for c in result.candidates]]


def test_steps_are_aligned_at_half_height(ax):
    cable_result().plot_step(ax=ax)
    for label in ("channel", "corrected"):
        assert np.interp(0, *lines(ax, label)[0]) == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(
    ("plot", "message"),
    [
        (lambda result, ax: result.plot_loss(rank=3, ax=ax), "rank 3.*1 to 2"),
        (lambda result, ax: result.plot_delay(ax=ax), "phase"),
        (lambda result, ax: result.plot_step(ax=ax), "phase"),
        (lambda result, ax: result.plot_pulse(ax=ax), "bit_rate"),
        (lambda result, ax: result.plot_ripple("gain", ax=ax), "gain"),
    ],
)
def test_a_plot_that_cannot_be_made_says_why(ax, plot, message):
    result = cable_result(channels=(([1e7, 1e8, 1e9], [1.0, 2.0, 4.0]),))
    with pytest.raises(InputError, match=message):
        plot(result, ax)


def test_the_floor_of_an_order_that_cannot_obey_does_not_swamp_the_scale():
    ax = replace(cable_result(), floor_db={1: 2000.0, 2: 0.1, 3: 0.05}).plot_orders()
    assert ax.get_ylim()[1] < 10


def test_a_delay_says_when_the_targets_is_taken_off():
    shaped = cable_result(target=read_channel("lmr-400:10m"))
    assert shaped.plot_delay().get_ylabel().startswith("Group delay, less the target")
    assert "target" not in cable_result().plot_delay().get_ylabel()
