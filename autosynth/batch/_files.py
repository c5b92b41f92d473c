"""Design for many files, saving each result as it comes."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from autosynth.base.errors import InputError
from autosynth.base.signs import spell_signs
from autosynth.base.spelling import keeping_flags, spell
from autosynth.base.version import __version__
from autosynth.batch._executor import open_pool, run_tasks
from autosynth.batch._outcome import Outcome, failure
from autosynth.batch._record import Origin, claim_folder, fingerprint, save_outcome, saved_outcome
from autosynth.batch._task import Task, Unread, design_files, refuse_study
from autosynth.channel import MAX_BYTES, read_channel
from autosynth.export import check_replaceable, csv_text, hold_folder, write_files
from autosynth.jobs import drop_idle_notes, keywords_given, public_job
from autosynth.spec.options import SpecSource, offered, split_options
from autosynth.spec.options.keywords import ManyOptions
from autosynth.spec.specification import Spec

SUMMARY_FILE = "summary.csv"


@dataclass(frozen=True, kw_only=True)
class FileOutcome(Outcome):
    """One row of a batch's summary: the figures of a file's first candidate, or None.

    Attributes:
        status: "ok"; "unmet" if no candidate meets the limits; "failed", with `error`; or, in the
            summary of an interrupted batch, "pending".
        structure: Its networks, joined with +.
        parts: The number of parts to buy.
        ripple_db: Half the peak-to-peak corrected loss, in dB.
        order: The order of its exact design.
        delay_ripple_s: Half the peak-to-peak corrected delay, in seconds.
        phase_ripple_deg: The ± departure from a straight phase, in degrees.
        extra_loss_db: The loss added beyond the channel's largest, in dB.
        return_loss_db: The worst, in dB.
        floor_db: The ripple that no exact design of its order can beat, in dB.
        error: Why it failed.
        notes: What was assumed, or looks doubtful.
        yield_share: The share of builds that meet every requirement.
        eye_height: At the bit rate, for levels 1 apart.
        eye_width: The fraction of a bit for which the eye is open.
        file: As it was given.
        folder: Where in the batch's folder its result is; empty if there is none.
        reused: Whether the result is that of an earlier run.
    """

    file: str
    folder: str = ""
    reused: bool = False


@public_job(offered.MANY)
def design_many(
    files: Iterable[str | os.PathLike[str]],
    out: str | os.PathLike[str],
    spec: SpecSource = None,
    *,
    report: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float, str], None] | None = None,
    **options: Unpack[ManyOptions],
) -> tuple[FileOutcome, ...]:
    """Run `design` on each file, and return a row for each, in the order given.

    Each result is saved in a folder of its own as soon as it is ready, and the rows go to
    summary.csv. A file that fails does not stop the rest. A result that is already in `out`, for
    the same content and options, is not made again.

    Args:
        files: Paths, or names of built-in models.
        out: The folder to write in.
        spec: A `Spec` or a TOML file, as for `design`.
        report: Write every file that `Result.save` does, not only result.json and the netlists.
        jobs: How many designs run at once; by default, one for each core or cluster thread.
        scheduler: The address of a Dask scheduler, to use its workers. They need no shared disk.
        progress: Called with the share done and a few words, as each file is finished.

    Returns:
        For each file: `status` ("ok", "unmet" or "failed", with `error`), the first candidate's
        `structure`, `parts` and figures, and the `folder` in `out` that holds its result.

    Raises:
        InputError: For options or a folder that cannot be used.

    Example:
        >>> from autosynth import design_many
        >>> from tempfile import TemporaryDirectory
        >>> with TemporaryDirectory() as out:
        ...     rows = design_many(["lmr-400:30m", "missing.s2p"], out, max_order=1, jobs=1)
        >>> [row.status for row in rows]
        ['ok', 'failed']
    """
    names = [os.fspath(f) for f in ([files] if isinstance(files, str | os.PathLike) else files)]
    if not names:
        raise InputError("The batch has no files. Check the folder or the pattern.")
    # A fingerprint takes in notes, and must be the same from Python as from the command.
    with keeping_flags():
        made, reading = split_options(spec, **options)
    refuse_study(made)
    given = keywords_given(spec, options)
    directory = Path(out)
    rows = [FileOutcome(file=name, status="pending") for name in names]
    finished = 0

    def finish(index: int, outcome: Outcome, folder: str = "", *, reused: bool = False) -> None:
        nonlocal finished
        outcome = replace(outcome, notes=spell(outcome.notes))
        rows[index] = FileOutcome(file=names[index], folder=folder, reused=reused, **vars(outcome))
        finished += 1
        if progress is not None:
            progress(finished / len(names), f"{finished} of {len(names)} files")

    def tasks() -> Iterator[tuple[tuple[int, Path, Origin], Callable[[], Any]]]:
        claimed = {SUMMARY_FILE}
        for index, name in enumerate(names):
            try:
                with keeping_flags():
                    task, stem, source = _task_for(name, made, reading, given)
            except (InputError, OSError) as error:
                finish(index, failure(error))
                continue
            origin = Origin(source, fingerprint(task, report))
            folder = claim_folder(directory, stem, origin, claimed)
            if earlier := saved_outcome(folder, origin):
                finish(index, earlier, folder.name, reused=True)
            else:
                yield (
                    (index, folder, origin),
                    partial(design_files, task, given, report),
                )

    with hold_folder(directory), open_pool(jobs, scheduler) as pool:
        check_replaceable(directory, [SUMMARY_FILE])
        try:
            for (index, folder, origin), value in run_tasks(pool, tasks()):
                if isinstance(value, BaseException):
                    finish(index, failure(value))
                    continue
                try:
                    save_outcome(folder, origin, *value)
                except InputError as error:
                    finish(index, failure(error))
                else:
                    finish(index, value[0], folder.name)
        finally:
            if finished:
                summary = csv_text([_summary_record(row) for row in rows])
                write_files(directory, {SUMMARY_FILE: summary})
    return tuple(rows)


def _task_for(
    name: str, spec: Spec, reading: dict[str, Any], given: frozenset[str]
) -> tuple[Task, str, str]:
    """The task, a name for its folder, and what tells its file from others of that name."""
    path = Path(name).expanduser()
    if path.is_file() and path.stat().st_size <= MAX_BYTES:
        unread = Unread(path.name, path.read_bytes(), reading)
        return Task(unread, spec, __version__), path.stem, str(path.resolve())
    # A model, standard input, or something that the reader has the right words to refuse.
    channel = drop_idle_notes(read_channel(name, z0=spec.z0, **reading), reading.keys() - given)
    return Task(channel, spec, __version__), channel.name, name


def _summary_record(row: FileOutcome) -> dict[str, object]:
    words = {"error": spell_signs(row.error), "notes": spell_signs(row.notes)}
    record = {"file": row.file} | asdict(row) | words
    # Left out, so that a rerun gives the same summary.
    del record["reused"]
    # Columns added since the first release go last, for programs that count them.
    later = {name: record.pop(name) for name in ("yield_share", "eye_height", "eye_width")}
    return record | later
