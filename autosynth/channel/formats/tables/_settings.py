"""What the settings and titles above a table say about its columns."""

import re
from dataclasses import replace

from autosynth.channel.formats._terms import named_terms, without_false_terms
from autosynth.channel.formats.tables._blocks import Block
from autosynth.channel.formats.tables._labels import Label, per_length_m, read_label

# Headers and titles stand within this many lines of their table.
REACH = 12
# Settings are a key, a gap and a value: "x-Unit;Hz;", "! DATA UNIT dB", "Format,Log Mag".
GAP = r"""[\s,;:="'|(\[]+"""
_END = r""" *(?:[\t,;"'|)\]]|$)"""
_X_UNIT = re.compile(
    rf"\b(?:x|freq\w*|stimulus)(?:[- _]axis)?(?:[- _]?units?| in)?{GAP}([kmg]?hz)\b", re.I
)
_Y_UNIT = re.compile(
    rf"\b(?:y|(?:y|y[- _]axis|data|amplitude|ampl|level)[- _]?units?){GAP}(\S+?){_END}"
    rf"|\bformat(?: type)?{GAP}(log ?mag\w*|lin\w* ?mag\w*|m?log\w*|mlin\w*|lin|linear|[\w ]*phase"
    rf"|[\w ]*delay|v?swr|real|imag\w*){_END}",
    re.I,
)
_FORMAT = re.compile(r"(?:log|lin)[ _-]?mag|(?<![a-z])ml(?:og|in)(?![a-z])", re.I)
_PHASE_UNIT = re.compile(rf"\bphase[- _]?units?{GAP}(deg|rad)", re.I)
_PARAMETER = re.compile(rf"\b(?:meas\w*(?: type)?|parameters?)((?:{GAP}s\d\d)+){_END}", re.I)
_IMPEDANCE = re.compile(
    rf"\b(?:z0|(?:system|reference|characteristic) impedance){GAP}(\d{{1,4}}(?:\.\d+)?)"
    rf"{GAP[:-1]}*(?:ohms?|Ω)?{_END}",
    re.I,
)
# A line that gives a figure, as in "Nominal loss: 22 dB/100 m", is not giving the table's unit.
_FIGURE_PER = re.compile(r"(?:\d[.,]|[:=] *)\d+ ?[^\W\d]+ ?(?:/|per)")
_SETTING = re.compile(r"(?:loss|att\w*|gain)\b\W*(?:\(db\)\W*)?(?:\d|auto|on\b|off\b|mode)", re.I)


def _last(pattern: re.Pattern[str], lines: list[str]) -> str | None:
    matches = (pattern.search(line[:200]) for line in reversed(lines))
    return next((match[match.lastindex or 0] for match in matches if match), None)


def headings_from_settings(block: Block, count: int) -> list[str] | None:
    """Headings for a block whose settings give the units of x and y."""
    x, y = _last(_X_UNIT, block.preamble), _last(_Y_UNIT, block.preamble)
    if not y:
        return None
    # Only instruments write "y-Unit", and they show levels, never losses.
    instrument = any(re.search(r"units?\W", line[:40], re.I) for line in block.preamble)
    return [
        x or "frequency",
        f"level {y}" if instrument and read_label(y).kind == "level" else y,
        *[""] * (count - 2),
    ]


def shared_heading(block: Block) -> str | None:
    """What columns that bear only names hold, going by the settings or by the table's title."""
    if stated := headings_from_settings(block, 2):
        return stated[1]
    titles = (read_label(line) for line in block.preamble[-3:] if not _SETTING.search(line[:300]))
    return next((t.text for t in titles if t.form == "db" and t.sense and not t.absolute), None)


def with_settings(label: Label, preamble: list[str], file_name: str) -> Label:
    """The label, with what it leaves unsaid filled in from the lines above, or the file's name."""
    if label.scale is None:
        label = _with_stated_unit(label, preamble)
    if label.kind == "level" and label.scale is None and (form := _FORMAT.search(file_name)):
        label = replace(label, scale=1.0, form="linear" if "lin" in form[0].lower() else "db")
    if label.kind != "frequency" and (name := _stated_parameter(label, preamble)):
        label = replace(label, name=name, sense=label.sense or "gain")
    return _with_titles(label, preamble) if label.kind == "level" else label


def _with_stated_unit(label: Label, preamble: list[str]) -> Label:
    pattern = {"frequency": _X_UNIT, "phase": _PHASE_UNIT, "level": _Y_UNIT}.get(label.kind or "")
    if not pattern or not (unit := _last(pattern, preamble)):
        return label
    stated = read_label(unit)
    # "Formatted Data", or a bare "S21", is whatever the settings say.
    any_kind = label.program == "analyser" or label.text.lower() == label.name
    if stated.kind != label.kind and not any_kind:
        return label
    scale = stated.scale or (1.0 if stated.kind == "phase" else None)
    return replace(label, kind=stated.kind, scale=scale, form=stated.form)


def _with_titles(level: Label, preamble: list[str]) -> Label:
    """Titles may say whether a level is loss or gain, of which S parameter, and for what length."""
    titles = [
        without_false_terms(line[:300])
        for line in preamble[-REACH:]
        if not _SETTING.search(line[:300])
    ]
    if level.sense is None and level.program is None:
        senses = {read_label(line).sense for line in titles} - {None}
        level = replace(level, sense=senses.pop() if len(senses) == 1 else None)
    named = {name for line in titles for name in named_terms(line)}
    if len(named) == 1 and not level.name:
        level = replace(level, name=named.pop())
    if level.per_m is None and level.sense == "loss":
        level = replace(level, per_m=next(filter(None, map(stated_per_m, titles)), None))
    return level


def _stated_parameter(label: Label, preamble: list[str]) -> str | None:
    """The S parameter of a nameless column, or of a numbered one where the settings list them."""
    listed = re.findall(r"s\d\d", (_last(_PARAMETER, preamble) or "").lower())
    if len(listed) == 1 and not label.name:
        return str(listed[0])
    return {str(number): name for number, name in enumerate(listed, 1)}.get(label.name)


def stated_per_m(line: str) -> float | None:
    """The length that a title or a footnote says the table's losses are for."""
    line = line[:300].lower()
    about_loss = re.search(r"db|loss|att|\bper 10", line) and not _FIGURE_PER.search(line)
    return per_length_m(line) if about_loss else None


def stated_z0(preamble: list[str]) -> float | None:
    ohms = _last(_IMPEDANCE, preamble)
    return float(ohms) or None if ohms else None


def title(block: Block) -> str:
    """The line that tells this block from others in its file."""
    named = (
        line for line in block.preamble[::-1] if re.search(r"step|trace ?(name|\d)", line, re.I)
    )
    return next(named, next(iter(block.preamble), "")).strip(' \t,;"#!*%')[:60]
