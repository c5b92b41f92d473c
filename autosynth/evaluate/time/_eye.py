"""Time responses of a channel as a specification connects it, and the eye that is quoted."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from autosynth.channel import Channel
from autosynth.circuit import Circuit
from autosynth.evaluate.time._responses import PulseResponse, StepResponse, pulse_response
from autosynth.spec.specification import Spec

Timed = TypeVar("Timed", StepResponse, PulseResponse)


def connect(
    respond: Callable[..., Timed], channel: Channel, circuit: Circuit | None, spec: Spec
) -> Callable[..., Timed]:
    """`respond`, given its links and its ends. With no circuit it is for the channel alone."""
    ends = {"source": spec.source, "load": spec.load}
    if circuit is None:
        return partial(respond, channel, **({} if spec.position == "before" else ends))
    links = (circuit, channel) if spec.position == "before" else (channel, circuit)
    return partial(respond, *links, **ends)


def worst_eye(channels: Sequence[Channel], circuit: Circuit | None, spec: Spec) -> PulseResponse:
    """The pulse at `spec.bit_rate` of the measurement whose eye is least open."""
    pulses = (connect(pulse_response, c, circuit, spec)(bit_rate=spec.bit_rate) for c in channels)
    return min(pulses, key=lambda pulse: eye_merit(pulse.eye_height, pulse.eye_opening))


def eye_merit(height: float, opening: float) -> tuple[float, float]:
    """Higher is better. Mere loss shrinks a closed eye's overlap, so there the opening decides."""
    return max(height, 0.0), opening
