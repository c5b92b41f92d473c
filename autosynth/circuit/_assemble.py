"""From the sections of an exact design to its circuit."""

from collections.abc import Sequence
from dataclasses import replace

from autosynth.catalog import CatalogError, Section, Solution, build
from autosynth.circuit._circuit import Circuit

_BALANCED = ("lattice", "balanced-bridged-t")


def assemble(sections: Sequence[Solution], form: str, *, differential: bool = False) -> Circuit:
    """The exact circuit in this form. Raises CatalogError, with the reason, if there is none.

    "auto" is the bridged-T, or for a differential channel the cheaper balanced form of each
    section. An all-pass is a bridged-T(II) among unbalanced sections and a lattice among balanced.
    """
    built = [_cheapest(section, _choices(section, form, differential)) for section in sections]
    circuit = Circuit.of(stage for _, stages in built for stage in stages)
    return replace(circuit, forms=tuple(taken for taken, _ in built))


def _choices(section: Solution, form: str, differential: bool) -> tuple[str, ...]:
    if form == "auto":
        choices: tuple[str, ...] = _BALANCED if differential else ("bridged-t",)
    else:
        choices = (form,)
    if section.order == len(section.elements):
        all_pass = {"ladder": "bridged-t", "balanced-bridged-t": "lattice"}
        return (all_pass.get(choices[0], choices[0]),)
    return choices


def _cheapest(section: Solution, forms: tuple[str, ...]) -> tuple[str, list[Section]]:
    options: list[tuple[str, list[Section]]] = []
    for form in forms:
        try:
            stages = [
                build(arm, section.z0, form, crossed=section.crossed and index == 0)
                for index, arm in enumerate(section.arms)
            ]
        except CatalogError:
            if not options:
                raise
        else:
            options.append((form, stages))
    return min(options, key=lambda option: sum(stage.parts for stage in option[1]))
