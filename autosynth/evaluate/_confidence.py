"""How far a yield from so many builds can be trusted."""

import math

# The normal deviate that leaves 2.5 % on each side.
_Z_95 = 1.96


def confidence_interval(share: float, trials: int) -> tuple[float, float]:
    """Wilson's 95 % interval for a share of so many trials, which holds at 0 and 1 too."""
    pull = _Z_95**2 / trials
    middle = (share + pull / 2) / (1 + pull)
    half = math.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return max(min(middle - half, share), 0.0), min(max(middle + half, share), 1.0)


def assured_yield(share: float, trials: int) -> float:
    """A yield that fresh builds will bear out: the low end of the interval, or 1 if none failed."""
    return confidence_interval(share, trials)[0] if share < 1 else 1.0
