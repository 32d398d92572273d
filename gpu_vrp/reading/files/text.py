"""The one place where an input file becomes text, however it was saved."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

from gpu_vrp.errors import InputError
from gpu_vrp.model.limits import MB
from gpu_vrp.model.memory import check_fits
from gpu_vrp.reading.files.code_pages import guess_code_page

COPIES = 4  # of a file in memory: its bytes, its text, and what is parsed from that
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


class Text(NamedTuple):
    content: str  # every line ends in \n
    guessed: str | None = None  # the code page, where the file does not tell it


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        if (size := path.stat().st_size) <= limit:
            check_fits(COPIES * size, f"Reading {path}")
            with path.open("rb") as file:
                data = file.read() if path.is_file() else file.read(limit + 1)
            if len(data) <= limit:
                return data
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"{path}: cannot be read: {reason}.") from None
    raise InputError(
        f"{path}: is larger than the limit of {limit // MB:,} MB for such a file. "
        "Check that it is the right one, and leave out what the run does not need."
    )


def read_text(path: Path, limit: int, encoding: str | None = None) -> Text:
    return decode(read_bytes(path, limit), str(path), encoding)


def decode(data: bytes, where: str, encoding: str | None = None) -> Text:
    encoding, guessed = _evident_encoding(data) or encoding, None
    try:
        content = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"{where}: encoding {encoding} is not known. Try cp1252.") from None
    except ValueError:
        if encoding:
            raise InputError(f"{where}: is not {encoding} text. Save it as UTF-8.") from None
        guessed = guess_code_page(data)
        content = _with_strays(data) if guessed == "utf-8" else data.decode(guessed, "replace")
    content = content.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in content:
        raise InputError(f"{where}: is not a text file. Save it as CSV or XLSX.")
    return Text(content.replace("\r\n", "\n").replace("\r", "\n"), guessed)


def _with_strays(data: bytes) -> str:
    """UTF-8 into which a Windows program has written a few Western letters."""
    return re.sub(
        "[\udc80-\udcff]+",
        lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252", "replace"),
        data.decode(errors="surrogateescape"),
    )


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:200:2], data[1:200:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 4:
            return encoding
    return None
