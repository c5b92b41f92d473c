from dataclasses import replace

import numpy as np
import pytest
import skrf

from autosynth.channel import Channel
from autosynth.circuit import Circuit, assemble, with_values
from autosynth.evaluate import requirements_for, spread
from autosynth.parts import Parasitics
from autosynth.spec.specification import Limit, Spec
from catalog import Branch, C, R, Section
from tests.tuning.samples import COUPLED, DIP, SHELF, figures, undone_by


def test_yield_and_percentiles_follow_the_closed_form_of_one_part():
    # 100 Ω ∥ C in series passes 1/2 at 0 Hz and all at the top: the ripple follows R alone.
    arm = R("R", 100.0) | C("C", 1e-3)
    circuit = Circuit.of([Section("test", (Branch("i", "o", arm),), (), 50.0)])
    frequency_hz = np.append(0, np.geomspace(1e-3, 1e6, 100))

    def ripple_db(ohms):
        return 10 * np.log10(1 + ohms / 100)

    spec = Spec(
        band=((0, 1e6),),
        z0=50.0,
        flatten="loss",
        ripple_db=(Limit(ripple_db(105)),),
        return_loss_db=20 * np.log10(1 + 100 / 96),
        tolerance={"R": 0.1},
        extra_loss_db=9.0,
        trials=4500,
    )
    requirements = requirements_for(
        [Channel(frequency_hz=frequency_hz, loss_db=0 * frequency_hz)], spec
    )
    found = spread(circuit, requirements, spec)
    # The ripple holds up to 105 Ω, and the return loss only up to 96 Ω.
    assert found.failures == pytest.approx(
        {"return loss": 0.7, "ripple": 0.25, "extra loss": 0.0}, abs=0.02
    )
    assert next(iter(found.failures)) == "return loss"
    assert found.yield_share == pytest.approx(0.3, abs=0.02)
    assert found.matched_share == pytest.approx(0.3, abs=0.02)
    assert found.ripple_db == pytest.approx(ripple_db(np.array([91, 100, 109])), abs=0.01)
    assert found.return_loss_db[1] == pytest.approx(6.02, abs=0.03)
    assert found.loss_change_db.high[0] == pytest.approx(20 * np.log10(209 / 200), abs=0.02)
    assert found.loss_change_db.high[-1] == pytest.approx(0, abs=1e-6)
    assert (found.delay_ripple_s, found.delay_change_s, found.assumed) == (None, None, False)


@pytest.mark.parametrize("form", ["bridged-t", "lattice"])
def test_each_sensitivity_is_that_of_the_circuit_rebuilt_with_the_part_changed(form):
    circuit, requirements, spec = undone_by([SHELF, COUPLED], form=form, points=80, trials=10)
    circuit = replace(
        circuit, parasitics=Parasitics(coil_q=30, coil_q_hz=7e8, coil_resonance_hz=5e9)
    )
    found = spread(circuit, requirements, spec, default_tolerance=True)
    rises = {}
    for e in circuit.elements:
        ends = [e.value * (1 + way * found.tolerance[e.kind]) for way in (-1, 0, 1)]
        ripples = [
            figures(with_values(circuit, {e.name: end}), requirements).ripple_db for end in ends
        ]
        rises[e.name] = max(ripples) - ripples[1]
    assert {one.name: one.ripple_db for one in found.sensitivities} == pytest.approx(rises)
    assert rises[found.sensitivities[0].name] == pytest.approx(max(rises.values()))
    assert (found.assumed, found.yield_share) == (True, None)


def test_the_seed_decides_the_builds_and_no_tolerance_means_no_analysis():
    circuit, requirements, spec = undone_by([SHELF, DIP], tolerance={"L": 0.05}, trials=50)
    assert spread(circuit, requirements, spec) == spread(circuit, requirements, spec)
    assert spread(circuit, requirements, spec) != spread(
        circuit, requirements, replace(spec, seed=1)
    )
    assert spread(circuit, requirements, replace(spec, tolerance={})) is None


def test_the_cascade_is_that_of_scikit_rf():
    frequency_hz = np.linspace(1e7, 7e8, 200)
    through = 0.7 * np.exp(-frequency_hz / 1e9 - 2j * np.pi * frequency_hz * 3e-9)
    s = np.moveaxis(np.array([[0.1 * through, through], [through, 0.5 * through**2]]), -1, 0)
    channel = Channel(frequency_hz=frequency_hz, loss_db=-20 * np.log10(np.abs(through)), s=s)
    requirements = requirements_for([channel], Spec(band=((1e7, 7e8),), z0=50.0, flatten="loss"))
    circuit = with_values(assemble([SHELF], "bridged-t"), {"R1": 80.0})
    first, second = (
        skrf.Network(f=frequency_hz, f_unit="Hz", s=x)
        for x in (s, circuit.scattering(frequency_hz))
    )
    expected = np.ptp((first**second).s_db[:, 1, 0]) / 2
    assert figures(circuit, requirements).ripple_db == pytest.approx(expected)
    assert abs(figures(circuit, requirements.when_matched()).ripple_db - expected) > 0.05
