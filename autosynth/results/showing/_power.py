"""What a builder must know of a candidate before any power is applied."""

import math

from autosynth.base.quantities import format_quantity
from autosynth.circuit import reach, wires_of
from autosynth.results._records import CandidateRecord
from autosynth.results.showing._numbers import decibels

# Beyond this, the loss at 0 Hz is that of a short or of a balanced bridge, and of rounding.
_NOTHING_PASSES_DB = 120.0


def power_text(candidate: CandidateRecord) -> str:
    """What it does at 0 Hz, and what each resistor must dissipate."""
    return f"{_at_dc(candidate)} {shares_text(candidate.power_shares)}".rstrip()


def shares_text(power_shares: dict[str, float]) -> str:
    shares = ", ".join(f"{name} {_share(share)}" for name, share in power_shares.items())
    taken = f"In the band, its resistors take at most this much of the input power: {shares}."
    return taken if shares else ""


def _at_dc(candidate: CandidateRecord) -> str:
    circuit = candidate.circuit
    if candidate.dc == "block":
        return "It blocks direct current."
    if candidate.dc == "pass":
        crossed = "out_n" in reach(wires_of(circuit), "in_p", "L")
        return f"It passes direct current, through coils only{', and reverses it' * crossed}."
    loss_db = -20 * math.log10(max(abs(circuit.transfer([0.0])[0]), 1e-30))
    if loss_db > _NOTHING_PASSES_DB:
        return "At 0 Hz it conducts, but nothing reaches the load."
    ground = circuit.pins[1 if circuit.balanced else -1]
    leaks = ground in reach(wires_of(circuit), circuit.pins[0], "RL")
    path = "between its wires" if circuit.balanced else "to ground"
    return (
        f"At 0 Hz it has {decibels(loss_db, 1)} of loss in {format_quantity(circuit.z0, 'ohm')}, "
        f"and {'a' if leaks else 'no'} path {path}."
    )


def _share(share: float) -> str:
    return f"{share:.0%}" if share >= 0.01 else "under 1%"
