"""The eye of a serial link, where a bit rate is given."""

from collections.abc import Iterator

from autosynth.base.errors import InputError
from autosynth.base.quantities import format_quantity
from autosynth.circuit import Circuit
from autosynth.evaluate import PulseResponse, worst_eye
from autosynth.jobs._request import Request


def eye_of(circuit: Circuit, request: Request) -> PulseResponse | None:
    """None with no bit rate, or where the data cannot show an eye; `eye_notes` then says why."""
    if request.spec.bit_rate is None:
        return None
    try:
        return worst_eye(request.channels, circuit, request.spec)
    except InputError:
        return None


def eye_notes(request: Request, *, needed: bool = False) -> Iterator[str]:
    """The eye with no equalizer, or why there is none. If it is `needed`, that is an error."""
    if request.spec.bit_rate is None:
        return
    try:
        bare = worst_eye(request.channels, None, request.spec)
    except InputError as error:
        if needed:
            raise InputError(f"--rank-by eye has no eye to rank by. {error}") from None
        # A channel with no phase has had its note.
        if any(channel.phase_deg is not None for channel in request.channels):
            yield f"There is no eye. {error}"
        return
    size = f"{bare.eye_height:.3f} high and {bare.eye_width:.0%} of a bit wide"
    yield (
        f"With no equalizer, the eye of a signal of 1 at "
        f"{format_quantity(bare.bit_rate, 'bit/s')} is {size if bare.eye_height > 0 else 'closed'}."
    )
    yield from bare.notes
