"""The model of every part in a circuit, from its kind and value."""

import math
from dataclasses import dataclass

from autosynth.parts._model import Kind, PartModel, Stray


@dataclass(frozen=True, kw_only=True)
class Parasitics:
    """How real parts depart from ideal ones. The defaults are ideal.

    A Q is that of a fixed series resistor at the frequency beside it. A capacitor across each coil
    and its resistor sets the self-resonance. The lead inductance is in series with every part.
    """

    coil_q: float = math.inf
    coil_q_hz: float = 0.0
    coil_resonance_hz: float = math.inf
    capacitor_q: float = math.inf
    capacitor_q_hz: float = 0.0
    lead_inductance_h: float = 0.0

    def model(self, kind: Kind, value: float) -> PartModel:
        """The part of this kind and value, in ohms, henries or farads."""
        strays = []
        if kind == "L" and self.coil_q < math.inf:
            ohms = math.tau * self.coil_q_hz * value / self.coil_q
            strays.append(Stray("R", ohms, "loss", "lead", power=1))
        elif kind == "C" and self.capacitor_q < math.inf:
            ohms = 1 / (math.tau * self.capacitor_q_hz * value * self.capacitor_q)
            strays.append(Stray("R", ohms, "loss", "lead", power=-1))
        inside = "loss" if strays else "lead"
        if kind == "L":
            farads = 1 / ((math.tau * self.coil_resonance_hz) ** 2 * value)
            strays.append(Stray("C", farads, "a", "lead", power=-1))
        strays.append(Stray("L", self.lead_inductance_h, "lead", "b"))
        return PartModel(kind, value, ("a", inside), tuple(strays)).simplified()
