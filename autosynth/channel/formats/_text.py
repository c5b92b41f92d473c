"""Telling text from other content, and decoding it whatever program or country saved it."""

import codecs
import re
from collections.abc import Iterator

from autosynth.base.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOK_ALIKES = {"\ufeff": "", "\u200b": "", "−": "-", "–": "-", "μ": "µ", "º": "°", "˚": "°"}
_LOOK_ALIKES |= dict.fromkeys("\xa0\u2009\u202f\u3000", " ") | dict.fromkeys("\x85\u2028", "\n")
_LOOK_ALIKES |= {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # full-width
# A word that every table in its language has gives away the code page.
_TELLTALES = {"cp1251": "астота", "gbk": "频率", "cp932": "周波数", "cp949": "주파수"}
_TELLTALES |= {"cp1250": "ęstotliwość", "cp850": "ämpfung", "mac-roman": "ämpfung"}
# Characters in a run.
_CHUNK = 1 << 21


def decode(content: bytes) -> str:
    """The text, with plain newlines, spaces and minus signs."""
    return plain_text(_characters(content))


def plain_text(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\x00\x1a")  # padding, and the end mark of DOS
    if "\x00" in text:
        raise InputError(
            "this is not a text file, a workbook or a SPICE raw file. Export the trace as "
            "Touchstone or CSV."
        )
    if not text.isascii():
        text = re.sub(f"[{''.join(_LOOK_ALIKES)}]", lambda odd: _LOOK_ALIKES[odd[0]], text)
    return text


def _characters(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, errors="replace")
    head = content[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) / 4 and head.count(0) < 0.6 * len(head):
            return content.decode(encoding, errors="replace")
    try:
        return content.removeprefix(codecs.BOM_UTF8).decode()
    except UnicodeDecodeError:
        pages = (page for page, word in _TELLTALES.items() if word.encode(page) in content)
        return content.removeprefix(codecs.BOM_UTF8).decode(next(pages, "cp1252"), errors="replace")


def chunks(text: str) -> Iterator[str]:
    """The text in runs of whole lines, so that a large file is never split all at once."""
    start = 0
    while start < len(text):
        stop = text.find("\n", start + _CHUNK) + 1 or len(text)
        if stop - start > 4 * _CHUNK:
            raise InputError("a line is millions of characters long. Put each row on its own line.")
        yield text[start:stop]
        start = stop


def shown(text: str) -> str:
    """Text from a file, made short and printable for a message."""
    text = text.strip()
    return repr(text if len(text) <= 50 else f"{text[:50]}…")
