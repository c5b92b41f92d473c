"""The constant-resistance section types of section 2.4.

Each takes its own z11, which differs from type to type for the same Γ (Table II).
"""

from dataclasses import replace

from catalog._errors import CatalogError, require_positive
from catalog._oneport import C, Element, L, OnePort, Parallel, R, Series
from catalog._resistors import TOLERANCE, merged
from catalog._section import Coupling, Section, assemble


def lattice(z11: OnePort, z0: float) -> Section:
    """Fig. 4, with e^Γ = (1 + z11/2R)/(1 − z11/2R)."""
    require_values(z11, z0)
    # The arms are z11/2 and 2·z21; other scalings still match R.
    series, cross = z11.scaled(0.5), z11.inverse(z0).scaled(2)
    arms = [("i", "o", series), ("j", "p", series), ("i", "p", cross), ("j", "o", cross)]
    return assemble("lattice", arms, z0)


def ladder(z11: OnePort, z0: float, *, variant: str = "Ib") -> Section:
    """Fig. 3, Ia to If, with e^Γ = 1 + z11/R. Ia and Ib present R at the input only."""
    require_values(z11, z0)
    r, half_r, twice_r = R("R1", z0), R("R2", z0 / 2), R("R2", 2 * z0)
    z21 = z11.inverse(z0)
    half, twice = z11.scaled(0.5), z21.scaled(2)
    match variant:
        case "Ia":
            arms = [("i", "o", z11 | r), ("o", "g", z21)]
        case "Ib":
            arms = [("i", "g", R("R2", z0) + z21), ("i", "o", z11)]
        case "Ic" | "Id":
            shunt = z21 + (half_r | z21) if variant == "Ic" else twice | (twice_r + twice)
            arms = [("i", "m", r | half), ("m", "o", r | half), ("m", "g", shunt)]
        case "Ie" | "If":
            series = half + (half_r | half) if variant == "Ie" else z11 | (twice_r + z11)
            arms = [("i", "g", r + twice), ("i", "o", series), ("o", "g", r + twice)]
        case _:
            raise CatalogError(f"No ladder is called {variant!r}. Choose Ia, Ib, Ic, Id, Ie or If.")
    return assemble(f"ladder {variant}", [(a, b, merged(arm)) for a, b, arm in arms], z0)


def bridged_t(z11: OnePort, z0: float, *, c: float = 1.0, variant: str = "Ia") -> Section:
    """Fig. 5 (Ia, Ib) with Γ of (14), or Fig. 6 (IIa to IId) with Γ of (15).

    c is at least 1, but for IIa and IIb with a coil as z11, where it may fall to 0 and the two
    series coils are coupled.
    """
    require_values(z11, z0)
    if variant not in ("Ia", "Ib", "IIa", "IIb", "IIc", "IId"):
        raise CatalogError(
            f"No bridged-T is called {variant!r}. Choose Ia, Ib, IIa, IIb, IIc or IId."
        )
    c = 1.0 if abs(c - 1) <= TOLERANCE else c
    if 0 <= c < 1 and variant in ("IIa", "IIb") and isinstance(z11, Element) and z11.kind == "L":
        return _coupled(z11.value, z0, c, variant)
    if not 1 <= c < float("inf"):
        raise CatalogError(
            f"Bridged-T {variant} with c = {c:g} needs a negative element. Take c >= 1; only IIa "
            "and IIb with a single coil as z11 can go down to 0, with coupled coils."
        )
    z21 = z11.inverse(z0)
    # `added` vanishes at c = 1: a short in the shunt, or an open across the bridge.
    excess = c - 1 or 1.0
    added: OnePort
    arm: OnePort
    match variant:
        case "Ia":
            arm, bridge, shunt = R("R1", z0 / c), z11, z21
            added = R("R2", z0 * excess * (c + 1) / (2 * c))
        case "Ib":
            arm, bridge, shunt = R("R1", z0 * c), z11, z21
            added = R("R2", z0 * 2 * c / (excess * (c + 1)))
        case "IIa":
            arm, bridge, shunt = z11.scaled(1 / 2), z21.scaled(4 / c), z21
            added = z11.scaled(excess / 4)
        case "IIb":
            arm, bridge, shunt = z11.scaled(c / 2), z21.scaled(4 / c), z21
            added = z11.scaled(c / excess)
        case "IIc":
            arm, bridge, shunt = z21.scaled(2 / c), z11, z11.scaled(c / 4)
            added = z21.scaled(excess / c)
        case _:
            arm, bridge, shunt = z21.scaled(2), z11, z11.scaled(c / 4)
            added = z21.scaled(4 / excess)
    if c > 1 and variant[-1] in "ac":
        shunt = merged(Series.of((added, shunt)))
    elif c > 1:
        bridge = merged(Parallel.of((bridge, added)))
    return tee(f"bridged-T {variant}", arm, bridge, shunt, z0)


def tee(kind: str, arm: OnePort, bridge: OnePort | None, shunt: OnePort, z0: float) -> Section:
    """Two equal series arms and a shunt, bridged or not."""
    arms = [("i", "m", arm), ("m", "o", arm), ("i", "o", bridge), ("m", "g", shunt)]
    return assemble(kind, arms, z0)


def _coupled(henries: float, z0: float, c: float, variant: str) -> Section:
    """The negative coil that c < 1 puts in the shunt is the mutual of two series-aiding coils."""
    bridge = C("C12", c * henries / (4 * z0**2)) if c else None
    coil, shunt = L("L11", (1 + c) * henries / 4), C("C21", henries / z0**2)
    section = tee(f"bridged-T {variant}", coil, bridge, shunt, z0)
    return replace(section, couplings=(Coupling("L11a", "L11b", (1 - c) / (1 + c)),))


def unbalanced_lattice(z11: OnePort, z0: float) -> Section:
    """Fig. 7: a balanced bridge, which presents R whatever its load and passes nothing."""
    require_values(z11, z0)
    r = R("R1", z0)
    arms = [("i", "o", z11), ("j", "p", z11.inverse(z0)), ("i", "p", r), ("j", "o", r)]
    return assemble("unbalanced lattice", arms, z0)


def require_values(arm: OnePort, z0: float) -> None:
    require_positive("z0", z0)
    for element in arm.elements:
        require_positive(f"The value of {element.name}", element.value)
