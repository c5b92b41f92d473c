"""Write what follows from the table of options: `python docs/write_options.py`."""

import re
from collections.abc import Iterable
from pathlib import Path

from autosynth.spec.options import Option, offered, table

ROOT = Path(__file__).parent.parent

_PAGE = """\
# Options

<!-- Written by docs/write_options.py from autosynth/spec/options/table.py. -->

Each option is a flag, a Python keyword, and a key in a `--spec` file: `ripple = "0.25dB"`.
A quantity is text with its unit, or a number in the unit shown. Where a flag repeats, its keyword
takes a list. `autosynth COMMAND --help` lists those that a command takes.
"""
# In Python, Result.save and Result.to_json do their work.
_NO_KEYWORD = (table.OUT, table.NO_REPORT, table.JSON)


def page() -> str:
    groups = offered.in_groups([*offered.DESIGN, table.SPEC_FILE, *table.RUNNING])
    sections = {title.capitalize(): group for title, group in groups.items()}
    sections |= {f"`autosynth {name}` only": list(own) for name, own in offered.OWN.items()}
    return _PAGE + "".join(f"\n## {title}\n\n{_table(each)}" for title, each in sections.items())


def _table(options: Iterable[Option]) -> str:
    rows = [("Flag", "Keyword", "Unit", "Meaning", "Default"), ("---",) * 5]
    for option in options:
        flag = f"`{option.flag} {option.metavar}`" if option.metavar else f"`{option.flag}`"
        keyword = "" if option in _NO_KEYWORD else f"`{option.keyword}`"
        words = (re.sub(r"--[\w-]+", r"`\g<0>`", text) for text in (option.help, option.default))
        rows.append((flag, keyword, option.unit, *words))
    return "".join("|" + "|".join(cell.replace("|", r"\|") for cell in row) + "|\n" for row in rows)


def files() -> dict[Path, str]:
    return {ROOT / "docs/options.md": page()}


if __name__ == "__main__":
    for path, text in files().items():
        path.write_text(text, encoding="utf-8")
