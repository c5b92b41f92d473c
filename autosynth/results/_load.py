"""A saved result.json, read back."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NoReturn

from autosynth.base.errors import InputError
from autosynth.base.version import __version__
from autosynth.catalog import Network, Solution
from autosynth.results._result import Candidate, Result
from autosynth.results.storing._document import FORMAT, RESULT_FILE
from autosynth.results.storing._plain import fields_from_plain, from_plain
from autosynth.results.storing._sense import check_sense

_DAMAGE = (LookupError, TypeError, ValueError, AttributeError, RecursionError, ArithmeticError)


def load(path: str | os.PathLike[str]) -> Result:
    """Read back a saved result.

    Args:
        path: The folder that `Result.save` or --out wrote, or its result.json.

    Returns:
        The whole result, to plot, check or save again.

    Raises:
        InputError: The file is missing, damaged, or from a newer version.

    Example:
        >>> import autosynth
        >>> result = autosynth.design("shelf:-6dB@1MHz", max_order=1)
        >>> files = result.save("shelf", report=False)
        >>> autosynth.load("shelf").best.spice() == result.best.spice()
        True
    """
    file = Path(path)
    try:
        file = file / RESULT_FILE if file.is_dir() else file
        document = _parse(file)
    except OSError as error:
        raise InputError(
            f"Cannot read {file}: {error.strerror}. Give the result.json that --out wrote."
        ) from error
    if document["format"] > FORMAT:
        raise InputError(
            f"{file} is in format {document['format']}, and autosynth {__version__} reads format "
            f"{FORMAT}. Upgrade with: pip install --upgrade zobel-autosynth"
        )
    try:
        candidates = tuple(map(_candidate, document["candidates"]))
        result = fields_from_plain(Result, document, candidates=candidates)
        check_sense(result)
    except _DAMAGE as error:
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else str(error)
        raise InputError(
            f"{file} is damaged ({cause.rstrip('.')}). Run the design again to write it afresh."
        ) from error
    return result


def _parse(file: Path) -> dict[str, Any]:
    foreign = InputError(f"{file} is not a saved design. Give the result.json that --out wrote.")
    with file.open("rb") as stream:
        # A measurement given by mistake may be huge, and its first bytes tell. A shell that
        # redirects --json may add a byte-order mark, or write UTF-16.
        head = stream.read(64)
        if not head.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{"):
            raise foreign
        content = head + stream.read()
    try:
        document: dict[str, Any] = json.loads(content, parse_constant=_refuse)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{file} is cut off or is not JSON ({error}). Run the design again to write it afresh."
        ) from error
    if type(document.get("format")) is not int or "candidates" not in document:
        raise foreign
    if document.get("job") == "impedance":
        raise InputError(f"{file} holds networks for an impedance. Read it with json.load().")
    return document


def _refuse(constant: str) -> NoReturn:
    raise ValueError(f"{constant} is no number")


def _candidate(data: Mapping[str, Any]) -> Candidate:
    sections = tuple(
        fields_from_plain(
            Solution, entry, network=from_plain(Network, entry.get("definition", entry["network"]))
        )
        for entry in data["sections"]
    )
    return fields_from_plain(Candidate, data, sections=sections)
