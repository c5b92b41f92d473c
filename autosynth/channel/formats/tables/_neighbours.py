"""What a heading means beside its neighbours, such as part of a complex number."""

import re
from dataclasses import replace

from autosynth.base.arrays import Floats
from autosynth.channel.formats.tables._labels import Label, read_label
from autosynth.channel.formats.tables._roles import role_label
from autosynth.channel.formats.tables._words import (
    GAIN,
    KINDS,
    LOSS,
    OTHER_UNIT,
    OUTPUT,
    S_TERM,
    THROUGH,
    spaced_words,
)

# How headings mark the real part, and the imaginary one.
_PARTS = (
    ("real|re", "imaginary|imag|img|im"),
    (r"(?<![a-z])r(?![a-z])", "i"),
    (r"(?<![a-z])i(?![a-z])", "q"),
    (r"(?<![a-z])x(?= ?[(\[][muµ]?v)", "y"),  # a lock-in amplifier's
)


def read_labels(headings: list[str]) -> list[Label]:
    """What each heading says. Beside a "(B)", an "(A)" is a channel and not amperes."""
    if not any(re.search(r"[(\[]B[)\]]", heading) for heading in headings):
        return [read_label(heading) for heading in headings]
    return [
        replace(read_label(re.sub(r"[(\[]([AC])[)\]]", r" \1", heading)), text=heading.strip())
        for heading in headings
    ]


def doubt_among_others(labels: list[Label]) -> list[Label]:
    """In a table mostly of energies or currents, a word such as "mag" does not make a response."""
    others = sum(bool(label.other_quantity and OTHER_UNIT.search(label.text)) for label in labels)
    if others < 2 or 2 * others < len(labels) - 1:
        return labels
    return [
        replace(label, kind=None, other_quantity=True) if at and _is_vague(label) else label
        for at, label in enumerate(labels)
    ]


def _is_vague(label: Label) -> bool:
    words = spaced_words(label.text)
    named = any(each.search(words) for each in (S_TERM, THROUGH, LOSS, OUTPUT))
    stated = named or label.program or label.form in ("db", "linear")
    return label.kind in (None, "level") and not stated


def pair_parts(
    labels: list[Label], headings: list[str], values: Floats, *, repeats_names: bool
) -> list[Label]:
    """The labels, with neighbours that make up one complex number marked as its parts.

    With `repeats_names`, any name that heads two columns is a complex vector's, as in ngspice.
    """
    labels = list(labels)
    for at in range(len(labels) - 1):
        label, after = labels[at : at + 2]
        vector = label.kind == "complex" or (repeats_names and label.text and not label.scale)
        if vector and label == after:
            labels[at : at + 2] = (
                replace(label, kind=kind, program="spice") for kind in ("real", "imag")
            )
        elif label.other_quantity and after.other_quantity:
            continue
        elif label.kind != "imag" and (label.kind, after.kind) != ("real", "imag"):
            for real, imag in ((at, at + 1), (at + 1, at)):
                if whole := _whole_of_parts(headings[real], headings[imag]):
                    labels[real], labels[imag] = _part_labels(
                        whole, [headings[real], headings[imag]], values[:, [real, imag]]
                    )
                    break
    # Alone, a complex vector's name stands over its magnitude.
    return [replace(label, kind="level") if label.kind == "complex" else label for label in labels]


def mend_phases(labels: list[Label]) -> list[Label]:
    """A "Phase (dB)" right after a level of the same name is its phase, with a miscopied unit."""
    mended = list(labels)
    for at in range(1, len(labels)):
        level, label = labels[at - 1 : at + 1]
        if (
            (level.kind, label.form) == ("level", "db")
            and label.name in (level.name, "", "shift")
            and _says_only_phase(label)
            and not _says_only_phase(level)
        ):
            mended[at] = Label(text=label.text, kind="phase", name=level.name)
    return mended


def _says_only_phase(label: Label) -> bool:
    words = spaced_words(label.text)
    return bool(KINDS["phase"].search(words)) and not (GAIN.search(words) or LOSS.search(words))


def _whole_of_parts(first: str, second: str) -> Label | None:
    """What two headings are the real and imaginary parts of, if they differ in just that."""
    first, second = first[:300].lower(), second[:300].lower()
    for real, imag in _PARTS:
        for part in re.finditer(real, first):
            before, after = first[: part.start()], first[part.end() :]
            between = second.removeprefix(before).removesuffix(after)
            if re.fullmatch(imag, between) and second == before + between + after:
                whole = read_label(re.sub(r"^\((.*)\)$", r"\1", f"{before} {after}".strip(" _:.")))
                return None if whole.other_quantity else whole
    return None


def _part_labels(whole: Label, headings: list[str], values: Floats) -> list[Label]:
    real, imag = values.T
    negative_gain = whole.kind == "level" and not whole.name and (real < 0).any()
    # Qucs gives even a real quantity, such as a gain in dB, an imaginary column.
    if not imag.any() and (whole.form == "db" or whole.kind == "phase" or negative_gain):
        return [replace(whole, text=headings[0], kind=whole.kind or "level"), role_label("skip")]
    return [
        replace(whole, text=text, kind=kind, sense="gain")
        for text, kind in zip(headings, ("real", "imag"), strict=True)
    ]
