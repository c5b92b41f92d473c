"""Grouping columns into traces, and choosing the one to equalize."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from autosynth._errors import InputError
from autosynth.channel._tables._columns import Column
from autosynth.channel._tables._labels import plain_words
from autosynth.channel._text import shown

_REFLECTION = re.compile(r"s[dcs]{0,2}(\d)\1$|.*\b(return|reflection|refl|rl|ruckfluss\w*)\b")
_INPUT = re.compile(r"(v\()?(vin|pin|in|input|src|source|ref|reference|generator)\b[^/]*$")
_CHANNEL = re.compile(r"ch(?:annel)? ([0-9]{1,3})")
_OUTPUT = re.compile(r".*(out|load\b)")
_DERIVED = re.compile(
    r"i\(|.*\b(target|error|equalized|limit|spec|mem\w*|isolation|next|fext|crosstalk|directivity|elfext)\b"
)


@dataclass
class Trace:
    """The columns that describe one response, by kind. `title` names its table among several."""

    frequency: Column
    title: str = ""
    parts: dict[str, Column] = field(default_factory=dict)

    @property
    def lead(self) -> Column:
        return self.parts.get("level") or next(iter(self.parts.values()))

    @property
    def name(self) -> str:
        return self.lead.label.name

    @property
    def has_size(self) -> bool:
        return "level" in self.parts or {"real", "imag"} <= self.parts.keys()

    @property
    def has_phase(self) -> bool:
        return "phase" in self.parts or {"real", "imag"} <= self.parts.keys()

    @property
    def is_reflection(self) -> bool:
        return bool(_REFLECTION.match(self.name))

    @property
    def is_input(self) -> bool:
        return bool(_INPUT.match(self.name))

    def __str__(self) -> str:
        return shown(f"{self.title} {self.lead.label.text or self.lead.label.kind}")

    def shares_grid(self, other: "Trace") -> bool:
        return self.frequency is other.frequency or (
            self.frequency.label.scale == other.frequency.label.scale
            and np.array_equal(self.frequency.values, other.frequency.values, equal_nan=True)
        )


def table_traces(columns: list[Column], title: str, wanted: str | None = None) -> list[Trace]:
    """The traces of one table. Each goes with the nearest frequency column on its left.

    A column whose heading says nothing of its kind counts as a level only if it is `wanted`.
    """
    frequency = next((column for column in columns if column.label.kind == "frequency"), None)
    if frequency is None:
        return []
    traces: list[Trace] = []
    in_db = {column.label.name for column in columns if column.label.form == "db"}
    for column in _formatted_pairs(columns):
        if wanted and not column.label.kind and _spelled(wanted) in _spelled(column.label.text):
            column = replace(column, label=replace(column.label, kind="level"))
        kind, name = column.label.kind, column.label.name
        if kind == "frequency":
            frequency = column
        elif column.label.form == "linear" and name in in_db and not wanted:
            continue  # the same response again, or the generator's amplitude
        elif kind:
            new = Trace(frequency, title)
            trace = next(
                (
                    trace
                    for trace in reversed(traces)
                    if kind not in trace.parts and trace.name == name and trace.shares_grid(new)
                ),
                None,
            )
            if trace is None:
                traces.append(trace := new)
            trace.parts[kind] = column
    return traces


def _formatted_pairs(columns: list[Column]) -> list[Column]:
    """An analyser's second "Formatted Data" is zeros, or the imaginary part on a Smith chart."""
    kept: list[Column] = []
    for column in columns:
        twin = kept and column.label.program == "analyser" and column.label == kept[-1].label
        if twin and not kept[-1].values.any():
            kept[-1] = column
        elif twin and not column.values.any():
            continue
        elif twin and not (np.hypot(kept[-1].values, column.values) > 1.1).any():
            for part, kind in ((kept.pop(), "real"), (column, "imag")):
                kept.append(replace(part, label=replace(part.label, kind=kind)))
        else:
            kept.append(column)
    return kept


def joined(traces: list[Trace]) -> list[Trace]:
    """Give a lone phase or delay to the level it belongs with, though named or stored apart."""
    sized = [trace for trace in traces if trace.has_size]
    for at, lone in enumerate(traces):
        if lone.has_size or not lone.parts.keys() <= {"phase", "delay"}:
            continue
        # The nearest level before it, else after it; of those, one of the same name first.
        nearby = [*traces[max(at - 20, 0) : at][::-1], *traces[at + 1 : at + 20]]
        owners = [
            trace
            for trace in sorted(
                nearby,
                key=lambda trace: (
                    trace.name != lone.name,
                    trace.is_reflection and not lone.has_phase,
                ),
            )
            if trace.has_size
            and not trace.parts.keys() & lone.parts.keys()
            and not _conflict(trace.name, lone.name, len(sized))
            and trace.shares_grid(lone)
        ]
        if owners:
            owners[0].parts.update(lone.parts)
    return sized or [trace for trace in traces if trace.parts.keys() & {"phase", "delay"}]


def _conflict(name: str, other: str, levels: int) -> bool:
    if not name or not other or name == other:
        return False
    definite = re.compile(r"s[dcs]{0,2}\d\d$|[vi]\(|ch(annel)? ")
    return levels > 1 or bool(definite.match(name) and definite.match(other))


def _rank(trace: Trace) -> tuple[int, ...]:
    """Lower is likelier to be the through response."""
    label = trace.lead.label
    return (
        trace.is_reflection,
        bool(_DERIVED.match(trace.name)),
        trace.is_input,
        trace.name != "sdd21",
        trace.name not in ("s21", "insertion"),
        "/" not in trace.name and trace.name != "math",
        label.form in ("linear", "power"),
        not trace.has_phase,
        not _OUTPUT.match(trace.name),
        label.sense is None,
        int(number[1]) if (number := _CHANNEL.match(trace.name)) else 0,
    )


def chosen_trace(traces: list[Trace], wanted: str | None, notes: list[str]) -> Trace:
    """The trace that `--trace` names, or else the likeliest, with a note if it had rivals."""
    if wanted is not None:
        matches = _matches(traces, wanted)
        if not matches:
            raise InputError(
                f"--trace {wanted} is not among the traces: {_listed(traces)}. Give words from "
                "one of them, or its number."
            )
        traces = matches
    # Of a scope's two channels, one that hardly moves is on the generator.
    moving = [trace for trace in traces if not _is_reference(trace, traces[:20])]
    best = min(moving, key=_rank)
    rivals = [
        trace
        for trace in traces
        if trace is not best and _rank(trace)[:5] == _rank(best)[:5] and not _constant(trace)
    ]
    unitless = [trace for trace in (best, *rivals) if trace.lead.label.scale is None]
    if (
        len(unitless) > 1
        and not best.has_phase
        and unitless[0].frequency is unitless[1].frequency
        and unitless[0].name == unitless[1].name
    ):
        raise InputError(
            f"{_listed(unitless)} have no units and may be two parts of one response. Pass "
            "--columns, such as frequency_hz,real,imag or frequency_hz,gain_db,phase_deg."
        )
    if rivals or (wanted is None and best.lead.label.program == "spice" and len(traces) > 1):
        others = rivals or [trace for trace in traces if trace is not best]
        notes.append(f"{best} is used, not {_listed(others)}; --trace chooses another.")
    return best


def _is_reference(trace: Trace, traces: list[Trace]) -> bool:
    def swing(trace: Trace) -> float:
        return float(np.fmax.reduce(trace.lead.values) - np.fmin.reduce(trace.lead.values))

    channels = [other for other in traces if _CHANNEL.match(other.name)]
    return (
        bool(_CHANNEL.match(trace.name))
        and len({other.lead.label.form for other in channels}) == 1
        and not any(other.has_phase for other in channels)
        and swing(trace) < 0.05 * max(map(swing, channels))
    )


def _constant(trace: Trace) -> bool:
    return not trace.has_phase and bool((trace.lead.values == trace.lead.values[0]).all())


def _spelled(text: str) -> str:
    return f" {' '.join(plain_words(text))} ".replace(" channel ", " ch ")


def _matches(traces: list[Trace], wanted: str) -> list[Trace]:
    words = _spelled(wanted)
    tests = (
        lambda trace: _spelled(trace.name) == words,
        lambda trace: words in _spelled(trace.lead.label.text),
        lambda trace: words in _spelled(trace.title),
    )
    if wanted.strip() in map(str, range(1, len(traces) + 1)):
        return [traces[int(wanted) - 1]]
    return next(filter(None, ([*filter(test, traces)] for test in tests)), [])


def _listed(traces: list[Trace]) -> str:
    more = f" and {len(traces) - 6} more" if len(traces) > 6 else ""
    return ", ".join(map(str, traces[:6])) + more
