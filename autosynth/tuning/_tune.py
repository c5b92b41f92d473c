"""The tuning stage: from the exact tandems to the circuits that are worth listing."""

from collections.abc import Sequence

from autosynth.base.progress import Progress
from autosynth.synthesis import Design
from autosynth.tuning._tuner import Tuner
from autosynth.tuning.reducing._reduce import reduce


def tune(tandems: Sequence[Design], tuner: Tuner, jobs: int, progress: Progress) -> list[Design]:
    """The tandems as they will be built or, if that is asked for, circuits of any wiring."""
    if tuner.spec.reduce:
        return reduce(tandems, tuner, jobs, progress)
    return tuner.tune_all(tandems, progress)
