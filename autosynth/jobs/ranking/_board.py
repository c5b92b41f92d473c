"""What a user must know of a circuit's board: where its figures hold, and where they stop."""

from collections.abc import Iterator

from autosynth.base.quantities import PART_UNITS, format_quantity
from autosynth.board import feed_loss_db, lumped_limit_hz
from autosynth.circuit import Circuit
from autosynth.parts import NOUNS, sold_range, stated_size
from autosynth.spec.mounting import layout_of, pad_sizes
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
        ideal = [NOUNS[kind] for kind in chosen if not circuit.parasitics.models_strays(kind)]
        yield f"With no --package for {', '.join(chosen)}, their pads are {sizes[chosen[0]]}." + (
            f" The {' and '.join(ideal)} lack the parasitics of that size." if ideal else ""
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
    sizes = pad_sizes(spec)
    if large := [
        f"{e.name} ({format_quantity(e.value, PART_UNITS[e.kind], 3)})"
        for e in circuit.elements
        if e.value > sold_range(sizes[e.kind], e.kind)[1]
        and not circuit.parasitics.model(e.kind, e.value).part_number
    ]:
        yield f"{', '.join(large)}: too large for the board's pads. Choose a larger --package."
    for part in circuit.components:
        if (size := stated_size(part.part_number or "")) not in (None, sizes[part.kind]):
            yield (
                f"{part.name} ({part.part_number}) is {size} by its number, and its pads are "
                f"{sizes[part.kind]}. Give its size with --package."
            )
    for first, second in layout.wound:
        yield f"The pads of {first} and {second} take one tapped winding: two chips do not couple."
    if any(feed.net == "out_n" and feed.tip[1] > 0 for feed in layout.feeds):
        yield "OUT− is across the board from IN+, which spares the wires a crossing."


def _top_hz(spec: Spec) -> float:
    """The highest frequency at which anything is asked."""
    assert spec.band is not None
    masks = (*spec.return_loss_mask, *spec.least_loss_db)
    return max(high for _, high in (*spec.band, *(step.band for step in masks if step.band)))
