"""The options that `family` adds to those of a design."""

from typing import Any

from autosynth.base.errors import InputError
from autosynth.spec.options._values import choice, positive, switch, whole, words
from autosynth.spec.options.table import Option

MOST_MEMBERS = 64
_kind = choice("binary", "equal", "plug-in")


def _sizes(value: Any) -> Any:
    if isinstance(value, str) and value.strip()[:1].isalpha():
        return _kind(value)
    if sizes := tuple(map(whole(1, 1000), words(value))):
        return sizes
    raise InputError("no size was given. Give binary, equal, plug-in or a list such as 1,2,4.")


# fmt: off
STEPS = (
    Option("loss_step_db", "--loss-step", "DB", positive("dB"),
           "scale the channel's loss to this much a step (default: the channel is one step)"),
    Option("phase_step_deg", "--phase-step", "DEG", positive("deg"),
           "make steps of phase in proportion to frequency, this much a step; takes no CHANNEL"),
    Option("at_hz", "--at", "FREQ", positive("Hz"),
           "where a step has that size (default: the top of the band)"),
    Option("simulate", "--simulate", None, switch,
           "reproduce the loss, as an artificial line does, instead of equalizing it"),
    Option("sizes", "--sizes", "SIZES", _sizes,
           "binary (1, 2, 4 ... steps), equal, plug-in (1, 2, 3 ... used one at a time), or a "
           "list such as 1,2,4,8,12 (default: binary)"),
    Option("members", "--members", "N", whole(1, MOST_MEMBERS),
           "how many sections or plug-ins (default: 4)"),
)
# fmt: on
