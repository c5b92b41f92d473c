import dataclasses
import inspect
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autosynth import InputError, Limit, Spec, read_channel
from autosynth.spec.options import make_spec, option_names, split_options, table
from catalog import NETWORKS, C, Network, R

OWN = Network("own", R("R11") | C("C12"), "a test")


def test_every_field_and_reading_keyword_has_an_option():
    assert {o.keyword for o in table.SPEC} == {f.name for f in dataclasses.fields(Spec)}
    keywords = set(inspect.signature(read_channel).parameters) - {"source", "z0"}
    assert {o.keyword for o in table.READING} == keywords


def test_nothing_given_is_the_default_spec():
    assert make_spec() == make_spec(Spec()) == make_spec(band=None, seed=None) == Spec()


@pytest.mark.parametrize(
    ("keyword", "typed", "value"),
    [
        ("band", "10MHz:1GHz", ((1e7, 1e9),)),
        ("band", "10 mhz - 1.5g", ((1e7, 1.5e9),)),
        ("band", "0:25", ((0, 25),)),
        ("band", "1e-3:1e3", ((1e-3, 1e3),)),
        ("band", "1,5MHz:2MHz", ((1.5e6, 2e6),)),
        ("band", (1e7, "1GHz"), ((1e7, 1e9),)),
        ("band", np.array([1, 2]), ((1, 2),)),
        ("band", ["5:6", "1:2"], ((1, 2), (5, 6))),
        ("band", "5:6,1:2", ((1, 2), (5, 6))),
        ("band", [(2, 9), (1, 3), (4, 5)], ((1, 9),)),
        ("z0", "75R", 75),
        ("ripple_db", 0.25, (Limit(0.25),)),
        ("ripple_db", "±0.5 dB", (Limit(0.5),)),
        ("ripple_db", [1, "0.25dB@1MHz:5MHz"], (Limit(1), Limit(0.25, (1e6, 5e6)))),
        ("ripple_db", {"value": 1, "band": [1, 2]}, (Limit(1, (1, 2)),)),
        ("delay_ripple_s", "2µs", (Limit(2e-6),)),
        ("phase_ripple_deg", Limit(0.1, (1, 2)), (Limit(0.1, (1, 2)),)),
        ("extra_loss_db", "1Np", pytest.approx(8.685889638)),
        ("tilt_db", "-4dB", -4),
        ("form", "Bridged T", "bridged-t"),
        ("max_order", np.int64(24), 24),
        ("networks", "1B, 8", ("1b", "8")),
        ("networks", [12, OWN], ("12", OWN)),
        ("exclude", ["11,12", "9"], ("11", "12", "9")),
        ("series", "e24", {"R": "E24", "L": "E24", "C": "E24"}),
        ("series", "R=E96,L=E12", {"R": "E96", "L": "E12"}),
        ("series", ["r=E96", "E6"], {"R": "E96", "L": "E6", "C": "E6"}),
        ("stock", {"L": ["22nH", 1e-8, "10n"]}, {"L": (1e-8, 2.2e-8)}),
        ("tolerance", "R=0,5%,C=5%", {"R": 0.005, "C": 0.05}),
        ("tolerance", 0.02, {"R": 0.02, "L": 0.02, "C": 0.02}),
        ("part_range", "L=1nH:10uH,C=1p:1n", {"L": (1e-9, 1e-5), "C": (1e-12, 1e-9)}),
        ("coil_q", "inf", math.inf),
        ("bit_rate", "10Gbps", 1e10),
    ],
)
def test_spellings(keyword, typed, value):
    spec = make_spec(**{keyword: typed})
    assert getattr(spec, keyword) == value
    assert make_spec(spec) == spec


def test_q_carries_its_frequency():
    spec = make_spec(coil_q="50@1GHz", capacitor_q="200 @ 1MHz")
    assert (spec.coil_q, spec.coil_q_hz, spec.capacitor_q, spec.capacitor_q_hz) == (
        50,
        1e9,
        200,
        1e6,
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"band": "1GHz:10MHz"}, "band:.*lower end first"),
        ({"band": "1GHz"}, "band:.*both ends"),
        ({"band": "50-500MHz"}, "band:.*both ends"),
        ({"band": (-1, 5)}, "band:.*negative"),
        ({"band": (0, math.inf)}, "band:.*finite"),
        ({"band": "1dB:2dB"}, "band:.*frequency"),
        ({"z0": 0}, "z0:.*positive"),
        ({"z0": True}, "z0:.*not a number"),
        ({"z0": 10**400}, "z0:"),
        ({"ripple_db": math.nan}, "ripple_db:.*finite"),
        ({"ripple_db": "-1dB"}, "ripple_db:.*positive"),
        ({"least_loss_db": 20}, "least_loss_db:.*band"),
        ({"max_order": 25}, "max_order:.*24"),
        ({"max_order": 2.5}, "max_order:.*whole"),
        ({"trials": 10**9}, "trials:"),
        ({"form": "latice"}, "form:.*Did you mean lattice"),
        ({"networks": "3"}, "networks:.*3a or 3b"),
        ({"networks": "8", "exclude": "8"}, "`exclude` leaves none"),
        ({"series": "E25"}, "series:.*E24"),
        ({"series": "X=E24"}, "series:.*R, L or C"),
        ({"tolerance": 2}, "tolerance:.*200%"),
        ({"tolerance": "0.1"}, "tolerance:.*fraction or a percentage"),
        ({"part_range": "1nH:1uH"}, "part_range:.*no kind"),
        ({"part_range": "L=1nH:2nH", "stock": {"L": [1e-6]}}, "leaves no L"),
        ({"coil_q": "50@1GHz", "coil_q_hz": 1e6}, "both give a frequency"),
        ({"rank_by": "yield", "ripple_db": 1}, "tolerance="),
        ({"rank_by": "yield", "tolerance": "1%"}, "ripple_db="),
        ({"ripple_db": (0.5, (1e8, 5e8))}, r"ripple_db:.*Limit\(value"),
        ({"floor": np.array([1, 2])}, "floor:.*neither true nor false"),
        ({"two_parts": True}, "`series` or `stock`"),
        ({"ripple": 1}, "Did you mean ripple_db"),
        ({"max_ordr": 1}, "Did you mean max_order"),
        ({"trace": "S21"}, "read_channel"),
    ],
)
def test_refusals_name_the_option(options, message):
    with pytest.raises(InputError, match=message):
        make_spec(**options)


def test_a_spec_built_by_hand_is_validated():
    with pytest.raises(InputError, match="extra_loss_db:"):
        make_spec(Spec(extra_loss_db=-1))
    assert make_spec(Spec(networks=(NETWORKS["8"],)), seed=3).seed == 3


_SCALARS = st.floats() | st.integers() | st.booleans() | st.text("0123456789.,:@=-%RLCEkMHzdB ")


@pytest.mark.parametrize("keyword", sorted(set(option_names()) - {"target", "stock"}))
@given(value=_SCALARS | st.lists(_SCALARS, max_size=3) | st.dictionaries(st.text("RLx"), _SCALARS))
def test_any_value_is_refused_or_settles(keyword, value):
    try:
        spec, _ = split_options(**{keyword: value})
    except InputError:
        return
    assert make_spec(spec) == spec


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_spec_file(tmp_path, encoding):
    (tmp_path / "parts.txt").write_text("10nH")
    (tmp_path / "shape.csv").write_text("frequency_hz,loss_db\n1,3\n2,2\n3,1\n")
    (tmp_path / "a.toml").write_text(
        'band = [10, "1 kHz"]\r\ndelay-ripple = ["2µs"]\nmax_order = 3\nseed = 1\ntrace = "S12"\n'
        'stock = "parts.txt"\ntarget = "shape.csv"\njobs = 2\n[series]\nR = "E96"\n',
        encoding,
    )
    spec, reading = split_options(tmp_path / "a.toml", seed=2)
    assert spec.target.loss_db.tolist() == [3, 2, 1]
    assert reading == {"trace": "S12"}
    assert dataclasses.replace(spec, target=None) == Spec(
        band=((10, 1e3),),
        delay_ripple_s=(Limit(2e-6),),
        max_order=3,
        seed=2,
        stock={"L": (1e-8,)},
        series={"R": "E96"},
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("riple = 1", "unknown key 'riple'. Did you mean ripple"),
        ("ripple = 0.25dB", "line 1.*quotes"),
        ("ripple = 1\nripple_db = 2", "twice"),
        ("max-order = 5000", "max_order:"),
        ("band = " + "[" * 5000, "not valid TOML"),
        ("#" * 4_000_001, "over the limit"),
        ("\0\1\2\3\0\0\0x", "not a text file"),
    ],
    ids=range(7),
)
def test_bad_spec_file(tmp_path, text, message):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        make_spec(tmp_path / "a.toml")


def _stock(tmp_path, text):
    (tmp_path / "parts.csv").write_text(text, "utf-8")
    return make_spec(stock=tmp_path / "parts.csv").stock


@pytest.mark.parametrize(
    "text",
    [
        "49.9R\n4k7\n4.7nH\n2.2pF\n0R\n",
        "49,9 Ω\n4,7 kΩ\n4,7 nH\n2,2 pF\n",
        "49.9 ohm, 4.7k, 4n7H, 2.2pF",
        "49.9R 4.7 kohm 4.7 nH 2.2pF  # drawer 3",
        "R,49.9\nR,4700\nL,4.7e-9\nC,2.2p\n",
        "R: 49.9, 4.7k\nL: 4.7n\nC = 2.2p\n",
        "My parts, 2026\n\n[Resistors]\n49.9, 4700\nInductors (nH)\n4.7\nCapacitors:\n2.2pF\n",
        "#,Type,Value,Qty,Tolerance\n1,resistor,49.9,100,1%\n2,R,4k7,5,1%\n3,coil,4.7n,9,5%\n"
        "4,cap,2.2p,1,5%\n",
        "sep=;\nPart;Value;Unit\nRC0603;49,9;Ohm\nRC0603;4,7;kOhm\nLQW15;4,7;nH\nGRM15;2,2;pF\n",
        "designator,kind,value,unit\nR1,R,49.9,ohm\nR2,R,4700.0,ohm\nL1,L,4.7e-09,H\nC1,C,2.2e-12,F",
        "R (ohm)\tL [nH]\tcapacitance_pF\n49.9\t4.7\t2.2\n4700\t\t\n",
        "R （ohm）,L (N H),C (P F)\n49.9,4.7,2.2\n4700,,\n",
        "kind value\nR 49.9\nR 4.7 k\nL 4.7 nH\nC 2.2 pF\n",
        "LQW15AN,4.7nH\nGRM15,2.2pF\nRC06,49.9R\nRC06,4k7\n",
    ],
)
def test_stock_lists_as_people_keep_them(tmp_path, text):
    assert _stock(tmp_path, text) == {"R": (49.9, 4700), "L": (4.7e-9,), "C": (2.2e-12,)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "lists no part"),
        ("10nH\n100\n", "line 2.*any kind"),
        ("L,10nH,25\n", "line 1.*no unit"),
        ("kind,value\nL,4,7nH\n", "line 2.*3 cells"),
        ("kind,value\nR,10nH\n", "line 2.*resistance"),
        ("kind,value\nR,many\nR,10\n", "line 2.*resistance"),
        ("R;L (nH)\n1.200;4,7\n", "line 2.*two ways"),
        ("R,L (nH)\n#DIV/0!,4.7\n", "line 2.*resistance"),
        ("R,-5\n", "negative"),
    ],
)
def test_doubtful_stock_lists_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        _stock(tmp_path, text)
