"""Titles and figures as people read them."""

from dataclasses import replace

import pytest

from autosynth.results import percent
from autosynth.results.showing._numbers import count_parts
from autosynth.results.showing._view import View
from autosynth.results.showing._wording import title
from tests.export.samples import BAND, cable_result


@pytest.mark.parametrize(
    ("shape", "start"),
    [
        ("L", "L network, "),
        ("π", "π network, "),
        ("series", "Series arm, "),
        ("bridged-T with shunt", "Bridged-T with shunt, "),
        ("L+twin-T", "L+twin-T, "),
    ],
)
def test_a_title_names_the_shape(shape, start):
    assert title(replace(cable_result().best, shape=shape)).startswith(start)


def test_one_part_is_singular():
    assert [count_parts(1), count_parts(2)] == ["1 part", "2 parts"]


@pytest.mark.parametrize(
    ("share", "text"),
    [(0, "0%"), (0.957, "95.7%"), (0.9996, "99.96%"), (0.99999, "99.999%"), (1, "100%")],
)
def test_a_failure_is_never_rounded_away(share, text):
    assert percent(share) == text


def test_the_step_is_as_fast_as_the_band():
    edges_s = [step.edge_s for step in View(cable_result()).steps]
    assert edges_s == pytest.approx([0.35 / BAND[1]] * 2, rel=1e-6, abs=0)
