"""What the user should know about a family, and what to try if it falls short."""

from collections.abc import Iterator, Mapping, Sequence

from autosynth.jobs._switching import Switching
from autosynth.jobs.ranking._board import board_notes
from autosynth.results import Candidate, Setting
from autosynth.spec.specification import Spec


def judge_family(
    members: Sequence[Candidate],
    settings: Sequence[Setting],
    breaches: Mapping[str, float],
    switching: Switching,
    spec: Spec,
) -> tuple[list[str], str]:
    """The notes, and the advice. That is empty if the limit and the constraints all hold."""
    faults = [
        f"Alone, with the load attached, a member misses its {name} by {short_db:.2f} dB."
        for name, short_db in breaches.items()
    ]
    if switching.limited and (times := max(setting.deviation for setting in settings)) > 1:
        faults.insert(0, f"No family meets the limit; this comes nearest, at {times:.3g} times it.")
    advice = _way_out(switching) if faults else ""
    others = _other_notes(members, settings, spec, "return loss" in breaches)
    return [*faults, *others, *filter(None, [advice])], advice


def _way_out(switching: Switching) -> str:
    if switching.together == 1 or switching.terminations.load is None:
        return "Try a higher --max-order, or a wider limit."
    return (
        "Members in tandem cannot match a load, since any may come last, and correct only a part "
        "of its slope. Ask for less, match it with a fixed stage, or use --sizes plug-in."
    )


def _other_notes(
    members: Sequence[Candidate], settings: Sequence[Setting], spec: Spec, mismatched: bool
) -> Iterator[str]:
    worst_db = min(setting.return_loss_db for setting in settings)
    if worst_db < spec.return_loss_db and not mismatched:
        yield (
            f"Each member has {spec.return_loss_db:g} dB of return loss, but their reflections add "
            f"up to {worst_db:.1f} dB in tandem. Raise --return-loss to improve on that."
        )
    yield from board_notes(members[0].circuit, spec)
    for rank, member in enumerate(members, 1):
        yield from (f"Member {rank}: {note}" for note in member.notes)
