"""What a builder must know of a candidate before any power is applied."""

import math

from autosynth.circuit import reach, wires_of
from autosynth.results._records import CandidateRecord
from autosynth.results.showing._numbers import decibels

# Beyond this, the loss at 0 Hz is that of a short or of a balanced bridge, and of rounding.
_NOTHING_PASSES_DB = 120.0


def power_text(candidate: CandidateRecord) -> str:
    """What it does at 0 Hz, and what each resistor must dissipate."""
    shares = ", ".join(f"{name} {_share(s)}" for name, s in candidate.power_shares.items())
    taken = f" In the band, its resistors take at most this much of the input power: {shares}."
    return _at_rest(candidate) + (taken if shares else "")


def _at_rest(candidate: CandidateRecord) -> str:
    circuit = candidate.circuit
    if candidate.dc == "block":
        return "It blocks direct current."
    if candidate.dc == "pass":
        crossed = "out_n" in reach(wires_of(circuit), "in_p", "L")
        return f"It passes direct current, through coils only{', and reverses it' * crossed}."
    loss_db = -20 * math.log10(max(abs(circuit.transfer([0.0])[0]), 1e-30))
    loss = f"has {decibels(loss_db, 1)} of loss" if loss_db < _NOTHING_PASSES_DB else "is a short"
    return f"At 0 Hz it {loss}, so it neither blocks direct current nor carries a supply."


def _share(share: float) -> str:
    return f"{share:.0%}" if share >= 0.01 else "under 1%"
