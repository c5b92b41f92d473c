"""report.html, and the shorter display for notebooks."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import accumulate
from typing import Any, NamedTuple

from autosynth.base.errors import InputError
from autosynth.base.quantities import format_quantity
from autosynth.base.spelling import spell
from autosynth.base.version import __version__
from autosynth.export import (
    MOST_OVERLAID,
    Column,
    as_svg,
    board_picture,
    parts_list,
    render_page,
    schematic,
)
from autosynth.results._records import CandidateRecord, ResultRecord
from autosynth.results.showing import _plots as plots
from autosynth.results.showing import _wording as wording
from autosynth.results.showing._power import power_text
from autosynth.results.showing._ranking import ranking
from autosynth.results.showing._time import pulse_table, step_table
from autosynth.results.showing._view import Quantity, View
from autosynth.spec.mounting import layout_of
from autosynth.spec.specification import Spec

# A drawn and listed part takes about 500 bytes, and the page must stay under 2 MB.
_MOST_PARTS_DRAWN = 2000
# With its pads and tracks it takes this many times more.
_BOARD_WEIGHT = 5
_BEFORE_AND_AFTER: dict[Quantity, Callable[..., object]] = {
    "loss": plots.plot_loss,
    "delay": plots.plot_delay,
}


class _Plot(NamedTuple):
    title: str
    caption: str
    svg: str


def html_report(result: ResultRecord, *, command: str | None = None) -> str:
    """One page that needs no other file. It shows `command`, or else the call from Python."""
    best = result.best
    view = View(result)
    totals = accumulate(candidate.parts for candidate in result.candidates)
    most = _MOST_PARTS_DRAWN // (_BOARD_WEIGHT if result.spec.board else 1)
    drawn = result.candidates[: max(1, sum(total <= most for total in totals))]
    time_plots, time_tables, time_notes = _time_domain(view)
    others = len(result.channels) - 1
    return render_page(
        "report.html",
        name=result.channel.name + (f" and {others} more" if others else ""),
        best=best,
        title=wording.title(best),
        reason=result.reason,
        headlines=wording.headlines(view),
        ranking=ranking(result),
        overview=_overview(view),
        responses=[*_responses(view), *time_plots],
        time_tables=time_tables,
        time_notes=time_notes,
        tolerance=wording.tolerance_text(view.spread),
        tolerance_tables=wording.tolerance_tables(view),
        circuits=[_circuit(candidate, result.spec) for candidate in drawn],
        undrawn=len(result.candidates) - len(drawn),
        asked=wording.describe_request(result),
        notes=[note for note in result.notes if note not in best.notes],
        command=command or wording.python_call(result),
        version=__version__,
    )


def result_html(result: ResultRecord) -> str:
    """The ranking, and the first candidate's effect, schematic and board."""
    view = View(result)
    quantity = view.quantities[0]
    before_and_after = _BEFORE_AND_AFTER.get(quantity, plots.plot_delay)
    draws: list[Callable[..., object]] = [
        partial(before_and_after, view),
        partial(plots.plot_ripple, view, quantity=quantity),
    ]
    layout = layout_of(result.best.circuit, result.spec)
    return render_page(
        "notebook.html",
        ranking=ranking(result),
        title=wording.title(result.best),
        reason=result.reason,
        pictures=[
            *(as_svg(d, str(k)) for k, d in enumerate(draws)),
            schematic(result.best.circuit),
            *([board_picture(layout)] if layout else []),
        ],
        notes=list(map(spell, result.notes)),
    )


def candidate_html(candidate: CandidateRecord) -> str:
    """The candidate's schematic, and any warnings."""
    return render_page(
        "notebook.html",
        ranking=None,
        title=wording.title(candidate),
        reason="",
        pictures=[schematic(candidate.circuit)],
        notes=list(map(spell, candidate.notes)),
    )


def _overview(view: View) -> Iterator[_Plot]:
    caption = "What each further coil or capacitor buys."
    if view.floors and view.quantities[0] == "loss":
        caption += " No exact design can beat the floor, and none need reach it."
    if view.result.exact:
        caption = "What each further part buys, in any wiring and in Zobel's exact sections."
    title = f"Ripple against {'part count' if view.result.exact else 'order'}"
    yield _plot(title, caption, plots.plot_orders, view)
    if (count := len(view.result.candidates)) > 1:
        which = "each candidate" if count <= MOST_OVERLAID else f"each of the first {MOST_OVERLAID}"
        yield _plot(
            "Side by side", f"What {which} leaves uncorrected.", plots.plot_candidates, view
        )


def _responses(view: View) -> Iterator[_Plot]:
    """What was to be flattened comes first."""
    for quantity in dict.fromkeys((*view.quantities, *_BEFORE_AND_AFTER)):
        if quantity in _BEFORE_AND_AFTER and view.has(quantity):
            caption = "The channel alone, and with the first candidate."
            yield _plot(quantity.title(), caption, _BEFORE_AND_AFTER[quantity], view)
        if quantity in view.quantities:
            title, caption = f"{quantity.title()} ripple", "The corrected curve, close up."
            if quantity == "loss" and view.result.spec.spacing == "any":
                caption = "The most and the least corrected loss at any spacing, close up."
            yield _plot(title, caption, plots.plot_ripple, view, quantity=quantity)
    port = "worse port" if view.candidate.circuit.symmetrical else "input"
    port = port if view.result.spec.load is None else "input, with the load attached"
    caption = f"At the equalizer's {port}. An exact match is given as 120 dB."
    yield _plot("Return loss", caption, plots.plot_return_loss, view)


def _time_domain(view: View) -> tuple[list[_Plot], list[list[Column]], list[str]]:
    """Plots, tables and notes. Where the data cannot give a response, a note says why."""
    if view.result.channel.phase_deg is None:
        return [], [], []
    shown, tables = [], []
    remarks: list[str] = []
    try:
        edge = format_quantity(view.steps[0].edge_s, "s", 3)
        caption = f"For a step that rises in {edge}, as fast as the band and the data allow."
        shown.append(_plot("Step response", caption, plots.plot_step, view))
        tables.append(step_table(view))
        remarks += view.steps[1].notes
    except InputError as error:
        remarks.append(f"There is no step response. {error}")
    try:
        if view.result.spec.bit_rate is not None:
            shown.append(
                _plot(
                    "Pulse response",
                    "What one bit leaves in its neighbours.",
                    plots.plot_pulse,
                    view,
                )
            )
            tables.append(pulse_table(view))
    except InputError as error:
        remarks.append(f"There is no pulse response. {error}")
    return shown, tables, remarks


def _plot(
    title: str, caption: str, draw: Callable[..., object], view: View, **options: str
) -> _Plot:
    return _Plot(title, caption, as_svg(partial(draw, view, **options), salt=title))


def _circuit(candidate: CandidateRecord, spec: Spec) -> dict[str, Any]:
    layout = layout_of(candidate.circuit, spec)
    return {
        "candidate": candidate,
        "title": wording.title(candidate),
        "svg": schematic(candidate.circuit),
        "board": board_picture(layout) if layout else None,
        "parts": parts_list(candidate.circuit),
        "power": power_text(candidate),
        "origin": wording.origin(candidate),
    }
