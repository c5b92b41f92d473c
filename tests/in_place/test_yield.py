"""The yield against a Monte Carlo of the exported netlist that shares no code with the product."""

import numpy as np
import pytest
import skrf

import autosynth
from autosynth.evaluate import spread
from autosynth.jobs import request_for
from tests.decisions.bench import s_parameters
from tests.in_place import bench
from tests.in_place.bench import half_spread, loss_db

AMPLIFIER, CIRCUIT = bench.amplifier(bench.FREQUENCY_HZ[::3]), bench.circuit_of(bench.SKEWED)
TOLERANCE, TRIALS = {"R": 0.02, "L": 0.05, "C": 0.1}, 3000
LOAD_OHM = 1 / (1 / 50 + 2j * np.pi * AMPLIFIER.f * 2e-12)


def figures(scale):
    """Ripple, extra loss and return loss, of each build."""
    s = s_parameters(autosynth.spice(CIRCUIT), AMPLIFIER.f, scale)
    chain = skrf.network.s2a(s.reshape(-1, 2, 2), 50.0).reshape(s.shape)
    channel_db = loss_db(AMPLIFIER.s[:, 1, 0])
    gain = bench.gain(chain, bench.impedance(AMPLIFIER.s[:, 1, 1]), LOAD_OHM)
    corrected_db = channel_db + loss_db(gain)
    return (
        half_spread(corrected_db),
        corrected_db.max(axis=-1) - channel_db.max(),
        bench.input_return_loss_db(chain, LOAD_OHM).min(axis=-1),
    )


@pytest.fixture(scope="module")
def builds():
    rng = np.random.default_rng(1)
    widths = {part.name: TOLERANCE[part.kind] for part in CIRCUIT.components}
    return figures({name: 1 + rng.uniform(-w, w, TRIALS) for name, w in widths.items()})


@pytest.fixture(scope="module")
def limits(builds):
    """Set so that 30 %, 10 % and 20 % of builds break them."""
    return [np.percentile(x, share) for x, share in zip(builds, (70, 90, 20), strict=True)]


@pytest.fixture(scope="module")
def found(limits):
    options = dict(zip(("ripple_db", "extra_loss_db", "return_loss_db"), limits, strict=True))
    options |= {"load": "50||2pF", "tolerance": TOLERANCE, "trials": TRIALS}
    request = request_for(AMPLIFIER, None, options)
    return spread(CIRCUIT, request.requirements, request.spec)


def test_the_yield_counts_every_requirement(builds, limits, found):
    meets = (builds[0] <= limits[0]) & (builds[1] <= limits[1]) & (builds[2] >= limits[2])
    assert meets.mean() < 0.62
    assert found.yield_share == pytest.approx(meets.mean(), abs=0.04)
    assert found.matched_share == pytest.approx(0.8, abs=0.04)
    assert list(found.failures) == ["ripple", "return loss", "extra loss"]
    assert list(found.failures.values()) == pytest.approx([0.3, 0.2, 0.1], abs=0.04)


def test_the_percentiles_are_the_5th_the_50th_and_the_95th(builds, found):
    for quoted, own in ((found.ripple_db, builds[0]), (found.return_loss_db, builds[2])):
        assert quoted == pytest.approx(np.percentile(own, [5, 50, 95]), abs=0.15 * own.std())


def test_a_sensitivity_is_the_rise_with_one_part_at_its_worse_end(found):
    nominal_db = figures({})[0]
    for part in found.sensitivities:
        width = TOLERANCE[part.name[0]]
        worse_db = figures({part.name: np.array([1 - width, 1 + width])})[0].max()
        assert part.ripple_db == pytest.approx(max(worse_db - nominal_db, 0), abs=1e-6)
    rises = [part.ripple_db for part in found.sensitivities]
    assert len(rises) == 5
    assert rises == sorted(rises, reverse=True)


def test_with_one_part_the_percentiles_are_those_of_its_even_spread():
    request = request_for(AMPLIFIER[:3], None, {"tolerance": "R=10%", "trials": 50_000})
    found = spread(bench.circuit_of("R1 in out 20"), request.requirements, request.spec)
    reflected = 10 ** (-np.array(found.return_loss_db) / 20)
    assert 100 * reflected / (1 - reflected) == pytest.approx([21.8, 20, 18.2], abs=0.025)
