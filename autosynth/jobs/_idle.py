"""Options that were given but can have no effect. None is ignored in silence."""

from collections.abc import Collection, Iterator, Sequence

from autosynth.channel import Channel
from autosynth.evaluate import Requirements
from autosynth.spec.options import table
from autosynth.spec.specification import Spec

_FLAGS = {option.keyword: option.flag for option in table.SPEC}
SEARCH_ONLY = (
    *(
        o.keyword
        for o in (*table.STRUCTURES, *table.VALUES, *table.SEARCH, *table.RESEARCH)
        if o.keyword != "seed"
    ),
    "rank_by",
    "floor",
)
"""The options that say only how circuits are found."""


def idle_note(keyword: str, reason: object) -> str:
    return f"{_FLAGS[keyword]} has no effect: {reason}."


def idle_part_reasons(spec: Spec) -> dict[str, str | bool]:
    """For options of the parts, why each would have no effect; False if it has one."""
    simulated = spec.tolerance or spec.yield_share
    unbuilt = not simulated and "no --tolerance was given, so only a report uses it"
    return {
        "trials": unbuilt,
        "adjustable": unbuilt,
        "coil_q_hz": spec.coil_q == Spec.coil_q and "no --coil-q was given",
        "capacitor_q_hz": spec.capacitor_q == Spec.capacitor_q and "no --capacitor-q was given",
        "pads": spec.board is None and "no --board was given",
    }


def idle_notes(
    given: Collection[str], spec: Spec, channels: Sequence[Channel], requirements: Requirements
) -> Iterator[str]:
    """A note for each of the keywords `given` that changes nothing here."""
    no_phase = all(channel.phase_deg is None for channel in channels)
    reflects = any(channel.s is not None or channel.reflections is not None for channel in channels)
    facing = spec.source if spec.position == "after" else spec.load
    unknown = not reflects and facing is None
    exact = not (spec.reduce or spec.real_parts or spec.part_range or requirements.loaded)
    reasons = {
        "delay": no_phase and "the channel has no phase",
        "bit_rate": no_phase and "the channel has no phase; --minimum-phase derives one",
        **idle_part_reasons(spec),
        "sampler": not spec.deep and "there is no deep search; add --effort thorough",
        "effort": spec.effort == "default" and spec.deep and "--time or --study searches deeply",
        "position": spec.position == "before"
        and unknown
        and "the channel's input impedance is not known, and is taken as z0; --load gives it",
        "spacing": spec.spacing == "any" and unknown and "the channel's reflection is not known",
        "source": exact
        and spec.position == "after"
        and "an exact design into z0 reflects nothing, so its source drops out",
        "floor": spec.floor
        and not (exact and requirements.fits_loss)
        and "the floor bounds only the loss of exact designs into z0",
    }
    for keyword, reason in reasons.items():
        if reason and keyword in given:
            yield idle_note(keyword, reason)
