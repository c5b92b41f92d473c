"""Printing: any encoding, aligned columns, and a progress bar."""

import codecs
import io
import json
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

_PATIENCE_S = 1.0
_PLAIN = {
    "Ω": "ohm", "µ": "u", "μ": "u", "±": "+/-", "°": " deg", "∞": "inf", "−": "-", "–": "-",
    "—": "-", "…": "...", "′": "'", "≤": "<=", "≥": ">=", "×": "x", "·": "*", "→": "->",
}  # fmt: skip


def prepare_streams() -> None:
    """Spell out what the terminal's encoding lacks, such as Ω, instead of failing."""
    codecs.register_error("autosynth-plain", _spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="autosynth-plain")


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    return "".join(_PLAIN.get(sign) or ascii(sign)[1:-1] for sign in lacking), error.end


def print_json(document: object) -> None:
    print(json.dumps(document, allow_nan=False))


def print_columns(rows: Sequence[Sequence[str]], *, indent: str = "") -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print(indent + "  ".join(map(str.ljust, row, widths)).rstrip())


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None] | None]:
    """A `progress` callback that draws a bar once the work runs long; None off a terminal."""
    bar: Any = None
    start = time.monotonic()

    def progress(done: float, text: str) -> None:
        nonlocal bar
        if bar is None:
            if time.monotonic() - start < _PATIENCE_S:
                return
            from tqdm import tqdm

            layout = "{percentage:3.0f}% |{bar:25}| {elapsed}  {desc}"
            bar = tqdm(total=1.0, leave=False, bar_format=layout, dynamic_ncols=True)
        bar.n = min(done, 1.0)
        bar.set_description_str(text)

    try:
        yield progress if sys.stderr.isatty() else None
    finally:
        if bar is not None:
            bar.close()
