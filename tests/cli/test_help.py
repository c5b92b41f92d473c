import re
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


@each_command
def test_the_docs_name_every_flag(run, command):
    flags = set(re.findall(r"(?m)^  (--[\w-]+)", run(f"{command.name} --help").out))
    text = "".join(page.read_text("utf-8") for page in DOCS.glob("*.md"))
    assert f"autosynth {command.name}" in text
    assert flags - set(re.findall(r"--[\w-]+", text)) == set()
