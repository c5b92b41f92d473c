"""The section types of section 2.4, node by node.

Each takes its own z11, which differs from type to type for the same Γ (Table II), and the inverse
z21. `r` is the iterative impedance as a one-port: a resistor, or the K of Part 3.
"""

from dataclasses import replace

from .._algebra.oneport import C, L, OnePort
from .._algebra.resistors import merge_alike
from .section import Coupling, Section, assemble


def lattice(z11: OnePort, z21: OnePort, z0: float) -> Section:
    """Fig. 4."""
    # The arms are z11/2 and 2·z21; other scalings still match R.
    series, cross = z11.scaled(0.5), z21.scaled(2)
    arms = [("i", "o", series), ("j", "p", series), ("i", "p", cross), ("j", "o", cross)]
    return assemble("lattice", arms, z0)


def unbalanced_lattice(z11: OnePort, z21: OnePort, r: OnePort, z0: float) -> Section:
    """Fig. 7: a bridge in balance, which presents R whatever its load and passes nothing."""
    arms = [("i", "o", z11), ("j", "p", z21), ("i", "p", r), ("j", "o", r)]
    return assemble("unbalanced lattice", arms, z0)


def ladder(variant: str, z11: OnePort, z21: OnePort, r: OnePort, z0: float) -> Section:
    """Fig. 3. Ia and Ib present R at the input only."""
    half, twice, r2 = z11.scaled(0.5), z21.scaled(2), _second(r)
    match variant:
        case "Ia":
            arms = [("i", "o", z11 | r), ("o", "g", z21)]
        case "Ib":
            arms = [("i", "g", r2 + z21), ("i", "o", z11)]
        case "Ic":
            shunt = z21 + (r2.scaled(0.5) | z21)
            arms = [("i", "m", r | half), ("m", "o", r | half), ("m", "g", shunt)]
        case "Id":
            shunt = twice | (r2.scaled(2) + twice)
            arms = [("i", "m", r | half), ("m", "o", r | half), ("m", "g", shunt)]
        case "Ie":
            series = half + (r.scaled(0.5) | half)
            arms = [("i", "g", r2 + twice), ("i", "o", series), ("o", "g", r2 + twice)]
        case _:
            series = z11 | (r.scaled(2) + z11)
            arms = [("i", "g", r2 + twice), ("i", "o", series), ("o", "g", r2 + twice)]
    return assemble(f"ladder {variant}", [(a, b, merge_alike(arm)) for a, b, arm in arms], z0)


def bridged_t_1(
    variant: str, z11: OnePort, z21: OnePort, r: OnePort, z0: float, c: float
) -> Section:
    """Fig. 5, for c ≥ 1."""
    k = (c**2 - 1) / (2 * c)
    if variant == "Ia":
        arms = r.scaled(1 / c), z11, _second(r).scaled(k) + z21 if k else z21
    else:
        arms = r.scaled(c), z11 | _second(r).scaled(1 / k) if k else z11, z21
    return tee(f"bridged-T {variant}", *arms, z0)


def bridged_t_2(variant: str, z11: OnePort, z21: OnePort, z0: float, c: float) -> Section:
    """Fig. 6, for c ≥ 1."""
    k = c - 1
    if variant in ("IIa", "IIb"):
        bridge, shunt = z21.scaled(4 / c), z21
    else:
        bridge, shunt = z11, z11.scaled(c / 4)
    match variant:
        case "IIa":
            arms = z11.scaled(1 / 2), bridge, shunt + z11.scaled(k / 4) if k else shunt
        case "IIb":
            arms = z11.scaled(c / 2), bridge | z11.scaled(c / k) if k else bridge, shunt
        case "IIc":
            arms = z21.scaled(2 / c), bridge, shunt + z21.scaled(k / c) if k else shunt
        case _:
            arms = z21.scaled(2), bridge | z21.scaled(4 / k) if k else bridge, shunt
    return tee(f"bridged-T {variant}", *arms, z0)


def coupled_bridged_t(variant: str, henries: float, z0: float, c: float) -> Section:
    """IIa or IIb with a coil as z11 and c < 1, where the shunt's negative coil is a mutual."""
    bridge = C("C12", c * henries / (4 * z0**2)) if c else None
    coil, shunt = L("L11", (1 + c) * henries / 4), C("C21", henries / z0**2)
    section = tee(f"bridged-T {variant}", coil, bridge, shunt, z0)
    return replace(section, couplings=(Coupling("L11a", "L11b", (1 - c) / (1 + c)),))


def tee(kind: str, arm: OnePort, bridge: OnePort | None, shunt: OnePort, z0: float) -> Section:
    """Two equal series arms and a shunt, bridged or not."""
    across = merge_alike(bridge) if bridge else None
    arms = [("i", "m", arm), ("m", "o", arm), ("i", "o", across), ("m", "g", merge_alike(shunt))]
    return assemble(kind, arms, z0)


def _second(r: OnePort) -> OnePort:
    """The paper's figures call the series resistors R1 and the shunt one R2."""
    return r.renamed(lambda name: "R2" if name == "R1" else name)
