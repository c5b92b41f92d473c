"""From the sections of an exact design to its circuit: the one choice of form."""

from collections.abc import Sequence
from dataclasses import replace

from autosynth.catalog import CatalogError, OnePort, Section, Solution, build
from autosynth.circuit._circuit import Circuit

# An all-pass has no ladder, and balanced it is cheapest as a lattice.
_ALL_PASS_FORMS = {"ladder": "bridged-t", "balanced-bridged-t": "lattice"}


def assemble(sections: Sequence[Solution], form: str, *, differential: bool = False) -> Circuit:
    """The exact circuit in this form. Raises CatalogError, with the reason, if there is none."""
    forms = forms_for(form, differential=differential)
    built = [
        build_cheapest(s.arms, s.z0, forms, all_pass=s.order == len(s.elements), crossed=s.crossed)
        for s in sections
    ]
    circuit = Circuit.of(stage for _, stages in built for stage in stages)
    return replace(circuit, forms=tuple(taken for taken, _ in built))


def forms_for(form: str, *, differential: bool) -> tuple[str, ...]:
    """The forms that a section may take: "auto" is the bridged-T, or either balanced form."""
    if form != "auto":
        return (form,)
    return ("lattice", "balanced-bridged-t") if differential else ("bridged-t",)


def build_cheapest(
    arms: Sequence[OnePort],
    z0: float,
    forms: Sequence[str],
    *,
    all_pass: bool,
    crossed: bool = False,
) -> tuple[str, list[Section]]:
    """The form of fewest parts for the section with these lattice arms, and its stages."""
    options: list[tuple[str, list[Section]]] = []
    for form in [_ALL_PASS_FORMS.get(forms[0], forms[0])] if all_pass else forms:
        try:
            stages = [build(arm, z0, form, crossed=crossed and not k) for k, arm in enumerate(arms)]
        except CatalogError:
            if not options:
                raise
        else:
            options.append((form, stages))
    return min(options, key=lambda option: sum(stage.parts for stage in option[1]))
