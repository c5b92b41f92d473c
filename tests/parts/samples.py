"""Makers' files, computed from closed forms."""

import subprocess

import numpy as np

SWEEP_HZ = np.geomspace(50e6, 20e9, 201)
BAND_HZ = (0.2e9, 4e9)
_TERMS = "S[1,1](Complex) S[2,1](Complex) S[1,2](Complex) S[2,2](Complex)"
E12 = (1.0, 1.2, 1.5, 1.8, 2.2, 2.7, 3.3, 3.9, 4.7, 5.6, 6.8, 8.2)


def coil(henries, f=SWEEP_HZ, *, farads=70e-15, loss=1.0):
    """Skin loss as √(jf), which is causal, behind a fixed resistance."""
    s = 2j * np.pi * f
    winding = s * henries + loss * (henries / 10e-9) ** 0.9 * (0.1 + 1.6 * np.sqrt(1j * f / 1e9))
    return 1 / (1 / winding + s * farads)


def capacitor(farads, f=SWEEP_HZ):
    s = 2j * np.pi * f
    return 1 / (s * farads) + 0.15 + 0.05 * np.sqrt(1j * f / 1e9) + s * 0.3e-9


def miscalibrated(z, size, f=SWEEP_HZ):
    """With a reflection that is off by `size`, in a way that turns too fast for a small model."""
    seen = reflection(z) + size * np.exp(-2j * np.pi * f * 1e-9)
    return 50 * (1 + seen) / (1 - seen)


def resistor(ohms, f=SWEEP_HZ):
    s = 2j * np.pi * f
    return 1 / (1 / (ohms + s * 0.1e-9) + s * 0.05e-12)


def rows(z, f=SWEEP_HZ, *, shunt=False, z0=50, delay_s=0.0):
    s21 = 2 * z / (2 * z + z0) if shunt else 2 * z0 / (2 * z0 + z)
    s11 = s21 - 1 if shunt else 1 - s21
    line = np.exp(-2j * np.pi * f * delay_s)[:, None]
    terms = (np.column_stack((s11, s21, s21, s11)) * line).view(float)
    lines = (" ".join(f"{x:.9g}" for x in row) for row in np.column_stack((f, terms)))
    return f"# Hz S RI R {z0}\n" + "\n".join(lines) + "\n"


def code(value, letter):
    """8.2 as 8N2, and 12 as 12N."""
    return f"{value:.1f}".replace(".", letter) if value < 10 else f"{value:.0f}{letter}"


def write_folder(folder):
    """Coils from 1 to 82 nH as Touchstone files, and capacitors to 82 pF as an MDIF bundle."""
    folder.mkdir(exist_ok=True)
    bundle = ""
    for value in (round(x * decade, 1) for decade in (1, 10) for x in E12):
        (folder / f"XL15A{code(value, 'N')}G_series.s2p").write_text(rows(coil(value * 0.97e-9)))
    for value in (round(x * decade, 2) for decade in (0.1, 1, 10) for x in E12):
        data = rows(capacitor(value * 1.02e-12)).replace("\n", f"\n% F {_TERMS}\n", 1)
        bundle += f'VAR part="XC15C{value * 100:04.0f}B {value}pF"\nBEGIN ACDATA\n{data}END\n'
    (folder / "capacitors.mdf").write_text(bundle)
    return folder


def impedance(model, f):
    """Of a `PartModel`, from its nodal matrix."""
    model = model.simplified()
    branches = [(model.kind, model.value, *model.body)]
    branches += [(stray.kind, stray.value, stray.a, stray.b) for stray in model.strays]
    return nodal_impedances(
        [(admittance(kind, value, f), a, b) for kind, value, a, b in branches], ["a"], "b"
    )[:, 0, 0]


def admittance(kind, value, f):
    s = 2j * np.pi * np.asarray(f)
    return {"R": 1 / value + 0 * s, "L": 1 / (s * value), "C": s * value}[kind]


def nodal_impedances(branches, ports, ground):
    inner = {node for _, *ends in branches for node in ends} - {*ports, ground}
    nodes = [*ports, *sorted(inner), ground]
    matrix = np.zeros((len(branches[0][0]), len(nodes), len(nodes)), dtype=complex)
    for y, a, b in branches:
        i, j = nodes.index(a), nodes.index(b)
        matrix[:, [i, j, i, j], [i, j, j, i]] += np.outer(y, [1, 1, -1, -1])
    return np.linalg.inv(matrix[:, :-1, :-1])[:, : len(ports), : len(ports)]


def reflection(z):
    return (z - 50) / (z + 50)


def simulate(ngspice, folder, deck, node, band_hz):
    """Frequencies and the voltage at a node, from an AC analysis in ngspice."""
    control = f"ac dec 30 {band_hz[0]} {band_hz[1]}\nset numdgt=12\nwrdata out.txt v({node})\nquit"
    (folder / "deck.cir").write_text(f"test\n{deck}\n.control\n{control}\n.endc\n.end\n")
    subprocess.run([ngspice, "-b", "deck.cir"], cwd=folder, check=True, capture_output=True)
    f, real, imag = np.loadtxt(folder / "out.txt").T
    return f, real + 1j * imag
