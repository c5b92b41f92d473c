"""Notes on data that look wrong within a band. Nothing here changes the data."""

import numpy as np

from autosynth._arrays import Floats
from autosynth.channel._channel import Channel, in_band, span_text


def doubts(channel: Channel, band: tuple[float, float]) -> list[str]:
    """What a careful engineer would ask about before designing over `band`, in hertz."""
    inside = in_band(channel.frequency_hz, (band,))
    frequency, loss = channel.frequency_hz[inside], channel.loss_db[inside]
    return [note for note in (_gap(frequency),) if note and len(loss)]


def _gap(frequency: Floats) -> str | None:
    steps = np.diff(frequency)
    at = int(np.argmax(steps))
    if len(steps) > 8 and steps[at] > 10 * np.sort(steps)[-2]:
        return f"There is a gap in the data from {span_text(*frequency[at : at + 2])}."
    return None
