"""The networks of Appendix IV."""

import math
from collections.abc import Mapping
from types import MappingProxyType

from .._algebra.oneport import C, L, R
from .._algebra.polynomials import Polynomial
from .equations import LossEquation, PhaseEquation, ReactanceEquation, SolutionBranch
from .network import Network


def _loss_falls(g: Polynomial, h: Polynomial) -> bool:
    """Whether the loss falls as it leaves 0 Hz: Q0 < P0 Q2 in Network 3, P2 < F0 Q2 in 8."""
    return bool(abs(g[1] * h[0]) < abs(h[1] * g[0]))


def _delay_falls(g: Polynomial, h: Polynomial) -> bool:
    """Whether the delay of Network 14 is greatest at 0 Hz: b2 < a1²/3."""
    return len(g) < 3 or bool(3 * g[2] * g[0] < g[1] ** 2)


def _branches(signs: Mapping[str, str]) -> tuple[SolutionBranch, ...]:
    """Where the paper has a 2′, it has the formulas of 1′ and a loss that rises instead."""
    shared = signs.get("1p") == signs.get("2p")
    return tuple(
        SolutionBranch(label, pattern, _loss_falls if shared and label == "1p" else None)
        for label, pattern in signs.items()
    )


_EQUATION_1 = LossEquation("(P0 + f^2) / (Q0 + f^2)", "0 <= Q0 <= P0")
_EQUATION_2 = LossEquation("(1 + P2 f^2) / (1 + Q2 f^2)", "0 <= Q2 <= P2")
_EQUATION_3 = LossEquation("(P0 + f^2) / (Q0 + Q2 f^2)", "0 <= Q0 <= P0 and 0 <= Q2 <= 1")
_EQUATION_4 = LossEquation(
    "(1 + P2 f^2 + P4 f^4) / (1 + Q2 f^2 + P4 f^4)", "0 <= 2 sqrt(P4) <= Q2 <= P2"
)
_EQUATION_5 = LossEquation(_EQUATION_4.ratio, "-2 sqrt(P4) <= Q2 <= P2")
_EQUATION_6 = LossEquation(
    "(1 + P2 f^2 + P4 f^4) / (1 + Q2 f^2 + Q4 f^4)",
    "0 <= Q4 <= P4 and a1^2 b2 + a2^2 <= a1 a2 b1",
)
_EQUATION_7 = LossEquation(
    "(P0 + P2 f^2 + f^4) / (Q0 + Q2 f^2 + f^4)",
    "0 <= Q0 <= P0 and a1^2 + a0^2 b2 <= a0 a1 b1",
)

NETWORK_1A = Network(
    name="1a",
    arm=R("R11") + L("L12"),
    suits="loss that falls to zero with frequency; Network 1b with its output crossed",
    equation=_EQUATION_1,
    branches=_branches({"1": "--", "1p": "+-"}),
)
NETWORK_1B = Network(
    name="1b",
    arm=R("R11") | C("C12"),
    suits="loss that falls to zero with frequency: the usual cable equalizer",
    equation=_EQUATION_1,
    branches=_branches({"1": "++", "1p": "-+"}),
)
NETWORK_2A = Network(
    name="2a",
    arm=R("R11") | L("L12"),
    suits="loss that rises from zero to a shelf",
    equation=_EQUATION_2,
    branches=_branches({"1": "++", "1p": "+-"}),
)
NETWORK_2B = Network(
    name="2b",
    arm=R("R11") + C("C12"),
    suits="loss that rises from zero to a shelf; Network 2a with its output crossed",
    equation=_EQUATION_2,
    branches=_branches({"1": "--", "1p": "-+"}),
)
NETWORK_3A = Network(
    name="3a",
    arm=(R("R11") + L("L12")) | R("R13"),
    suits="a step between two levels of loss; rising without inverting the signal",
    equation=_EQUATION_3,
    branches=_branches({"1": "--", "2": "++", "1p": "+-", "2p": "+-"}),
)
NETWORK_3B = Network(
    name="3b",
    arm=(R("R11") | C("C12")) + R("R13"),
    suits="a step between two levels of loss; falling without inverting the signal",
    equation=_EQUATION_3,
    branches=_branches({"1": "++", "2": "--", "1p": "-+", "2p": "-+"}),
)
NETWORK_4A = Network(
    name="4a",
    arm=(R("R11") + L("L12")) | L("L13"),
    suits="a broad bump in loss, zero at both ends, with the delay of a first-order all-pass",
    equation=_EQUATION_4,
    branches=_branches({"1": "++-", "1p": "+--"}),
)
NETWORK_4B = Network(
    name="4b",
    arm=(R("R11") | C("C12")) + C("C13"),
    suits="a broad bump in loss, zero at both ends; Network 4a with its output crossed",
    equation=_EQUATION_4,
    branches=_branches({"1": "--+", "1p": "-++"}),
)
NETWORK_5A = Network(
    name="5a",
    arm=R("R11") + L("L12") + C("C13"),
    suits="a bump in loss, zero at both ends; Network 5b with its output crossed",
    equation=_EQUATION_5,
    branches=_branches({"1": "---", "1p": "-+-"}),
)
NETWORK_5B = Network(
    name="5b",
    arm=R("R11") | L("L12") | C("C13"),
    suits="a bump in loss of any width, zero at both ends",
    equation=_EQUATION_5,
    branches=_branches({"1": "+++", "1p": "+-+"}),
)
# The paper gives no labels for 6, 7, 9 and 10. Here 1 is minimum phase, 2 is the other set of
# formulas, and a prime exchanges a1 and b1, as it does in Networks 4 and 5.
NETWORK_6 = Network(
    name="6",
    arm=(R("R11") + L("L12")) | L("L13") | R("R14"),
    suits="loss that rises from zero in two steps, or slowly over a wide band",
    equation=_EQUATION_6,
    branches=_branches({"1": "+++", "2": "++-", "2p": "+--"}),
)
NETWORK_7 = Network(
    name="7",
    arm=(R("R11") + C("C12")) | C("C13") | R("R14"),
    suits="loss that falls to zero in two steps, or slowly over a wide band",
    equation=_EQUATION_7,
    branches=_branches({"1": "+++", "2": "-++", "2p": "--+"}),
)
NETWORK_8 = Network(
    name="8",
    arm=(R("R11") + L("L12") + C("C13")) | R("R14"),
    suits="a dip or a bump in loss, with equal loss at both ends",
    equation=LossEquation(
        "(F0 + P2 f^2 + F0 Q4 f^4) / (1 + Q2 f^2 + Q4 f^4)",
        "0 <= Q2 + 2 sqrt(Q4) <= P2 + 2 F0 sqrt(Q4)",
        anchor_hz=0.0,
    ),
    branches=_branches({"1": "+++", "2": "---", "1p": "-+-", "2p": "-+-"}),
)
NETWORK_9 = Network(
    name="9",
    arm=(R("R11") + L("L12")) | C("C13") | R("R14"),
    suits="loss that holds or peaks, then falls steeply to zero",
    equation=LossEquation(
        _EQUATION_7.ratio, "0 <= Q0 <= P0, Q2 <= P2 and a0 a1 b1 <= a0^2 b2 + a1^2"
    ),
    branches=_branches({"1": "+++", "1p": "+-+", "2": "-++", "2p": "--+"}),
)
NETWORK_10 = Network(
    name="10",
    arm=(R("R11") + C("C12")) | L("L13") | R("R14"),
    suits="loss that rises steeply from zero, then holds or falls back",
    equation=LossEquation(
        _EQUATION_6.ratio, "0 <= Q4 <= P4, Q2 <= P2 and a1 a2 b1 <= a1^2 b2 + a2^2"
    ),
    branches=_branches({"1": "+++", "1p": "+-+", "2": "++-", "2p": "+--"}),
)
NETWORK_11 = Network(
    name="11",
    arm=(L("L11") + C("C12")) | L("L13") | R("R14"),
    suits="loss that rises from zero to a peak, returns to zero and rises again",
    equation=ReactanceEquation(
        "(a1 f - a3 f^3) / (1 - b2 f^2)", "0 <= a3 <= a1 b2", anchor_hz=math.inf
    ),
    branches=_branches({"1": "++++", "1p": "+-+-"}),
)
NETWORK_12 = Network(
    name="12",
    arm=(L("L11") + C("C12")) | C("C13") | R("R14"),
    suits="loss that falls to zero at the top of the band, with a peak beyond it",
    equation=ReactanceEquation(
        "(-1 + a2 f^2) / (b1 f - b3 f^3)", "0 <= b3 <= a2 b1", anchor_hz=0.0
    ),
    branches=_branches({"1": "++++", "1p": "-+-+"}),
)
NETWORK_13 = Network(
    name="13",
    arm=L("L11"),
    suits="no loss, and delay that falls with frequency",
    equation=PhaseEquation("a1 f / 1", "0 <= a1"),
    branches=_branches({"1": "+-"}),
)
NETWORK_14 = Network(
    name="14",
    arm=L("L11") | C("C12"),
    suits="no loss, and delay that falls from 0 Hz or peaks at a chosen frequency",
    equation=PhaseEquation("a1 f / (1 - b2 f^2)", "0 <= a1 and 0 <= b2"),
    branches=(SolutionBranch("1", "+-+", _delay_falls), SolutionBranch("2", "+-+")),
)
NETWORK_15 = Network(
    name="15",
    arm=L("L11") | (C("C12") + L("L13")),
    suits="no loss, and the phase of Networks 13 and 14 together, in one lattice",
    equation=PhaseEquation("(a1 f - a3 f^3) / (1 - b2 f^2)", "0 <= a3 <= a1 b2"),
    branches=_branches({"1": "+-+-"}),
)
NETWORK_16 = Network(
    name="16",
    arm=NETWORK_13.arm,
    sections=(NETWORK_13, NETWORK_14),
    suits="no loss, and the phase of Network 15, in two lattices",
    equation=PhaseEquation("(M1 f + M3 f^3) / (1 + N2 f^2)", "0 <= -M3 <= -M1 N2 and 0 <= M1"),
    branches=_branches({"1": "+-+-"}),
)
NETWORK_17 = Network(
    name="17",
    arm=NETWORK_14.arm,
    sections=(NETWORK_14, NETWORK_14),
    suits="no loss, and delay with up to two peaks, in two lattices",
    equation=PhaseEquation(
        "(M1 f + M3 f^3) / (1 + N2 f^2 + N4 f^4)",
        "M1 and N4 are positive, M3 and N2 negative, and M1^2 N4 + M3^2 <= M1 M3 N2",
    ),
    branches=_branches({"1": "+-+-+"}),
)

NETWORKS: Mapping[str, Network] = MappingProxyType(
    {entry.name: entry for entry in list(globals().values()) if isinstance(entry, Network)}
)

# Networks that can share a loss curve.
TWINS = (
    (NETWORK_1A, NETWORK_1B),
    (NETWORK_2A, NETWORK_2B),
    (NETWORK_3A, NETWORK_3B),
    (NETWORK_4A, NETWORK_4B),
    (NETWORK_5A, NETWORK_5B),
    (NETWORK_6, NETWORK_10),
    (NETWORK_7, NETWORK_9),
)
