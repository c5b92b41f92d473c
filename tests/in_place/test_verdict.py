"""The verdict on one fixed circuit, under every kind of termination, against ngspice."""

import numpy as np
import pytest

from autosynth import InputError
from autosynth.evaluate import evaluate, evaluate_uncorrected
from autosynth.jobs import request_for
from tests.in_place import bench
from tests.in_place.bench import FREQUENCY_HZ, half_spread, impedance, loss_db

AMPLIFIER, CIRCUIT = bench.amplifier(), bench.circuit_of(bench.SKEWED)
S21, JW = AMPLIFIER.s[:, 1, 0], 2j * np.pi * FREQUENCY_HZ
OUTPUT_OHM, INPUT_OHM = impedance(AMPLIFIER.s[:, 1, 1]), impedance(AMPLIFIER.s[:, 0, 0])
LOAD_OHM = 1 / (1 / 50 + JW * 2e-12)
# The options, and the source and load that they stand for.
CONNECTIONS = {
    "behind the amplifier": ({}, OUTPUT_OHM, 50),
    "loaded": ({"load": "50||2pF"}, OUTPUT_OHM, LOAD_OHM),
    "from a voltage source": ({"source": 0, "load": 600}, 0, 600),
    "before the amplifier": ({"position": "before"}, 50, INPUT_OHM),
    "before, driven": ({"position": "before", "source": "20+5nH"}, 20 + JW * 5e-9, INPUT_OHM),
}


def requirements(channel=AMPLIFIER, **options):
    return request_for(channel, None, options).requirements


@pytest.fixture(scope="module")
def simulated(ngspice):
    return bench.simulate(ngspice, CIRCUIT, FREQUENCY_HZ)


def corrected(chain, options, source_ohm, load_ohm):
    response = S21 * bench.gain(chain, source_ohm, load_ohm)
    before = options.get("position") == "before"
    return response / (1 + bench.reflection(load_ohm)) if before else response


@pytest.mark.parametrize("name", CONNECTIONS)
def test_the_figures_are_those_of_the_netlist_in_place(simulated, name):
    options, *ends = CONNECTIONS[name]
    response = corrected(simulated.a, options, *ends)
    delay_s = -np.gradient(np.unwrap(np.angle(response)), JW.imag)
    verdict = evaluate(CIRCUIT, asked := requirements(**options))
    assert verdict.ripple_db == pytest.approx(half_spread(loss_db(response)), abs=1e-6)
    assert verdict.delay_ripple_s == pytest.approx(half_spread(delay_s), rel=1e-5, abs=0)
    extra_db = loss_db(response).max() - loss_db(S21).max()
    assert verdict.extra_loss_db == pytest.approx(extra_db, abs=1e-6)
    assert verdict.margins["extra loss"] == pytest.approx(3 - extra_db, abs=1e-5)
    bare_db = loss_db(corrected(np.eye(2), options, *ends))
    assert evaluate_uncorrected(asked).ripple_db == pytest.approx(half_spread(bare_db), abs=1e-6)


def test_the_default_source_is_scikit_rfs_cascade(simulated):
    expected_db = half_spread((AMPLIFIER**simulated).s_db[:, 1, 0])
    assert evaluate(CIRCUIT, requirements()).ripple_db == pytest.approx(expected_db, abs=1e-6)
    assert abs(evaluate(CIRCUIT, requirements(source=50)).ripple_db - expected_db) > 0.05


@pytest.mark.parametrize("name", CONNECTIONS)
def test_any_spacing_is_the_worst_of_every_length_of_line(simulated, name):
    options, *ends = CONNECTIONS[name]
    facing = int(options.get("position") == "before")
    turns = np.exp(2j * np.pi * (np.arange(720)[:, None] + 0.5) / 720)
    ends[facing] = impedance(bench.reflection(ends[facing]) * turns)
    every_db = loss_db(corrected(simulated.a, options, *ends))
    verdict = evaluate(CIRCUIT, requirements(**options, spacing="any"))
    assert verdict.ripple_db == pytest.approx(np.ptp(every_db) / 2, abs=1e-4)
    assert verdict.extra_loss_db == pytest.approx(every_db.max() - loss_db(S21).max(), abs=1e-4)


@pytest.mark.parametrize("position", ["after", "before"])
def test_at_any_spacing_the_delay_leaves_out_the_channels_reflection(position):
    matched = {"source" if position == "after" else "load": 50}
    spaced = requirements(position=position, spacing="any", delay_ripple_s=1e-9)
    expected_s = evaluate(CIRCUIT, requirements(position=position, **matched)).delay_ripple_s
    assert evaluate(CIRCUIT, spaced).delay_ripple_s == pytest.approx(expected_s, rel=1e-9, abs=0)
    assert "no worst delay" in " ".join(spaced.notes)


def test_return_loss_is_the_worse_ports_or_with_a_load_the_inputs(simulated):
    own_db = loss_db(simulated.s[:, [0, 1], [0, 1]])
    assert own_db[:, 1].min() < own_db[:, 0].min() - 1
    assert evaluate(CIRCUIT, requirements()).return_loss_db == pytest.approx(own_db.min())
    verdict = evaluate(CIRCUIT, requirements(load="50||2pF"))
    loaded_db = bench.input_return_loss_db(simulated.a, LOAD_OHM).min()
    assert verdict.return_loss_db == pytest.approx(loaded_db)
    assert verdict.margins["return loss"] == pytest.approx(loaded_db - 20)


@pytest.mark.parametrize(
    ("asked", "steps"),
    [
        ("9dB@50MHz:200MHz", [(9, 50, 200), (20, 205, 500)]),
        (["none", "30dB@100MHz:200MHz"], [(30, 100, 200)]),
        (["5dB", "30dB@600MHz:900MHz"], [(5, 50, 500), (30, 600, 900)]),
        (["5dB@50MHz:500MHz", "25dB@400MHz:450MHz"], [(5, 50, 500), (25, 400, 450)]),
        (["0.5dB"], [(0.5, 50, 500)]),
    ],
)
def test_a_mask_holds_where_it_reaches_and_the_bare_value_elsewhere(ngspice, asked, steps):
    megahertz = np.arange(50, 901, 5)
    s = bench.simulate(ngspice, CIRCUIT, megahertz * 1e6).s
    worse_db = loss_db(s[:, [0, 1], [0, 1]]).min(axis=1)
    margins = [worse_db[(lo <= megahertz) & (megahertz <= hi)].min() - db for db, lo, hi in steps]
    verdict = evaluate(CIRCUIT, requirements(return_loss_db=asked))
    assert verdict.margins["return loss"] == pytest.approx(min(margins), abs=0.01)
    assert verdict.return_loss_db == pytest.approx(worse_db[megahertz <= 500].min())


def test_each_requirement_alone_can_fail_the_verdict():
    free = evaluate(CIRCUIT, requirements(return_loss_db="none", extra_loss_db=30))
    assert list(free.margins) == ["extra loss"]
    assert free.deviation == pytest.approx(free.ripple_db)
    limits = {
        "ripple_db": float(free.ripple_db),
        "delay_ripple_s": float(free.delay_ripple_s),
        "extra_loss_db": float(free.extra_loss_db),
        "return_loss_db": float(free.return_loss_db),
    }
    looser = {key: x * (0.99 if key == "return_loss_db" else 1.01) for key, x in limits.items()}
    verdict = evaluate(CIRCUIT, requirements(**looser))
    assert verdict.meets_spec
    assert verdict.violation_db == 0
    assert verdict.deviation == pytest.approx(1 / 1.01)
    for key, figure in limits.items():
        tighter = 2 * figure - looser[key]
        verdict = evaluate(CIRCUIT, requirements(**looser | {key: tighter}))
        constraint = key.endswith("loss_db")
        assert not verdict.meets_spec
        assert verdict.obeys_constraints != constraint
        assert verdict.violation_db == pytest.approx(abs(tighter - figure) * constraint, abs=1e-5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"load": 0}, "The load is a short"),
        ({"load": "-5"}, "load: .*not passive"),
        ({"source": "50||"}, "source: .*a part is missing"),
        ({"load": AMPLIFIER.s22[:40]}, "load: .*does not cover 50 MHz to 500 MHz"),
        ({"load": AMPLIFIER.s22, "return_loss_db": "6dB@1GHz:2GHz"}, "does not cover 1 GHz"),
        ({"return_loss_db": "10dB@200MHz:100MHz"}, "return_loss_db: the range .* is empty"),
    ],
)
def test_what_cannot_be_connected_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        requirements(**options)


def test_a_design_that_sits_on_its_extra_loss_obeys_it():
    extra_db = float(evaluate(CIRCUIT, requirements()).extra_loss_db)
    assert evaluate(CIRCUIT, requirements(extra_loss_db=extra_db, return_loss_db="none")).meets_spec
