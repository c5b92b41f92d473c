"""From a scattering matrix of any size to the one path that is to be equalized."""

from dataclasses import dataclass

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.base.errors import InputError
from autosynth.base.quantities import format_quantity
from autosynth.channel._options import Options
from autosynth.channel._scattering import renormalise
from autosynth.channel._sweep import Sweep, loss_and_phase
from autosynth.channel.formats._ports import End, Mode, choose_modes, stronger_path_note

_WEIGHTS = {"s": (1.0,), "d": (0.5**0.5, -(0.5**0.5)), "c": (0.5**0.5, 0.5**0.5)}
_OHMS = {"s": 1.0, "d": 2.0, "c": 0.5}
_PLACEHOLDER = 1e-4  # analysers write 0, or −100 dB and below, for what they did not measure


@dataclass(frozen=True, kw_only=True)
class Multiport:
    """Single-ended S parameters, with each port's reference in ohms, and any declared ends."""

    frequency_hz: Floats
    s: Complexes
    reference: Floats
    reference_assumed: bool = False
    ends: tuple[End, ...] = ()
    differential: bool = False
    notes: tuple[str, ...] = ()


def mode_matrix(modes: list[Mode], ports: int) -> Floats:
    """Rows that turn single-ended waves into the given modes: "d", "c" or "s" at an end."""
    matrix = np.zeros((len(modes), ports))
    for row, (mode, end) in zip(matrix, modes, strict=True):
        row[list(end)] = _WEIGHTS[mode]
    return matrix


def mode_ohms(modes: list[Mode], reference: Floats) -> Floats:
    return np.array([_OHMS[mode] * reference[end[0]] for mode, end in modes])


def reflection_note(name: str) -> str:
    return (
        f"{name} is a reflection, not a through response: an equalizer designed on it will not "
        "flatten what passes through. Measure S21."
    )


def select_path(network: Multiport, options: Options) -> Sweep:
    """The response that the options ask for, or the through response that the matrix shows."""
    notes = list(network.notes)
    name, modes = choose_modes(network.s, network.ends, options, notes)
    notes += stronger_path_note(network.s, modes)
    s, reference = network.s, network.reference
    if any(len(set(reference[list(end)])) > 1 for _, end in modes):
        s, reference = renormalise(s, reference, reference[0]), reference[[0] * len(reference)]
        notes.append(f"All ports were renormalised to {format_quantity(reference[0], 'ohm')}.")
    if all(mode == "s" for mode, _ in modes):
        ports = [end[0] for _, end in modes]
        s = s[:, ports][:, :, ports]
    else:
        mix = mode_matrix(modes, len(reference))
        s = mix @ s @ mix.T
    ohms = mode_ohms(modes, reference)

    through = modes[0][1] != modes[1][1]
    if not through:
        notes.append(reflection_note(name))
    complete = _checked_terms(s, name, notes) if through else False
    z0 = float(ohms[0])
    if ohms[0] != ohms[1]:
        ends = " and ".join(format_quantity(r, "ohm") for r in ohms)
        if options.z0 is not None and complete:
            z0, s = options.z0, renormalise(s, ohms, options.z0)
            notes.append(f"{name} was renormalised from {ends} to {format_quantity(z0, 'ohm')}.")
        else:
            notes.append(
                f"The ports' references differ ({ends}), and {name} is taken as stored."
                + (" --z0 renormalises both." if complete else "")
            )
            complete = False
    differential = network.differential or modes[1][0] == "d"
    if network.reference_assumed and differential:
        notes.append("The file names no impedance, so each port is taken to be 50 Ω.")
    loss, phase = loss_and_phase(s[:, 1, 0])
    return Sweep(
        frequency_hz=network.frequency_hz,
        loss_db=loss,
        phase_deg=phase,
        z0=None if network.reference_assumed and not differential else z0,
        differential=differential,
        s=s if complete else None,
        notes=tuple(notes),
    )


def _checked_terms(s: Complexes, name: str, notes: list[str]) -> bool:
    """Whether all four terms were measured. Adds notes on a through term that looks wrong."""
    s = s[np.isfinite(s).all(axis=(1, 2))]
    if len(s) < 2:
        return False
    (s11, s12), (s21, s22) = s.transpose(1, 2, 0)
    if np.abs(s21).max() < _PLACEHOLDER and (s21 == s21[0]).all():
        raise InputError(
            f"{name} is zero or filler throughout, so it was not measured. Measure it, or "
            "choose another response with --trace."
        )
    if np.array_equal(s21, s11):
        notes.append(
            "S21 equals S11 throughout: the file seems to hold a reflection twice and no through "
            "response. Check how it was saved."
        )
        return False
    # One-path analysers fill what they do not measure with a constant: 0, −200 dB or 0 dB.
    filled = [bool((term == term[0]).all()) for term in (s11, s12, s22)]
    if not filled[1] and np.abs(s12).mean() > 3 * np.abs(s21).mean():
        notes.append(
            f"The reverse path is much stronger than {name}: if the device was connected "
            "backwards, choose that path with --trace."
        )
    one_path = filled[1] and filled[2] and not np.array_equal(s12, s21)
    return not (one_path or (filled[0] and abs(s11[0]) == 1))
