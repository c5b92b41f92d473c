"""Every option, written once: Python's keywords, the command's flags and a file's keys."""

from dataclasses import dataclass

from autosynth.spec.options import _parts, _values
from autosynth.spec.options._values import (
    Parser,
    choice,
    limits,
    not_negative,
    or_none,
    positive,
    switch,
    whole,
)

MAX_ORDER = 24
MAX_TRIALS = 100_000


@dataclass(frozen=True)
class Option:
    keyword: str
    flag: str
    """Without its dashes, this is also the key in a specification file."""
    metavar: str | None
    """None for a switch, which takes no value."""
    parse: Parser
    help: str
    repeats: bool = False
    is_path: bool = False
    """Whether a specification file gives it relative to itself."""


def _as_given(value: object) -> object:
    """For what `read_channel` parses itself."""
    return value


_form = choice("auto", "lattice", "bridged-t", "balanced-bridged-t", "ladder")

# fmt: off
BAND = Option("band", "--band", "LO:HI", _values.bands,
              "such as 10MHz:1GHz, ends included; repeat it for separate bands "
              "(default: the data's span or the model's usual band)", repeats=True)
Z0 = Option("z0", "--z0", "OHMS", positive("ohm"),
            "the constant resistance; for a differential channel, the differential one "
            "(default: the file's or model's, else 50)")
BIT_RATE = Option("bit_rate", "--bit-rate", "RATE", positive("bit/s"),
                  "also give the eye's height and width at this rate, such as 10Gbps")
SEED = Option("seed", "--seed", "N", whole(0, 2**32 - 1),
              "one seed gives one result, whatever the number of jobs (default: 0)")
FORM = Option("form", "--form", "FORM", _form,
              "auto, lattice, bridged-t, balanced-bridged-t or ladder (default: auto, which is "
              "bridged-t for a single-ended channel and the cheaper balanced form otherwise)")
FORMS = Option("form", "--form", "FORM[,FORM]", _values.several(_form),
               f"the forms to fit each structure in: {FORM.help}", repeats=True)

READING = (
    Option("trace", "--trace", "NAME", str,
           "which response, such as S21, a column's name, CH2/CH1, or step2 of several sweeps "
           "(default: S21; for four ports SDD21)"),
    Option("pairs", "--pairs", "1,3:2,4", _as_given,
           "differential ports, input then output (default: detected)"),
    Option("columns", "--columns", "ROLES", _as_given,
           "roles of a table's columns, such as frequency_mhz,loss_db: frequency_hz (_khz, _mhz, "
           "_ghz), loss_db, loss_np, gain_db, magnitude, phase_deg, phase_rad, real, imag, "
           "delay_s (_ns), input_db, input_magnitude, auto, skip (default: from the header)"),
    Option("length_m", "--length", "LENGTH", positive("m"),
           "the line's length, such as 30m, for a model or a table of loss per length"),
    Option("decimal", "--decimal", "point|comma", str,
           "a table's decimal mark, where its numbers leave that open"),
    Option("sheet", "--sheet", "NAME", str, "which sheet of a workbook, by name or number"),
    Option("smooth", "--smooth", "WIDTH", _as_given,
           "smooth over a share of the points or of an octave, such as 2% or 1/6oct"),
    Option("minimum_phase", "--minimum-phase", None, switch,
           "where the data have no phase, take that of a minimum-phase network"),
)

AIM = (
    BAND,
    Z0,
    Option("flatten", "--flatten", "loss|delay|both", choice("loss", "delay", "both"),
           "delay uses all-pass sections only, unless lossy parts break a --ripple limit "
           "(default: from the limits given, else loss)"),
    Option("delay", "--delay", "group|phase", choice("group", "phase"),
           "which delay (default: group)"),
    Option("tilt_db", "--tilt", "DB", _values.signed("dB"),
           "aim for a slope: this much less loss at the top of the band than at the bottom"),
    Option("target", "--target", "FILE", _values.channel,
           "aim for the shape of this file or model instead of flat", is_path=True),
)

CONNECTION = (
    Option("source", "--source", "Z", _values.impedance,
           "what drives the equalizer: 75, 0, 50||2pF, 6.5+1.87mH, or a .s1p, .zma or table "
           "(default: the channel's own output impedance where known, else z0)", is_path=True),
    Option("load", "--load", "Z", _values.impedance,
           "what it drives, in the same terms; return loss is then the input's with this "
           "attached (default: z0)", is_path=True),
    Option("position", "--position", "after|before", choice("after", "before"),
           "before the channel, its load is the channel's input (default: after)"),
    Option("spacing", "--spacing", "none|any", choice("none", "any"),
           "any: an unknown length of line lies between it and the channel, so the worst phase "
           "of the reflection is fitted and quoted (default: none)"),
)

LIMITS = (
    Option("ripple_db", "--ripple", "DB[@LO:HI]", limits("dB"),
           "limit on ± loss ripple, such as 0.25dB; repeat it for a stepped mask", repeats=True),
    Option("delay_ripple_s", "--delay-ripple", "TIME[@LO:HI]", limits("s"),
           "the same for delay, such as 10us", repeats=True),
    Option("phase_ripple_deg", "--phase-ripple", "DEG[@LO:HI]", limits("deg"),
           "the same for phase, such as 0.1deg", repeats=True),
)

CONSTRAINTS = (
    Option("extra_loss_db", "--extra-loss", "DB", not_negative("dB"),
           "most loss to add where the channel is already worst (default: 3dB)"),
    Option("return_loss_db", "--return-loss", "DB[@LO:HI]", _values.return_loss,
           "least return loss of the built circuit, or none; repeat it for a mask, which may "
           "reach outside the band (default: 20dB)", repeats=True),
    Option("return_loss_mask", "--return-loss-mask", "DB@LO:HI",
           limits("dB", banded=True, size_of=_values.return_loss),
           "the steps of that mask on their own", repeats=True),
    Option("least_loss_db", "--least-loss", "DB@LO:HI", limits("dB", banded=True),
           "the equalizer's least loss over a band, usually outside the one corrected",
           repeats=True),
    Option("least_impedance_ohm", "--least-impedance", "OHMS", not_negative("ohm"),
           "the least that the source may have to drive, in the band and around it (default: from "
           "a low --source with --return-loss none, 0.8 of the --load's own least; else 0)"),
    Option("dc", "--dc", "pass|block", choice("pass", "block"),
           "pass: direct current goes through coils only, and has no path to ground; block: it "
           "has no path through (default: either)"),
)

STRUCTURES = (
    Option("reduce", "--reduce", None, switch,
           "go on from Zobel's tandems to circuits of any wiring, which have fewer parts and hold "
           "only the return loss asked for"),
    Option("max_order", "--max-order", "N", whole(1, MAX_ORDER),
           f"highest order to search, at most {MAX_ORDER} (default: 6; 8 for delay; 10 for delay "
           "with lossy parts and a --ripple limit)"),
    FORM,
    Option("networks", "--networks", "1b,8", _values.networks,
           "use these networks alone", repeats=True),
    Option("exclude", "--exclude", "11,12", _values.several(_values.network_name),
           "leave these networks out", repeats=True),
)

STOCK = Option("stock", "--stock", "DIR|FILE", _parts.stock,
               "a folder or zip of makers' models (Touchstone, MDIF, SPICE), or a list of the "
               "values you have, such as 49.9R, 10nH, 4.7pF", repeats=True, is_path=True)
VALUES = (
    Option("series", "--series", "E24", _parts.series,
           "E6 to E192, for all parts or by kind, as in R=E96,L=E12 (default: exact values)",
           repeats=True),
    STOCK,
    Option("two_parts", "--two-parts", None, switch,
           "allow two stock parts for one value, counted as two"),
    Option("part_range", "--part-range", "KIND=LO:HI", _parts.part_range,
           "limits on values, as in L=1nH:10uH,C=1pF:1uF", repeats=True),
)

PARASITICS = (
    Option("stock_models", "--stock-models", "DIR", _parts.stock_models,
           "the makers' models of --stock on their own", repeats=True, is_path=True),
    Option("package", "--package", "0402", _parts.package,
           "typical parts of this size, with their losses, parasitics and values: 0402, 0603, "
           "0805 or leaded; by kind too, as in L=0603 (default: ideal parts)", repeats=True),
    Option("coil_q", "--coil-q", "Q[@FREQ]", positive("", infinite=True),
           "coil loss: a fixed series resistor giving this Q at FREQ (default: lossless)"),
    Option("coil_q_hz", "--coil-q-at", "FREQ", positive("Hz"),
           "that FREQ on its own (default: the top of the band)"),
    Option("coil_resistance_ohm", "--coil-resistance", "OHMS[@L]", not_negative("ohm"),
           "the winding's resistance: of every coil, or of one of L henries and going as its root"),
    Option("coil_resistance_h", "--coil-resistance-at", "L", positive("H"), "that L on its own"),
    Option("coil_resonance_hz", "--coil-resonance", "FREQ", positive("Hz", infinite=True),
           "the coils' self-resonance (default: none)"),
    Option("capacitor_q", "--capacitor-q", "Q[@FREQ]", positive("", infinite=True),
           "capacitor loss, as this Q at FREQ (default: lossless)"),
    Option("capacitor_q_hz", "--capacitor-q-at", "FREQ", positive("Hz"),
           "that FREQ on its own (default: the top of the band)"),
    Option("lead_inductance_h", "--lead-inductance", "HENRIES", not_negative("H"),
           "inductance of a part's leads and vias, such as 0.5nH (default: none)"),
    Option("board", "--board", "LAMINATE", or_none(_parts.board),
           "lay the circuit out on this board, and count its pads, tracks and vias: fr4:0.8mm, "
           "ro4350b:0.508mm or er=3.66,h=0.5mm,tand=0.004 (default: none)"),
    Option("pads", "--pads", "sma|plain", choice("sma", "plain"),
           "what the board's feeds end in: edge-launch SMA, or plain pads (default: sma)"),
)

PARTS = (*VALUES, *PARASITICS)

TOLERANCE = (
    Option("tolerance", "--tolerance", "2%", _parts.tolerance,
           "run a Monte Carlo analysis; for all parts or by kind, as in R=1%,L=5%", repeats=True),
    Option("yield_share", "--yield", "95%", or_none(_parts.yield_share),
           "centre the design so that this share of builds meets every requirement, with the "
           "fewest parts (default: none)"),
    Option("adjustable", "--adjustable", "L[=10%]", _parts.adjustable,
           "kinds or parts that are trimmed in each build, and how far they reach, as in L or "
           "L1=20%,C3 (default: none; 10% if no reach is given)", repeats=True),
    Option("trials", "--trials", "N", whole(1, MAX_TRIALS),
           f"the number of builds simulated, at most {MAX_TRIALS} (default: 1000)"),
    Option("rank_by", "--rank-by", "parts|yield|eye", choice("parts", "yield", "eye"),
           "what ranks the candidates that meet the limits (default: parts)"),
)

ANALYSIS = (
    Option("floor", "--floor", None, switch,
           "also compute the ripple that no passive network of each order can beat"),
    BIT_RATE,
)

SEARCH = (
    Option("effort", "--effort", "default|thorough", choice("default", "thorough"),
           "thorough adds a deep search to the usual one"),
    Option("time_s", "--time", "TIME", positive("s"),
           "search deeply for this long, such as 60s"),
    Option("study", "--study", "FILE", _values.path,
           "keep the deep search in this SQLite file, and resume from it", is_path=True),
    SEED,
)

RESEARCH = (
    Option("starts", "--starts", "KIND", choice("mixed", "equations", "random"),
           "where fits start: mixed, equations (Zobel's exact solutions) or random "
           "(default: mixed)"),
    Option("refine", "--refine", "STEP", choice("minimax", "least-squares", "none"),
           "the last step of refinement: minimax, least-squares or none (default: minimax)"),
    Option("sampler", "--sampler", "tpe|random", choice("tpe", "random"),
           "how the deep search chooses its trials (default: tpe)"),
)

JOBS = Option("jobs", "--jobs", "N", whole(1, 1024),
              "cores to use (default: all, where that is faster)")
OUT = Option("out", "--out", "DIR", _values.path, "write the files in this folder", is_path=True)
NO_REPORT = Option("no_report", "--no-report", None, switch,
                   "leave out report.html, and the floor that it would compute")
JSON = Option("json", "--json", None, switch, "print one JSON document and nothing else")
# fmt: on

SPEC = (
    *AIM,
    *CONNECTION,
    *LIMITS,
    *CONSTRAINTS,
    *STRUCTURES,
    *PARTS,
    *TOLERANCE,
    *ANALYSIS,
    *SEARCH,
    *RESEARCH,
)
"""The fields of `Spec`."""
BUILD = Option(
    "build",
    "--build",
    "0402",
    _parts.chip_size,
    "all that ends in a board to order, with parts of this size: --reduce, --package, usual series "
    "and tolerances, a usual board and 95% yield. Any other option overrides it",
)
"""It stands for fields of `Spec`, and is none itself."""
RUNNING = (JOBS, OUT, NO_REPORT, JSON)
"""How the command runs, which has no bearing on its result."""
