"""The channel and the equalizer joined, with the reflections between them."""

from collections.abc import Sequence

import numpy as np

from autosynth.channel import Channel
from autosynth.circuit import Circuit, s_parameters
from autosynth.evaluate._requirements import Goal


def cascade_ripple_db(
    circuit: Circuit, channel: Channel | Sequence[Channel], goal: Goal
) -> float | None:
    """The ripple of the true cascade, or None without the channel's full S-parameters.

    For a goal of several measurements give them all, in its order, for the worst.
    """
    channels = [channel] if isinstance(channel, Channel) else channel
    curves = [curve for curve in goal.curves if curve.quantity == "loss"]
    ripples = []
    for one, curve in zip(channels, curves, strict=False):
        if one.s is None:
            return None
        s11, s21, _ = s_parameters(circuit, goal.frequency_hz)
        s22 = np.interp(goal.frequency_hz, one.frequency_hz, one.s[:, 1, 1])
        ripples.append(float(curve.ripple(curve.corrected(*goal.response(s21 / (1 - s22 * s11))))))
    return max(ripples)
