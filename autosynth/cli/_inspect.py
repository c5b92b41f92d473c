import argparse
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from autosynth.base.errors import InputError
from autosynth.base.quantities import format_quantity, format_span
from autosynth.cli._command import DONE, Command
from autosynth.cli._request import CHANNEL_HELP, add_flags, request_from
from autosynth.cli._terminal import print_columns, print_json, print_notes
from autosynth.spec.options import split_options, table

if TYPE_CHECKING:
    from autosynth.channel import Channel

_ROWS_SHOWN = 11


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("channel", metavar="CHANNEL", help=CHANNEL_HELP)
    band = replace(
        table.BAND, help="give the loss in this band, and doubts of it alone", default=""
    )
    add_flags(parser, band, table.Z0, *table.READING, table.JSON)


def run(arguments: argparse.Namespace) -> int:
    from autosynth.channel import fit_to_band, read_channel
    from autosynth.jobs import drop_idle_notes

    request = request_from(arguments)
    spec, reading = split_options(request.in_file, **request.options)
    channel = read_channel(arguments.channel, z0=spec.z0, **reading)
    channel = drop_idle_notes(channel, reading.keys() - request.options.keys())
    if spec.band:
        channel, _ = fit_to_band(channel, spec.band, spec.z0)
    else:
        # Data that are too few to design from can still be shown.
        with suppress(InputError):
            span = float(channel.frequency_hz[0]), float(channel.frequency_hz[-1])
            channel, _ = fit_to_band(channel, (span,), spec.z0)
    if request.json:
        print_json(_document(channel))
    else:
        _show(channel, spec.band or ())
    return DONE


def _document(channel: "Channel") -> dict[str, object]:
    return {
        "name": channel.name,
        "frequency_hz": channel.frequency_hz.tolist(),
        "loss_db": channel.loss_db.tolist(),
        "phase_deg": None if channel.phase_deg is None else channel.phase_deg.tolist(),
        "z0": channel.z0,
        "differential": channel.differential,
        "notes": channel.notes,
    }


def _show(channel: "Channel", bands: Sequence[tuple[float, float]]) -> None:
    frequency_hz, loss_db, phase_deg = channel.frequency_hz, channel.loss_db, channel.phase_deg
    count = len(frequency_hz)

    def hertz(row: int) -> str:
        return format_quantity(frequency_hz[row], "Hz", 6)

    def loss_at(row: int) -> str:
        return f"{loss_db[row]:.3f} dB at {hertz(row)}"

    def in_band(band: tuple[float, float]) -> tuple[str, str]:
        inside_db = loss_db[(band[0] <= frequency_hz) & (frequency_hz <= band[1])]
        loss = f"{inside_db.min():.3f} to {inside_db.max():.3f} dB" if inside_db.size else "no data"
        return "in the band", f"{loss}, from {format_span(band, 'Hz', 6)}"

    kind = "differential" if channel.differential else "single-ended"
    print_columns(
        [
            ("channel", channel.name),
            ("points", f"{count:,}, from {hertz(0)} to {hertz(-1)}"),
            ("impedance", f"{format_quantity(channel.z0, 'ohm')}, {kind}"),
            ("least loss", loss_at(int(loss_db.argmin()))),
            ("most loss", loss_at(int(loss_db.argmax()))),
            *map(in_band, bands),
            ("phase", "none" if phase_deg is None else "known"),
        ]
    )
    print()
    rows = [("frequency", "loss, dB", "" if phase_deg is None else "phase, deg")]
    for row in sorted({step * (count - 1) // (_ROWS_SHOWN - 1) for step in range(_ROWS_SHOWN)}):
        phase = "" if phase_deg is None else f"{phase_deg[row]:10.2f}"
        rows.append((hertz(row), f"{loss_db[row]:8.3f}", phase))
    print_columns(rows)
    print_notes(channel.notes)


COMMAND = Command(
    name="inspect",
    summary="show what is read from a channel, and what is assumed",
    usage="CHANNEL [options]",
    description="Show what is read from a file or model, what is assumed, and what looks doubtful.",
    examples=(
        "autosynth inspect cable.s2p",
        "autosynth inspect backplane.s4p --pairs 1,3:2,4 --json",
        "autosynth inspect readings.csv --columns frequency_mhz,loss_db",
    ),
    add_arguments=add_arguments,
    run=run,
)
