"""What a wiring does at 0 Hz."""

import pytest

from autosynth.circuit import direct_current

PAIR = ("in_p", "in_n", "out_p", "out_n")


def wires(text):
    return [tuple(part.split()) for part in text.split(",")]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("L in out", "pass"),
        ("L in m, L m out, R in out, R m x, C x com", "pass"),
        ("L in out, R out com", "neither"),
        ("L in m, R m out", "neither"),
        ("L in com, L com out, C in out", "block"),
        ("C in m, R m out, L m com", "block"),
        ("C in out, R in m, R m out, C m com", "neither"),
    ],
)
def test_an_unbalanced_wiring(text, expected):
    assert direct_current(wires(text)) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("L in_p out_p, L in_n out_n, C in_p out_n, C in_n out_p", "pass"),
        ("C in_p out_p, C in_n out_n, L in_p out_n, L in_n out_p", "pass"),
        ("L in_p out_p, L in_n out_n, R out_p out_n", "neither"),
        ("L in_p out_p, C in_n out_n", "neither"),
        ("C in_p out_p, C in_n out_n, R in_p in_n, R out_p out_n", "block"),
    ],
)
def test_a_balanced_wiring(text, expected):
    assert direct_current(wires(text), PAIR) == expected
