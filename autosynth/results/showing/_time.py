"""The figures of the step and the pulse, before and after."""

from collections.abc import Callable, Sequence
from typing import Any

from autosynth.base.quantities import format_quantity
from autosynth.export import Column
from autosynth.results.showing._numbers import NOTHING, percent
from autosynth.results.showing._view import View


def step_table(view: View) -> list[Column]:
    steps = view.steps
    return [
        Column("step", ["channel", "corrected"], numeric=False),
        _column("rise, 10 to 90%", steps, "rise_time_s", _seconds),
        _column("overshoot", steps, "overshoot", percent),
        _column(f"settling to {percent(steps[0].settle_within)}", steps, "settling_s", _seconds),
    ]


def pulse_table(view: View) -> list[Column]:
    pulses = view.pulses
    rate = format_quantity(pulses[0].bit_rate, "bit/s")
    return [
        Column(f"eye at {rate}", ["channel", "corrected"], numeric=False),
        _column("height", pulses, "eye_height", lambda x: f"{x:.3g}" if x > 0 else "closed"),
        _column("opening", pulses, "eye_opening", lambda x: percent(max(x, 0.0))),
        _column("width", pulses, "eye_width", percent),
    ]


def _column(heading: str, pair: Sequence[Any], name: str, words: Callable[[float], str]) -> Column:
    values = (getattr(response, name) for response in pair)
    return Column(heading, [NOTHING if value is None else words(value) for value in values])


def _seconds(time_s: float) -> str:
    return format_quantity(time_s, "s", 3)
