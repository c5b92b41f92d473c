"""Tables with a header, or with columns named by the user."""

import re

import numpy as np

from autosynth._errors import InputError
from autosynth.channel._options import Options
from autosynth.channel._sweep import Sweep

_NAMES = {"freq(hz)": "frequency_hz", "frequency": "frequency_hz", "raw": "gain_db"}
_NAMES |= {"s21(db)": "gain_db", "s21(deg)": "phase_deg"}


def read_table(text: str, options: Options) -> Sweep:
    rows = [re.split(r"[,\s]+", line.strip()) for line in text.split("\n") if line.strip()]
    data = [row for row in rows if row[0][:1].isdigit()]
    names = options.columns or rows[rows.index(data[0]) - 1]
    names = names.split(",") if isinstance(names, str) else names
    values = np.array(data, dtype=float).T
    found = {_NAMES.get(name.lower(), name): v for name, v in zip(names, values, strict=False)}
    if not {"loss_db", "gain_db"} & found.keys():
        raise InputError("no column is named as loss or gain. Pass --columns.")
    return Sweep(
        frequency_hz=found["frequency_hz"]
        if "frequency_hz" in found
        else found["frequency_mhz"] * 1e6,
        loss_db=found["loss_db"] if "loss_db" in found else -found["gain_db"],
        phase_deg=found.get("phase_deg"),
    )
