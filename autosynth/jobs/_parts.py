"""What the user should know about the parts that were asked for."""

import math
from collections.abc import Collection, Iterator

from autosynth.base.quantities import format_quantity
from autosynth.parts import EXTRAPOLATED, NOUNS
from autosynth.spec.specification import Spec
from autosynth.tuning import inventory_of, parasitics_of

# Below this Q a coil is mostly resistor.
_LEAST_Q = 1.0
# Above this a chip is no longer small beside the wavelength, and has further resonances.
_LUMPED_CHIPS_HZ = 10e9


def parts_notes(spec: Spec) -> Iterator[str]:
    inventory = inventory_of(spec)
    held = set(inventory.parts.values)
    yield from inventory.notes
    if held and (ideal := [kind for kind in NOUNS if kind not in {*held, *spec.package}]):
        yield (
            f"There are no makers' models of {_name_kinds(ideal)}. --package gives them typical "
            "parasitics, and values that are sold."
        )
    for size, kinds in EXTRAPOLATED.items():
        if guessed := [k for k in kinds if spec.package.get(k) == size and k not in held]:
            yield f"Typical {size} {_name_kinds(guessed)} are extrapolated from smaller sizes."
    if spec.package.keys() - held and spec.band and spec.band[-1][1] > _LUMPED_CHIPS_HZ:
        above = format_quantity(_LUMPED_CHIPS_HZ, "Hz")
        yield f"Above {above}, typical parts are only a rough guide; --stock takes makers' own."
    if "L" not in held:
        yield from _fixed_coil_loss(spec)


def overruled_by_makers(spec: Spec) -> dict[str, str]:
    """The keywords that makers' models leave with nothing to say, each with the reason."""
    held = set(inventory_of(spec).parts.values)
    serves = {
        "series": spec.series,
        "lead_inductance_h": "RLC",
        "capacitor_q": "C",
        **dict.fromkeys(("coil_q", "coil_resistance_ohm", "coil_resonance_hz"), "L"),
    }
    return {
        keyword: f"the {_name_kinds(served)} are the makers' own"
        for keyword, served in serves.items()
        if served and held.issuperset(served)
    }


def _name_kinds(kinds: Collection[str]) -> str:
    *others, last = (NOUNS[kind] for kind in kinds)
    return f"{', '.join(others)} and {last}" if others else last


def _fixed_coil_loss(spec: Spec) -> Iterator[str]:
    assert spec.band is not None
    low_hz, at_hz = spec.band[0][0], parasitics_of(spec).coil_q_hz
    if spec.coil_q < math.inf and (lowest := spec.coil_q * low_hz / at_hz) < _LEAST_Q:
        low, at = (format_quantity(hertz, "Hz", 3) for hertz in (low_hz, at_hz))
        yield (
            f"--coil-q is a fixed resistor, so a Q of {spec.coil_q:g} at {at} is {lowest:.2g} at "
            f"{low}, where a real coil does better. In its place, --package gives loss that grows "
            "with frequency: 0402, 0603, 0805, or leaded for larger and audio coils."
        )
