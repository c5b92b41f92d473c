"""SPICE: a circuit's netlist, and a bench that measures it."""

import numpy as np

from autosynth.base.errors import InputError
from autosynth.base.quantities import PART_UNITS, format_quantity
from autosynth.circuit import Circuit
from autosynth.spec.specification import Band

_POINTS = 200
# Catalogues go no lower: a search of one for 300fF finds nothing.
_LEAST_UNIT = {"R": (1.0, ""), "L": (1e-9, "nH"), "C": (1e-12, "pF")}

# By the count of pins: their nodes, the load's, and its voltage. Two pins are across the load.
_CONNECTIONS = {
    2: ("in 0", "in 0", "v(in)"),
    3: ("in out 0", "out 0", "v(out)"),
    4: ("in 0 out_p out_n", "out_p out_n", "v(out_p, out_n)"),
}

_BENCH = """\
{netlist}
* The source is 2 V behind z0, so the wave that meets the input is 1 V.
V1 source 0 DC 0 AC 2
Rsource source in {z0}
X1 {nodes} equalizer
Rload {load} {z0}

.ac {sweep}

* In LTspice, run this file and plot {output}. Only ngspice obeys the lines below.
* Loops of coils and nodes between capacitors have no operating point; none is needed.
*# option noopac
*# set numdgt=8 width=120 nobreak
*# run
*# let loss_db = -db(mag({output}) + 1e-30)
*# let return_loss_db = -db(mag(v(in) - 1) + 1e-30)
*# let phase_deg = cph({output}) * 180 / pi
*# print loss_db return_loss_db phase_deg
*# if $?batchmode
*# quit
*# end
.end
"""


def spice(circuit: Circuit) -> str:
    """A circuit's SPICE netlist, at full precision.

    Args:
        circuit: Any `Circuit`. For a result, call `result.best.spice()`.

    Returns:
        One flat `.subckt equalizer` of R, L, C and K lines, in ohms, henries and farads.
        Parasitics are named RP…, LP… and CP….

    Example:
        >>> import autosynth
        >>> from autosynth.catalog import R, build
        >>> print(autosynth.spice(autosynth.Circuit.of([build(R("R11", 50), 50, "bridged-t")])))
        .subckt equalizer in out com
        R1 in n1 2.5e+01
        R2 n1 out 2.5e+01
        R3 n1 com 3.75e+01
        .ends equalizer
        <BLANKLINE>
    """
    if not isinstance(circuit, Circuit):
        raise InputError("spice() takes a Circuit. For a result, call result.best.spice().")
    parts = (f"{part.name} {part.a} {part.b} {_number(part.value)}" for part in circuit.parts)
    couplings = coupling_lines(circuit)
    lines = [f".subckt equalizer {' '.join(circuit.pins)}", *parts, *couplings, ".ends equalizer"]
    return "\n".join(lines) + "\n"


def coupling_lines(circuit: Circuit) -> list[str]:
    return [
        f"K{serial} {coupling.first} {coupling.second} {_number(coupling.k)}"
        for serial, coupling in enumerate(circuit.couplings, 1)
    ]


def sweep(band: Band) -> str:
    """What follows `.ac` to sweep `band` (Hz)."""
    low, high = band
    # At 0 Hz itself a loop of coils is singular.
    low = low or high / _POINTS
    decades = np.log10(high / low)
    wide = band[0] > 0 and decades > 1
    steps = f"dec {int(np.ceil(_POINTS / decades))}" if wide else f"lin {_POINTS}"
    return f"{steps} {_number(low)} {_number(high)}"


def bench(circuit: Circuit, band: Band, title: str) -> str:
    """A whole deck that sweeps `band` (Hz). `ngspice -b` prints loss, return loss and phase."""
    nodes, load, output = _CONNECTIONS[len(circuit.pins)]
    return comment("*", title) + _BENCH.format(
        netlist=spice(circuit),
        z0=_number(circuit.z0),
        nodes=nodes,
        load=load,
        output=output,
        sweep=sweep(band),
    )


def comment(mark: str, text: str) -> str:
    """One line of printable ASCII behind `mark`, whatever `text` holds."""
    escaped = text.encode("unicode_escape").decode("ascii")
    # To ngspice, backslashes that end a line continue it.
    return f"{mark} {escaped}.\n"


def _number(value: float) -> str:
    return np.format_float_scientific(value, trim="0")


def value_text(kind: str, value: float, digits: int = 4) -> str:
    """As schematic editors show it, in ASCII: "49.9", "1.2k", "8.2nH", "4.7uF", "0.3pF"."""
    least, unit = _LEAST_UNIT[kind]
    if least / 100 <= value < least:
        return f"{value / least:.{digits}g}{unit}"
    text = format_quantity(value, PART_UNITS[kind], digits)
    return text.replace("MΩ", "Meg").translate({ord(" "): "", ord("Ω"): "", ord("µ"): "u"})
