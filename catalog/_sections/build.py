"""From a lattice's z11 to the section of fewest parts in a chosen form (section 2.5).

Every response has a lattice, but a lattice has each element four times over. The cheaper forms
exist only for some arms, so each is derived from the lattice by Table II, and the reason is kept
when that fails. An inverting response is tried again with its output crossed.
"""

from .._algebra.oneport import Element, OnePort, R
from .._algebra.resistors import merge_alike
from .._algebra.transformations import largest_c
from .._errors import CatalogError
from .prototype import Prototype
from .section import Section, balance, cross
from .types import tee

_FORMS = ("lattice", "bridged-t", "balanced-bridged-t", "ladder")


def build(arm: OnePort, z0: float, form: str, *, crossed: bool = False) -> Section:
    """The section of fewest parts, in one form, that has the Γ of a given lattice (2.5).

    Args:
        arm: The lattice's z11, with values, such as one of a solution's `arms`.
        z0: The constant resistance, in ohms.
        form: "lattice", "bridged-t", "balanced-bridged-t" or "ladder".
        crossed: Give the response with the output wires swapped.

    Returns:
        The circuit, node by node.

    Raises:
        CatalogError: The form cannot give this response. The message says why.

    Example:
        A pad that passes a third of the voltage has arms of z0/2 and a shunt of 3·z0/4:

        >>> from autosynth.catalog import R, build
        >>> print(build(R("R11", 50), 50, "bridged-t"))
        T pad
        i-m: R1a; R1a = 25
        m-o: R1b; R1b = 25
        m-g: R2; R2 = 37.5
    """
    if form not in _FORMS:
        raise CatalogError(f"No form is called {form!r}. Choose from {', '.join(_FORMS)}.")
    arm = merge_alike(Prototype("lattice", arm, z0).z11)
    if form == "lattice":
        section = Prototype("lattice", arm, z0).section()
        return cross(section) if crossed else section

    # Crossing the output is the same as putting 4R²/z11 for z11.
    wanted, opposite = (arm, arm.inverse(2 * z0))[:: -1 if crossed else 1]
    unbalanced = _ladder if form == "ladder" else _bridged_t
    try:
        section = unbalanced(wanted, z0)
    except CatalogError as obstacle:
        try:
            section = unbalanced(opposite, z0)
        except CatalogError:
            raise obstacle from None
        if form == "balanced-bridged-t":
            return cross(balance(section))
        raise CatalogError(
            f"{arm} cannot be built as a {form}: it inverts the signal. Cross its output, or use a "
            "balanced form."
        ) from None
    return balance(section) if form == "balanced-bridged-t" else section


def _ladder(arm: OnePort, z0: float) -> Section:
    if arm.order == len(arm.elements):
        raise CatalogError(
            f"{arm} cannot be built as a ladder: it is an all-pass, and a ladder always has loss "
            "(Theorem I). Use a bridged-t or a lattice."
        )
    return Prototype("lattice", arm, z0).to("ladder Ib").section()


def _bridged_t(arm: OnePort, z0: float) -> Section:
    lattice = Prototype("lattice", arm, z0)
    if isinstance(arm, Element) and (c := largest_c(arm, z0)) > 1:
        return tee("T pad", R("R1", z0 / c), None, R("R2", z0 * (c - 1 / c) / 2), z0)
    if arm.order < len(arm.elements):
        # With the shunt resistor used up, Ib has as many parts as Ia, and more once balanced.
        return lattice.to("bridged-T Ia").section()
    # IIc has two coils where IIa has three, but only IIa can couple its coils for c < 1.
    all_pass = lattice.to("bridged-T IIa")
    if all_pass.c >= 1:
        all_pass = Prototype("bridged-T IIc", all_pass.z11, z0, c=all_pass.c)
    return all_pass.section()
