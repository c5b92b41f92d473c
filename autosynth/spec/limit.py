from dataclasses import dataclass

Band = tuple[float, float]


@dataclass(frozen=True)
class Limit:
    """One step of a mask: a bound, and the band where it holds.

    Attributes:
        value: In the unit of the option that it is given to: dB, seconds or degrees.
        band: (low, high) in hertz, or None for the whole band.

    Example:
        >>> import autosynth
        >>> mask = [autosynth.Limit(1.0), autosynth.Limit(0.5, (100e6, 500e6))]
        >>> autosynth.design("lmr-400:30m", ripple_db=mask, max_order=1).best.meets_spec
        True
    """

    value: float
    band: Band | None = None
