"""From a scattering matrix of any size to the one path that is to be equalized."""

import re
from dataclasses import dataclass

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.base.errors import InputError
from autosynth.base.quantities import format_quantity
from autosynth.channel._options import Options, Pairs
from autosynth.channel._scattering import renormalised
from autosynth.channel._sweep import Sweep, loss_and_phase

# One end of a path: a port, or the plus and minus ports of a pair, counted from 0.
End = tuple[int, ...]

_TRACE = re.compile(r"s(?:([dcs])([dcs]))?[\[(_]?(?:(\d)(\d)|(\d{1,3})[,_:](\d{1,3}))[\])]?")
_WEIGHTS = {"s": (1.0,), "d": (0.5**0.5, -(0.5**0.5)), "c": (0.5**0.5, 0.5**0.5)}
_OHMS = {"s": 1.0, "d": 2.0, "c": 0.5}
_PLACEHOLDER = 1e-4  # analysers write 0, or −100 dB and below, for what they did not measure
# The ways to number two lines side by side: input pair, output pair.
_LAYOUTS = (((0, 2), (1, 3)), ((0, 1), (2, 3)), ((0, 1), (3, 2)))


@dataclass(frozen=True, kw_only=True)
class Multiport:
    """Single-ended S parameters, with each port's reference in ohms, and any declared ends."""

    frequency_hz: Floats
    s: Complexes
    reference: Floats
    ends: tuple[End, ...] = ()
    differential: bool = False
    notes: tuple[str, ...] = ()


def mode_matrix(modes: list[tuple[str, End]], ports: int) -> Floats:
    """Rows that turn single-ended waves into the given modes: "d", "c" or "s" at an end."""
    matrix = np.zeros((len(modes), ports))
    for row, (mode, end) in zip(matrix, modes, strict=True):
        row[list(end)] = _WEIGHTS[mode]
    return matrix


def mode_ohms(modes: list[tuple[str, End]], reference: Floats) -> Floats:
    return np.array([_OHMS[mode] * reference[end[0]] for mode, end in modes])


def reflection_note(name: str) -> str:
    return (
        f"{name} is a reflection, not a through response: an equalizer designed on it will not "
        "flatten what passes through. Measure S21."
    )


def select_path(network: Multiport, options: Options) -> Sweep:
    """The response that the options ask for, or the through response that the matrix shows."""
    notes = list(network.notes)
    name, modes = _chosen_modes(network, options, notes)
    s, reference = network.s, network.reference
    if any(len(set(reference[list(end)])) > 1 for _, end in modes):
        s, reference = renormalised(s, reference, reference[0]), reference[[0] * len(reference)]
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
            z0, s = options.z0, renormalised(s, ohms, options.z0)
            notes.append(f"{name} was renormalised from {ends} to {format_quantity(z0, 'ohm')}.")
        else:
            notes.append(
                f"The ports' references differ ({ends}), and {name} is taken as stored."
                + (" --z0 renormalises both." if complete else "")
            )
            complete = False
    loss, phase = loss_and_phase(s[:, 1, 0])
    return Sweep(
        frequency_hz=network.frequency_hz,
        loss_db=loss,
        phase_deg=phase,
        z0=z0,
        differential=network.differential or modes[1][0] == "d",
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


def _chosen_modes(
    network: Multiport, options: Options, notes: list[str]
) -> tuple[str, list[tuple[str, End]]]:
    """The trace's name, and its mode and ports at the input and at the output."""
    ports = len(network.reference)
    ends = network.ends[:2] if options.pairs is None else _parsed_pairs(options.pairs, ports)
    kinds, to, start = None, 1, 0
    if options.trace is not None:
        match = _TRACE.fullmatch(options.trace.lower().replace(" ", ""))
        if not match:
            raise InputError(
                f"--trace {options.trace} is not an S parameter. Write S21, SDD21 or S12,1."
            )
        kinds = match[2] + match[1] if match[1] else None
        to, start = (int(number) - 1 for number in match.groups()[2:] if number)
        if kinds is None and options.pairs is None:
            if not 0 <= min(to, start) <= max(to, start) < ports:
                raise InputError(
                    f"--trace {options.trace} names a port that is not among the {ports} here."
                )
            return options.trace.upper(), [("s", (start,)), ("s", (to,))]
    if not ends and ports == 4:
        ends = _detected_pairs(network.s)
    if len(ends) < 2:
        if kinds:
            raise InputError(
                f"{options.trace} needs two pairs of ports, and none could be detected among the "
                f"{ports} here. Name them, input then output, as in --pairs 1,3:2,4."
            )
        return _default_path(network, notes)
    if not {to, start} <= {0, 1}:
        raise InputError(f"--trace {options.trace} must count the pairs as 1 and 2, as in SDD21.")
    chosen = (ends[start], ends[to])
    kinds = kinds or "".join("sd"[len(end) - 1] for end in chosen)
    if any(len(_WEIGHTS[kind]) != len(end) for kind, end in zip(kinds, chosen, strict=True)):
        raise InputError(f"--trace {options.trace} does not suit these ports. Check --pairs.")
    name = f"S{kinds[::-1].upper().replace('SS', '')}{to + 1}{start + 1}"
    if options.pairs is None:
        spelled = ":".join(",".join(str(port + 1) for port in end) for end in ends)
        notes.append(
            f"{name} is used, with the pairs {spelled} (input:output) "
            f"{'that the file declares' if network.ends else 'detected from the through paths'}; "
            "--pairs or --trace chooses otherwise."
        )
    return name, list(zip(kinds, chosen, strict=True))


def _default_path(network: Multiport, notes: list[str]) -> tuple[str, list[tuple[str, End]]]:
    ports = len(network.reference)
    if ports == 1:
        return "S11", [("s", (0,)), ("s", (0,))]
    if ports > 2:
        strength = np.nan_to_num(np.abs(network.s[:, 1:, 0])).mean(axis=0)
        best = int(np.argmax(strength)) + 2
        notes.append(
            f"Of the {ports} ports, the single-ended S21 is used"
            + (", as they do not look like a differential pair" if ports == 4 else "")
            + (f"; port 1 reaches port {best} more strongly" if best != 2 else "")
            + ". --trace or --pairs chooses otherwise."
        )
    return "S21", [("s", (0,)), ("s", (1,))]


def _detected_pairs(s: Complexes) -> tuple[End, ...]:
    """The pairs of a four-port in which two like paths carry most of the signal, or nothing."""
    size = np.nan_to_num(np.abs(s), posinf=0.0)
    # Judge where the channel is most transparent: crosstalk can rival the through path elsewhere.
    through = (size * (1 - np.eye(4))).max(axis=(1, 2))
    size = size[np.argsort(-through)[: max(len(s) // 5, 1)]]
    paths = [size[:, list(outputs), list(inputs)] for inputs, outputs in _LAYOUTS]
    strength = [path.mean() for path in paths]
    best = int(np.argmax(strength))
    alike = np.abs(np.diff(paths[best])).mean() < 0.3 * strength[best]
    return _LAYOUTS[best] if alike else ()


def _parsed_pairs(pairs: Pairs, ports: int) -> tuple[End, ...]:
    try:
        groups = (
            [re.findall(r"[^\s,()]+", end) for end in re.split(r":|;|->", pairs)]
            if isinstance(pairs, str)
            else pairs
        )
        ends = tuple(tuple(int(port) - 1 for port in end) for end in groups)
    except (TypeError, ValueError):
        ends = ()
    used = [port for end in ends for port in end]
    if len(ends) != 2 or any(len(end) not in (1, 2) for end in ends) or len(set(used)) < len(used):
        raise InputError(
            f"--pairs {pairs} must give different ports, plus then minus, for the input and then "
            "the output, as in 1,3:2,4."
        )
    if not 0 <= min(used) <= max(used) < ports:
        raise InputError(f"--pairs {pairs} names a port that is not among the {ports} here.")
    return ends
