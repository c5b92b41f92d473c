"""The options that `family` adds to those of a design."""

from typing import Any

from autosynth.base.errors import InputError
from autosynth.spec.options._values import choice, positive, whole, words
from autosynth.spec.options.table import Option, on_off

MOST_MEMBERS = 64
_KINDS = ("binary", "equal", "plug-in")


def _sizes(value: Any) -> Any:
    if isinstance(value, str) and value.strip()[:1].isalpha():
        return choice(*_KINDS)(value)
    if sizes := tuple(map(whole(1, 1000), words(value))):
        return sizes
    raise InputError("no size was given. Give binary, equal, plug-in or a list such as 1,2,4.")


# fmt: off
STEPS = (
    Option("loss_step_db", "--loss-step", "DB", positive("dB"),
           "scale the channel's loss to this much a step", "the channel is one step", "dB"),
    Option("phase_step_deg", "--phase-step", "DEG", positive("deg"),
           "make steps of linear phase, this much each; takes no channel", unit="degrees"),
    Option("at_hz", "--at", "FREQ", positive("Hz"),
           "where a step has that size", "the band's top", "Hz"),
    on_off("simulate", "--simulate", "reproduce the loss, as an artificial line does"),
    Option("sizes", "--sizes", "SIZES", _sizes,
           "binary (1, 2, 4 ... steps), equal, plug-in (1, 2, 3 ... one at a time), or a list such "
           "as 1,2,4,8,12", "binary", words=_KINDS),
    Option("members", "--members", "N", whole(1, MOST_MEMBERS), "how many sections", "4"),
)
# fmt: on
