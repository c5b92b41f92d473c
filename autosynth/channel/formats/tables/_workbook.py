"""Excel workbooks. Each sheet is read as a table; formulas give their saved values."""

import io
import warnings
from collections.abc import Iterable
from dataclasses import replace

from autosynth.base.errors import InputError
from autosynth.channel._limits import (
    MAX_COLUMNS,
    MAX_UNPACKED_BYTES,
    check_bytes,
    check_columns,
    check_limit,
    check_lines,
)
from autosynth.channel._options import Options
from autosynth.channel._sweep import Sweep
from autosynth.channel.formats._text import plain_text, shown
from autosynth.channel.formats.tables._table import read_table


def read_workbook(content: bytes, options: Options) -> Sweep:
    sheets = _sheets(content, options.sheet)
    filled = {name: text for name, text in sheets.items() if text.strip()}
    failures = []
    for name, text in filled.items():
        try:
            sweep = read_table(name, text, options)
        except InputError as error:
            failures.append((len(text), f"in sheet {shown(name)}, {error}"))
            continue
        if len(filled) == 1:
            return sweep
        others = ", ".join(shown(other) for other in filled if other != name)
        note = f"Sheet {shown(name)} is used, not {others}; --sheet chooses another."
        return replace(sweep, notes=(note, *sweep.notes))
    raise InputError(max(failures)[1] if failures else "the workbook is empty. Save it again.")


def _sheets(content: bytes, wanted: str | None) -> dict[str, str]:
    """The visible sheets, or the one wanted, as tab-separated text."""
    import zipfile

    try:
        # Unpacking stops at a member's declared size, so the declared sizes can be trusted.
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        check_limit(unpacked, MAX_UNPACKED_BYTES, "unpacked bytes", "Save the sheet as CSV.")
        import openpyxl

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            texts = {}
            # A sheet named 2 comes before the second sheet.
            by_name = str(wanted).lower() in map(str.lower, book.sheetnames)
            for number, sheet in enumerate(book.worksheets, 1):
                key = sheet.title.lower() if by_name else str(number)
                named = wanted is not None and wanted.lower() == key
                if named or (wanted is None and sheet.sheet_state == "visible"):
                    sheet.reset_dimensions()  # the stated extent is often wrong
                    texts[sheet.title] = _text(sheet.iter_rows(values_only=True))
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in any of a dozen ways
        raise InputError(
            "this is not a readable .xlsx workbook. Unpack it if it is an archive, or save the "
            "sheet as .xlsx or CSV."
        ) from error
    if not texts and wanted is not None:
        raise InputError(
            f"--sheet {wanted} is not among: {', '.join(map(shown, book.sheetnames))}."
        )
    return texts


def _text(rows: Iterable[tuple[object, ...]]) -> str:
    lines = []
    size = 0
    for row in rows:
        if any(value is not None for value in row[MAX_COLUMNS:]):
            check_columns(len(row))
        lines.append([_cell(value) for value in row[:MAX_COLUMNS]])
        size += sum(map(len, lines[-1])) + len(lines[-1])
        check_lines(len(lines))
        check_bytes(size)
    width = max(map(len, lines), default=0)
    check_bytes(width * len(lines))
    return plain_text(
        "".join("\t".join(line + [""] * (width - len(line))) + "\n" for line in lines)
    )


def _cell(value: object) -> str:
    if isinstance(value, float):  # an exponent keeps 1.125 from looking like thousands
        return f"{value:.17e}"
    return "" if value is None else " ".join(str(value).replace('"', " ").split())
