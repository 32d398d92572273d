"""The one place where an input file becomes text, however it was saved."""

import codecs
import difflib
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from gpu_vrp.errors import InputError
from gpu_vrp.limits import MB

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
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {error}.") from None
    if len(data) > limit:
        raise InputError(f"{path}: is larger than the limit of {limit // MB:,} MB for such a file.")
    return data


def read_text(path: Path, limit: int, encoding: str | None = None) -> Text:
    data = read_bytes(path, limit)
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    try:
        content = data.decode(marked or encoding or "utf-8")
    except UnicodeError:
        content = data.decode("latin-1")
    return Text(content.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"))


def did_you_mean(word: str, options: Iterable[str]) -> str:
    """A sentence that suggests the nearest option, with a space before it, or nothing."""
    spelled = {option.lower(): option for option in options}
    nearest = difflib.get_close_matches(word.lower()[:100], spelled, n=1)
    return f" Did you mean {spelled[nearest[0]]}?" if nearest else ""
