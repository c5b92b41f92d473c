"""What a user must know of a circuit's board: where its figures hold, and where they stop."""

from collections.abc import Iterator

from autosynth.base.quantities import format_quantity
from autosynth.board import feed_loss_db, lumped_limit_hz
from autosynth.circuit import Circuit
from autosynth.parts import is_preferred, sold_range, stated_size
from autosynth.spec.mounting import advise_on_size, layout_of, list_values, pad_sizes
from autosynth.spec.specification import Spec


def board_notes(circuit: Circuit, spec: Spec) -> Iterator[str]:
    """The reference planes, and the pads that were chosen for want of a package."""
    if (layout := layout_of(circuit, spec)) is None:
        return
    feed, top_hz = layout.feeds[0], _top_hz(spec)
    connectors = " and the connectors" if spec.pads == "sma" else ""
    feeds = f"{feed.width:.2f} mm wide for {layout.feed_ohms:.0f} Ω"
    if layout.matched:
        loss_db = sum(
            feed_loss_db(layout, f, top_hz) for f in layout.feeds[:: 1 + circuit.balanced]
        )
        yield (
            f"The figures include the board's pads, tracks and vias, as computed, between "
            f"reference planes where the feeds start to narrow. The feeds ({feeds}, and together "
            f"{loss_db:.2f} dB at {format_quantity(top_hz, 'Hz', 3)}){connectors} lie outside."
        )
    else:
        wanted = circuit.z0 / (1 + circuit.balanced)
        yield (
            f"No feed of {wanted:g} Ω can be made on {spec.board}, so the feeds are {feeds}. The "
            "figures include them with the pads, tracks and vias, as computed: the reference "
            "planes are the board's edges."
        )
    sizes = pad_sizes(spec)
    kinds = {element.kind for element in circuit.elements}
    if chosen := [kind for kind in sizes if kind in kinds and kind not in spec.package]:
        ideal = [kind for kind in chosen if not circuit.parasitics.models_strays(kind)]
        yield f"With no --package for {', '.join(chosen)}, their pads are {sizes[chosen[0]]}." + (
            f" The figures lack that size's parasitics for {', '.join(ideal)}." if ideal else ""
        )
    if spec.lead_inductance_h:
        yield (
            "--lead-inductance comes on top of the board's tracks and vias. If it stood for those, "
            "set it to 0."
        )


def board_warnings(circuit: Circuit, spec: Spec) -> Iterator[str]:
    """What limits this circuit's layout, or would surprise whoever builds it."""
    if (layout := layout_of(circuit, spec)) is None:
        return
    if _top_hz(spec) > (limit_hz := lumped_limit_hz(layout)):
        yield (
            f"This layout is lumped only up to {format_quantity(limit_hz, 'Hz', 2)}, so the "
            "figures above that are not to be trusted. Confirm them with a field solver, or try "
            "fewer or smaller parts, or a thinner board."
        )
    yield from _part_warnings(circuit, spec)
    for first, second in layout.wound:
        yield f"The pads of {first} and {second} take one tapped winding: two chips do not couple."
    if any(feed.net == "out_n" and feed.tip[1] > 0 for feed in layout.feeds):
        yield "OUT− is across the board from IN+, which spares the wires a crossing."


def _part_warnings(circuit: Circuit, spec: Spec) -> Iterator[str]:
    """What an assembly house could not buy, or could not solder to its pads."""
    sizes, parts = pad_sizes(spec), circuit.components
    large = [p for p in parts if p.value > sold_range(sizes[p.kind], p.kind)[1]]
    if typical := [p for p in large if not p.part_number]:
        yield f"{list_values(typical)}: too large for the board's pads. {advise_on_size(typical)}"
    for part in (p for p in parts if p.part_number):
        name, pads = f"{part.name} ({part.part_number})", sizes[part.kind]
        if (size := stated_size(part.part_number or "")) not in (None, pads):
            yield (
                f"{name} is {size} by its number, and its pads are {pads}. Give its size with "
                "--package."
            )
        elif size is None and part in large:
            yield f"{name} has a value above the usual for {pads}. Check that it fits those pads."
    wound = {name for pair in circuit.couplings for name in (pair.first, pair.second)}
    if odd := [
        p.name
        for p in parts
        if not (p.part_number or p.name in wound or p.kind in spec.stock)
        and not is_preferred(p.kind, p.value)
    ]:
        yield (
            f"{', '.join(odd)}: no such value is made, so the parts list cannot be ordered. Design "
            "with --package or --series."
        )


def _top_hz(spec: Spec) -> float:
    """The highest frequency at which anything is asked."""
    assert spec.band is not None
    masks = (*spec.return_loss_mask, *spec.least_loss_db)
    return max(high for _, high in (*spec.band, *(step.band for step in masks if step.band)))
