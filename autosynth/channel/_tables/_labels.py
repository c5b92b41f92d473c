"""What the words at the head of a column say about it."""

import math
import re
import unicodedata
from dataclasses import dataclass, replace

from autosynth._quantities import DB_PER_NEPER, parse_quantity


@dataclass(frozen=True, kw_only=True)
class Label:
    """A column's meaning, as far as it is stated.

    `kind` is "frequency", "level", "phase", "real", "imag", "complex", "delay" or None. `scale`
    takes the numbers to hertz, degrees, seconds, or a level's `form` ("db", "linear" or
    "power"); it is None if no unit is stated. `sense` is "loss" or "gain". `name` is what is
    left to tell one trace from another. `program` marks words that only software writes.
    """

    text: str = ""
    kind: str | None = None
    scale: float | None = None
    form: str | None = None
    sense: str | None = None
    per_m: float | None = None
    name: str = ""
    program: str | None = None


def _words(text: str) -> set[str]:
    return set(text.split())


_LOSS = _words(
    "loss losses il attenuation atten attn att alpha dampfung daempfung einfugedampfung "
    "kabeldampfung attenuazione atenuacion atenuacao affaiblissement perte pertes perdida "
    "demping dampning 衰减 损耗 損失 減衰 затухание"
)
_GAIN = _words(
    "gain magnitude mag amplitude ampl amp abs level response transmission transfer power spl raw "
    "modulus logmag logm mlog linmag mlin voltage vout vin pout pin verstarkung betrag pegel "
    "ganancia ganho guadagno magnitud amplitud niveau 增益 幅度"
)
_KINDS = {
    "phase": _words("phase ph pha phs phi ang angle arg lag fase winkel φ 相位 位相 фаза"),
    "delay": _words("delay gd tg gdel gruppenlaufzeit laufzeit"),
    "real": _words("re real realteil"),
    "imag": _words("im imag imaginary imaginarteil"),
    "level": _LOSS | _GAIN,
    "frequency": _words(
        "frequency frequencies freq freqs frq f stimulus frequenz frequence frecuencia frequenza "
        "frequencia frequentie frekvens 频率 周波数 частота"
    ),
}
# Each unit's kind, scale and form.
_UNITS: dict[str, tuple[str, float, str | None]] = {
    word: (kind, scale, form)
    for words, kind, scale, form in (
        ("hz hertz cps гц", "frequency", 1.0, None),
        ("khz kilohertz кгц", "frequency", 1e3, None),
        ("mhz megahertz мгц", "frequency", 1e6, None),
        ("ghz gigahertz ггц", "frequency", 1e9, None),
        ("thz", "frequency", 1e12, None),
        ("radps", "frequency", 1 / (2 * math.pi), None),
        ("db decibel decibels дб logmag logm mlog log spl raw", "level", 1.0, "db"),
        ("dbm dbv dbu dbr dbfs dbmv dbuv dbμv dbw dbspl", "level", 1.0, "db"),
        ("np neper nepers", "level", DB_PER_NEPER, "db"),
        ("lin linear linmag mlin v vpp vrms vpk volt volts", "level", 1.0, "linear"),
        ("mv mvpp mvrms", "level", 1e-3, "linear"),
        ("uv μv", "level", 1e-6, "linear"),
        ("w watt watts", "level", 1.0, "power"),
        ("mw", "level", 1e-3, "power"),
        ("uw μw", "level", 1e-6, "power"),
        ("deg degs degree degrees ° grad grados", "phase", 1.0, None),
        ("rad rads radian radians", "phase", 180 / math.pi, None),
        ("s sec seconds", "delay", 1.0, None),
        ("ms msec", "delay", 1e-3, None),
        ("us μs usec μsec", "delay", 1e-6, None),
        ("ns nsec", "delay", 1e-9, None),
        ("ps psec", "delay", 1e-12, None),
    )
    for word in words.split()
}
_FILLERS = _words("in of the unit units value values data formatted part group unwrapped wrapped")
_NOT_A_RESPONSE = _words(
    "impedance admittance resistance reactance inductance capacitance ohm ohms ω vswr swr time "
    "temperature temp coherence thd noise nf margin uncertainty std stdev tolerance kw"
)
_PROGRAMS = {"formatted": "analyser", "spl": "audio", "raw": "audio"}
_ABSOLUTE = re.compile(r"db.+")
_S_PARAMETER = re.compile(
    r"(?:(?<![a-z])|(?<=re)|(?<=im)|(?<=db)|(?<=mag)|(?<=ang))"
    r"s([dcs]{2})?[\[(_]?(\d)[,_]?(\d)(?!\d)[\])]?"
)
_PER_LENGTH = re.compile(
    r"(?:/|(?<![a-z])(?:per|pro|je|par|por)(?![a-z]))[ _]*(\d{1,4}(?:[,.]000)?)?[ _]*"
    r"(k?m|cm|mm|k?ft|feet|foot|mi|miles?|in|inch|yd|(?:kilo)?met(?:er|re)s?|')(?![a-z])"
    r"|(?<=db)[ _](10{2,3})[ _]?(m|ft)(?![a-z])"
)
_GLUED = re.compile(r"\b(f|freq|frequency|loss|gain|mag|phase|il|s\d\d)([kmg]?hz|db|deg|rad)\b")
_SPICE = re.compile(r"(?:(db|c?ph|phase|mag|abs|real|imag|re|im)\()?([vi])(db|[pmri])?\((\S+)")
# Conditions in a heading, such as "at 25 °C" or "re 1 kHz", whose units are not the column's.
_CONDITION = re.compile(r"(?<![\w.])(\d[\d.,]*) ?(?:[kmg]?hz|(?:°|deg) ?[cf])\b|(?:°|deg) ?c\b")
_NODE = re.compile(r"\bv\((?!m?v\)|rms|pp)([^\s)]+)\)")
_SPICE_PARTS = {
    "db": Label(kind="level", scale=1.0, form="db"),
    **dict.fromkeys(("mag", "abs", "m"), Label(kind="level", scale=1.0, form="linear")),
    **dict.fromkeys(("ph", "cph", "phase", "p"), Label(kind="phase")),
    **dict.fromkeys(("real", "re", "r"), Label(kind="real")),
    **dict.fromkeys(("imag", "im", "i"), Label(kind="imag")),
    "": Label(kind="complex"),
}


def plain_words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+|°", _plain(text))


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text[:300].lower())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def read_label(text: str) -> Label:
    """The meaning of a column's heading, such as "Attenuation (dB/100 ft)" or "re:Trc1_S21"."""
    plain = _plain(text).strip()
    spice = _SPICE.fullmatch(plain)
    if spice and spice[4].rstrip(")") not in (*_UNITS, "rms", "pp"):
        name = f"{spice[2]}({spice[4][: -1 if spice[1] else None]}"
        part = _SPICE_PARTS[spice[1] or spice[3] or ""]
        return replace(part, text=text, sense="gain", name=name, program="spice")
    per_m = per_length_m(plain)
    squared = re.search(r"\|(\^|\*\*)?2", plain)
    plain, nodes = _NODE.subn(r"\1", _CONDITION.sub(r"\1", _PER_LENGTH.sub(" ", plain)))
    plain = re.sub(r"\|(.+)\|", r"magnitude \1 w" if squared else r"magnitude \1", plain)
    parameter = _S_PARAMETER.search(plain)
    plain = _S_PARAMETER.sub(
        " ", _GLUED.sub(r"\1 \2", re.sub(r"\bd b\b", "db", plain).replace("trc", " trc"))
    )
    plain = re.sub(r"rad/s(ec)?", "radps", re.sub(r"[(\[](x|u|v/v)[)\]]", " lin ", plain))
    # A degree sign seldom survives a change of code page.
    words = plain_words(re.sub(r"(?<=phase )[(\[][^a-z0-9]{1,3}[)\]]", "°", plain))
    kind, unit = _kind_and_unit(words, bool(parameter))
    known = _FILLERS.union(_UNITS, *_KINDS.values()) - {"vin", "vout", "pin", "pout", "raw"}
    name = " ".join(word for word in words if word not in known)
    if parameter:
        name = f"s{parameter[1] or ''}{parameter[2]}{parameter[3]}"
    gain = parameter or _GAIN.intersection(words) or any(map(_ABSOLUTE.fullmatch, words))
    loss = _LOSS.intersection(words) or text.lstrip().startswith("-") or (per_m and not gain)
    scale = unit[1] if unit else None
    program = next((_PROGRAMS[word] for word in words if word in _PROGRAMS), None)
    return Label(
        text=text.strip(),
        kind=kind,
        scale=-scale if scale and "lag" in words else scale,
        form=unit[2] if unit else None,
        sense="loss" if loss else "gain" if gain else None,
        per_m=per_m,
        name=name,
        program="schematic" if nodes else program,
    )


def _kind_and_unit(
    words: list[str], s_parameter: bool
) -> tuple[str | None, tuple[str, float, str | None] | None]:
    units = [_UNITS[word] for word in reversed(words) if word in _UNITS]
    if _NOT_A_RESPONSE.intersection(words) and not (
        _LOSS.intersection(words) or s_parameter or "radps" in words
    ):
        return None, None
    if {"vswr", "swr"} & {*words} or {"phase", "delay"} <= {*words}:
        return None, None
    kind = next((kind for kind, names in _KINDS.items() if names.intersection(words)), None)
    stated = next((unit[0] for unit in units if unit[0] != "delay"), None)
    if kind in (None, "level", "frequency") and stated and all(u[0] != kind for u in units):
        kind = stated
    if kind is None and (s_parameter or "formatted" in words):
        kind = "level"
    if kind == "frequency" and {"log", "ln", "lg"} & {*words}:
        return None, None
    matching = [unit for unit in units if unit[0] == kind]
    return kind, next((unit for unit in matching if unit[2] == "db"), next(iter(matching), None))


def per_length_m(text: str) -> float | None:
    """The metres in a "per 100 ft" or "/km" anywhere in the text."""
    match = _PER_LENGTH.search(text.lower())
    if not match:
        return None
    count = int(re.sub(r"\D", "", match[1] or match[3] or "1")) or 1
    return parse_quantity(f"{count}{match[2] or match[4]}", "m")
