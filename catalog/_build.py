"""From a lattice's z11 to the section of fewest parts in a chosen form (section 2.5)."""

from catalog._errors import CatalogError
from catalog._oneport import Element, OnePort, Parallel, R
from catalog._resistors import TOLERANCE, merged, shunted, take_shunt
from catalog._section import Section, balance, cross
from catalog._types import bridged_t, ladder, lattice, require_values, tee

FORMS = ("lattice", "bridged-t", "balanced-bridged-t", "ladder")


def build(arm: OnePort, z0: float, form: str, *, crossed: bool = False) -> Section:
    """The section with the Γ of the lattice whose z11 is `arm`, and the fewest parts.

    `form` is "lattice", "bridged-t", "balanced-bridged-t" or "ladder". `crossed` asks for the
    response with the output wires swapped. Raises CatalogError, with the reason, if the form cannot
    give this response.
    """
    if form not in FORMS:
        raise CatalogError(f"No form is called {form!r}. Choose from {', '.join(FORMS)}.")
    require_values(arm, z0)
    arm = merged(arm)
    if form == "lattice":
        return cross(lattice(arm, z0)) if crossed else lattice(arm, z0)

    # Crossing the output is the same as putting 4R²/z11 for z11.
    wanted, opposite = (arm, arm.inverse(2 * z0))[:: -1 if crossed else 1]
    unbalanced = _ladder if form == "ladder" else _bridged_t
    if section := unbalanced(wanted, z0):
        return balance(section) if form == "balanced-bridged-t" else section
    if not (section := unbalanced(opposite, z0)):
        reason = _obstacle(wanted, z0, form)
    elif form == "balanced-bridged-t":
        return cross(balance(section))
    else:
        reason = "it inverts the signal. Cross its output, or use a balanced form"
    raise CatalogError(f"{arm} cannot be built as a {form}: {reason}.")


def largest_c(arm: OnePort, z0: float) -> float:
    """2R over the resistor that shunts a lattice's z11. A ladder or bridged-T(I) needs 1."""
    resistor, _ = take_shunt(arm)
    c = 2 * z0 / resistor.value if resistor else 0.0
    return 1.0 if abs(c - 1) <= TOLERANCE else c


def _ladder(arm: OnePort, z0: float) -> Section | None:
    z11 = shunted(arm, -0.5 / z0, "R1") if largest_c(arm, z0) >= 1 else None
    return ladder(z11, z0) if z11 else None


def _bridged_t(arm: OnePort, z0: float) -> Section | None:
    if arm.order == len(arm.elements):
        return _all_pass(arm, z0)
    # The largest c uses up the shunt resistor. Ib then has as many parts as Ia, or balanced, more.
    c, (_, z11) = largest_c(arm, z0), take_shunt(arm)
    if z11:
        return bridged_t(z11, z0, c=c) if c >= 1 else None
    return tee("T pad", R("R1", z0 / c), None, R("R2", z0 * (c - 1 / c) / 2), z0) if c > 1 else None


def _all_pass(arm: OnePort, z0: float) -> Section | None:
    """Networks 13 and 14 by (17), with a coil as the bridged-T's z11."""
    parts = Parallel.split(arm)
    elements = {part.kind: part for part in parts if isinstance(part, Element)}
    if len(elements) < len(parts) or "L" not in elements:
        return None
    c = 4 * z0**2 * elements["C"].value / elements["L"].value if "C" in elements else 0.0
    # IIc has two coils where IIa has three.
    return bridged_t(elements["L"], z0, c=c, variant="IIc" if c >= 1 - TOLERANCE else "IIa")


def _obstacle(arm: OnePort, z0: float, form: str) -> str:
    resistor, rest = take_shunt(arm)
    if arm.order == len(arm.elements):
        if form == "ladder":
            return "a ladder always has loss (Theorem I). Use a bridged-t or a lattice"
        return (
            "one bridged-T holds an all-pass of order 2 at the most. Use a lattice, or split it "
            "into Networks 13 and 14"
        )
    if resistor and not rest:
        return "it passes nothing at any frequency. Change the resistor"
    found = f"{resistor} is {resistor.value:.5g} Ω" if resistor else "there is none"
    return (
        f"that needs a resistor of at most 2·z0 = {2 * z0:g} Ω across the whole arm, and {found}. "
        "Use a lattice, or the minimum-phase branch with more flat loss"
    )
