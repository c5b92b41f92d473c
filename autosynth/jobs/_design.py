"""The main job."""

from typing import Any

from autosynth.base.progress import Progress
from autosynth.jobs._droop import correct_droop
from autosynth.jobs._feasible import check_feasible
from autosynth.jobs._request import Measurements, Request, request_for
from autosynth.jobs.ranking._rank import rank
from autosynth.results import Result
from autosynth.spec.options import SpecSource
from autosynth.synthesis import synthesize
from autosynth.tuning import Tuner, tune


def design(
    channel: Measurements,
    spec: SpecSource = None,
    *,
    jobs: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Result:
    """Ranked equalizers for a channel.

    Args:
        channel: A file, a model such as "lmr-400:100m", a `Channel`, a scikit-rf Network or a
            tuple of arrays (frequency_hz, loss_db[, phase_deg]). A list of these is several
            measurements of one channel, and the worst case is fitted.
        spec: A `Spec`, or the path of a TOML file.
        jobs: Threads to use; by default one a core. The result is the same for any number.
        progress: Called now and then with the share done, from 0 to 1, and what is under way.
        **options: Fields of `Spec`, which override `spec`, and keywords of `read_channel`.
            Quantities may be numbers in SI units and dB, or text such as "10MHz:1GHz".

    Raises:
        InputError: For input that cannot be used, or constraints that no circuit found obeys.
    """
    return design_for(request_for(channel, spec, options, jobs=jobs, progress=progress))


def design_for(request: Request) -> Result:
    check_feasible(request)
    tuner = Tuner(request.requirements, request.spec)
    tandems, notes = synthesize(request.search(), tuner.suffices, request.stage("synthesis"))
    circuits = tune(tandems, tuner, request.jobs, request.stage("tuning"))
    circuits = correct_droop(circuits, request)
    return rank(circuits, request, notes, tandems=tandems)
