"""A cable, and a nodal analysis of exported netlists that shares no code with the product."""

from dataclasses import dataclass

import numpy as np

Z0 = 50.0
# Low enough that every part can be bought, so that flatness and count alone decide the rank.
FREQUENCY_HZ = np.linspace(1e6, 1e8, 100)


def cable(top_db=12.0):
    """A skin-effect loss, with `top_db` at 100 MHz."""
    return FREQUENCY_HZ, top_db * np.sqrt(FREQUENCY_HZ / FREQUENCY_HZ[-1])


def read_netlist(netlist):
    """The pins, and each line as (name, node, node, value)."""
    rows = [line.split() for line in netlist.splitlines() if line.strip()]
    (pins,) = (row[2:] for row in rows if row[0] == ".subckt")
    return pins, [(*row[:3], float(row[3])) for row in rows if row[0][0] not in ".*"]


def s_parameters(netlist, frequency_hz, scale=None):
    """Of shape (..., frequencies, 2, 2). `scale` maps a part's name to a factor for each build."""
    pins, lines = read_netlist(netlist)
    ports = [pins[:2], pins[2:]] if len(pins) == 4 else [pins[::2], pins[1:]]
    nodes = sorted({node for line in lines for node in line[1:3]}.union(pins) - {pins[-1]})

    def across(a, b):
        return np.array([(node == a) - (node == b) for node in nodes], dtype=float)

    drive = np.column_stack([across(*port) for port in ports])
    admittance = drive @ drive.T / Z0
    s = 2j * np.pi * np.asarray(frequency_hz)
    for name, a, b, nominal in lines:
        value = nominal * np.asarray((scale or {}).get(name, 1.0))[..., None]
        y = {"R": s**0 / value, "L": 1 / (s * value), "C": s * value}[name[0]]
        admittance = admittance + y[..., None, None] * np.outer(across(a, b), across(a, b))
    return 2 / Z0 * drive.T @ np.linalg.inv(admittance) @ drive - np.eye(2)


def loss_db(wave):
    return -20 * np.log10(np.maximum(np.abs(wave), 1e-12))


@dataclass(frozen=True)
class Figures:
    corrected_db: np.ndarray
    ripple_db: np.ndarray
    extra_loss_db: np.ndarray
    return_loss_db: np.ndarray


def measure(candidate, channel, scale=None):
    """The figures as the manual defines them. A ladder is matched at its input only."""
    frequency_hz, channel_db = channel
    s = s_parameters(candidate.spice(), frequency_hz, scale)
    corrected_db = channel_db + loss_db(s[..., 1, 0])
    ports = [0] if "ladder" in candidate.circuit.forms else [0, 1]
    return Figures(
        corrected_db=corrected_db,
        ripple_db=np.ptp(corrected_db, axis=-1) / 2,
        extra_loss_db=corrected_db.max(axis=-1) - channel_db.max(),
        return_loss_db=loss_db(s[..., ports, ports]).min(axis=(-2, -1)),
    )


def count_parts(candidate):
    """The netlist's lines that are not parasitics."""
    return sum(name[1] != "P" for name, *_ in read_netlist(candidate.spice())[1])
