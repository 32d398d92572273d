"""XLSX workbooks: the values that were saved, as their cells show them.

The XML is read here because openpyxl takes several times as long, and needs a second pass to
tell a blank cell from a formula with no saved value.
"""

import datetime
import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from functools import cache
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from gpu_vrp.errors import InputError
from gpu_vrp.model import limits
from gpu_vrp.model.wording import did_you_mean
from gpu_vrp.reading.files.cells import Cell, Unsaved, drop_trailing_blanks, tidy
from gpu_vrp.reading.files.number_formats import BUILT_IN, Shown, plain, shown_by

_DAMAGE = (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, EOFError, OSError)
_CHUNK = 2**14  # bytes
_ESCAPED = re.compile(r"_x(00[0-9A-Fa-f]{2})_")  # a control character, or a guarded _


def read_sheets(data: bytes, file: str, only: str | None) -> dict[str, list[list[Cell]]]:
    """The rows of the named sheet, or else of every sheet that is not hidden."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_archive(archive, file)
            book = _Book(archive, file)
            return {name: book.rows(name) for name in book.chosen(only)}
    except InputError:
        raise
    except (*_DAMAGE, LookupError, ValueError, RuntimeError, OverflowError) as error:
        raise InputError(
            f"{file}: cannot be read as a workbook ({error}). Save it again as XLSX or CSV."
        ) from None


def _check_archive(archive: zipfile.ZipFile, file: str) -> None:
    if "content.xml" in archive.namelist():
        raise InputError(f"{file}: is an OpenDocument file. Save it as XLSX or CSV.")
    if sum(part.file_size for part in archive.infolist()) > limits.WORKBOOK_UNPACKED_BYTES:
        raise InputError(
            f"{file}: unpacks to more than {limits.WORKBOOK_UNPACKED_BYTES // limits.MB} MB. "
            "Save the one sheet that is needed as CSV."
        )


class _Book:
    def __init__(self, archive: zipfile.ZipFile, file: str):
        self.archive, self.file = archive, file
        main = dict(self._links("").values())["officeDocument"]
        links, root = self._links(main), self._tree(main)
        self.space = root.tag.removesuffix("workbook")  # strict workbooks have their own
        self.sheets: dict[str, tuple[str, bool]] = {}  # each one's part, and whether it shows
        for sheet in root.iterfind("{*}sheets/{*}sheet"):
            kind, part = links[{k.rpartition("}")[2]: v for k, v in sheet.items()}["id"]]
            if kind == "worksheet":
                self.sheets[sheet.attrib["name"]] = part, sheet.get("state", "visible") == "visible"
        parts = dict(links.values())
        strings = self._each(parts["sharedStrings"], "*", "si") if "sharedStrings" in parts else ()
        self.strings = list(map(self._text, strings))
        is_1904 = any(p.get("date1904") in ("1", "true") for p in root.iterfind("{*}workbookPr"))
        day_zero = datetime.datetime(1904, 1, 1) if is_1904 else datetime.datetime(1899, 12, 30)
        self.styles = _styles(self._tree(parts["styles"]), day_zero) if "styles" in parts else {}

    def chosen(self, only: str | None) -> list[str]:
        if only is None:
            return [name for name, (_, shows) in self.sheets.items() if shows]
        names = list(self.sheets)
        for name in names:
            if tidy(name).casefold() == tidy(only).casefold():
                return [name]
        hint = did_you_mean(only, names) or f" Its sheets are {', '.join(names)}."
        raise InputError(f"{self.file}: has no sheet {only}.{hint}")

    def rows(self, name: str) -> list[list[Cell]]:
        rows: list[list[Cell]] = []
        count = 0
        for row in self._each(self.sheets[name][0], "*/{*}sheetData", "row"):
            number, cells = int(row.get("r") or len(rows) + 1), self._cells(row)
            count += len(cells)
            if count > limits.TABLE_CELLS or not 0 < number <= limits.TABLE_ROWS:
                raise InputError(
                    f"{self.file}: the sheet {name} has more than {limits.TABLE_CELLS:,} cells "
                    f"or {limits.TABLE_ROWS:,} rows. Copy what is needed to a new workbook."
                )
            rows += ([] for _ in range(number - len(rows)))
            rows[number - 1] = cells
        return drop_trailing_blanks(rows)

    def _cells(self, row: Element) -> list[Cell]:
        cells: list[Cell] = []
        column, saved = -1, self.space + "v"
        for cell in row:
            place, kind, digits = cell.get("r"), cell.get("t", "n"), cell.findtext(saved)
            column = _column(place.rstrip("0123456789")) if place else column + 1
            if digits and kind == "n":
                value = self.styles.get(cell.get("s", "0"), plain)(digits)
            else:
                value = self._other(cell, kind, digits)
            if value == "":
                continue
            if column == len(cells):
                cells.append(value)
            else:
                cells += [""] * (column + 1 - len(cells))
                cells[column] = value
        return cells

    def _other(self, cell: Element, kind: str, saved: str | None) -> Cell:
        if saved and kind == "s":
            return self.strings[int(saved)]
        if saved and kind == "b":
            return str(saved == "1")
        if saved or (kind == "str" and saved is not None):
            return tidy(saved)
        if (inline := cell.find(self.space + "is")) is not None:
            return self._text(inline)
        formula = cell.findtext(self.space + "f")
        return "" if formula is None else Unsaved(f"={formula}")

    def _text(self, item: Element) -> str:
        """Its runs joined, without the pronunciation that Japanese names carry."""
        text = item.findtext(self.space + "t", "")
        for run in item.findall(self.space + "r"):
            text += run.findtext(self.space + "t", "")
        return tidy(_ESCAPED.sub(lambda match: chr(int(match[1], 16)), text))

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to, by id."""
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in self._tree(posixpath.join(folder, "_rels", f"{name}.rels"))
        }

    def _tree(self, part: str) -> Element:
        return ElementTree.fromstring(self.archive.read(part))

    def _each(self, part: str, parent: str, tag: str) -> Iterator[Element]:
        """The children of one element, let go as they end. iterparse takes twice as long."""
        builder = ElementTree.TreeBuilder()
        top, parser = builder.start("top", {}), ElementTree.XMLParser(target=builder)
        with self.archive.open(part) as stream:
            while chunk := stream.read(_CHUNK):
                parser.feed(chunk)
                if (holder := top.find(parent)) is not None:
                    yield from (child for child in holder[:-1] if child.tag == self.space + tag)
                    del holder[:-1]  # the last may still be open
        parser.close()
        yield from top.iterfind(f"{parent}/{self.space}{tag}")


def _styles(root: Element, day_zero: datetime.datetime) -> dict[str, Shown]:
    codes = BUILT_IN | {
        int(entry.attrib["numFmtId"]): entry.get("formatCode", "")
        for entry in root.iterfind("{*}numFmts/{*}numFmt")
    }
    return {
        str(style): shown_by(codes.get(int(entry.get("numFmtId", 0)), ""), day_zero)
        for style, entry in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
    }


@cache
def _column(letters: str) -> int:
    """From 0, for A to XFD."""
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"a cell is in column {letters[:10]}")
    return sum(26**place * (ord(letter) - 64) for place, letter in enumerate(letters[::-1])) - 1
