import json
import shlex
from typing import NamedTuple

import pytest

from autosynth.cli import main


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def document(self):
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda line: Run(main(shlex.split(line)), *capsys.readouterr())


@pytest.fixture
def cable(tmp_path):
    """cable.csv, whose loss is 6 dB times the root of the frequency in GHz."""
    rows = "".join(f"{mhz},{6 * (mhz / 1000) ** 0.5}\n" for mhz in range(25, 1001, 25))
    (tmp_path / "cable.csv").write_text("frequency_mhz,loss_db\n" + rows)
    return rows
