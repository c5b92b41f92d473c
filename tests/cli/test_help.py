import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from autosynth import __version__
from autosynth.cli._command import parse_arguments
from autosynth.cli._main import COMMANDS
from autosynth.spec.options import split_options, table

DOCS = Path(__file__).parents[2] / "docs"
each_command = pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.name)


def test_version_and_help(run):
    assert run("--version") == (0, f"autosynth {__version__}\n", "")
    status, out, _ = run("--help")
    assert status == 0
    assert all(f"\n  {command.name} " in out for command in COMMANDS)
    assert run("") == (2, "", out)


def test_help_imports_nothing_heavy():
    script = (
        "import sys; from autosynth.cli._main import COMMANDS, main\n"
        "for command in COMMANDS: main([command.name, '--help'])\n"
        "sys.exit(str({'numpy', 'catalog', 'tqdm', 'loky'} & set(sys.modules) or ''))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.count("examples:") == len(COMMANDS)
    assert done.stderr.strip() == ""


@each_command
def test_the_examples_parse(command):
    for example in "\n".join(command.examples).replace("\\\n", "").splitlines():
        program, name, *words = shlex.split(example)
        assert (program, name) == ("autosynth", command.name)
        flags = vars(parse_arguments(command, words))
        # compare takes several forms, and the examples' files do not exist.
        flags |= dict.fromkeys(("form", "target", "stock"))
        split_options(**{o.keyword: flags.get(o.keyword) for o in (*table.SPEC, *table.READING)})


@pytest.mark.parametrize("name", ["design", "compare", "check", "family", "impedance", "batch"])
def test_the_docs_name_every_flag(run, name):
    flags = set(re.findall(r"(?m)^  (--[\w-]+)", run(f"{name} --help").out))
    text = (DOCS / "options.md").read_text("utf-8")
    assert flags - set(re.findall(r"(?m)^\|`(--[\w-]+)", text)) == set()


@each_command
def test_the_docs_name_every_command(command):
    assert any(f"autosynth {command.name}" in p.read_text("utf-8") for p in DOCS.glob("*.md"))


def test_what_is_written_from_the_table_is_current():
    for path, text in runpy.run_path(DOCS / "write_options.py")["files"]().items():
        assert path.read_text("utf-8") == text, "Run python docs/write_options.py."


def test_design_shows_a_dozen_options_first_and_the_rest_in_short_groups(run):
    groups = [re.findall(r"(?m)^  (--[\w-]+)", g) for g in run("design --help").out.split("\n\n")]
    first, *rest = filter(None, groups)
    assert len(first) == 12
    assert {"--band", "--ripple", "--build", "--out"} <= set(first)
    assert max(map(len, rest)) <= 8
