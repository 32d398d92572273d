"""XLSX workbooks: the values that were saved, as their cells show them.

The XML is read here. openpyxl takes several times as long, and calamine gives a blank cell for an
error and for a formula with no saved value, and drops the format of a percentage or a padded id.
"""

import posixpath
import re
from collections.abc import Iterator
from functools import cache
from typing import IO
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from gpu_vrp.reading.files.books import Merged, check_size
from gpu_vrp.reading.files.cells import Cell, Unsaved, tidy
from gpu_vrp.reading.files.number_formats import BUILT_IN, Shown, plain, shown_by

_CHUNK = 2**14  # bytes
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")  # a unit of UTF-16
_AREA = re.compile(r"([A-Z]+)([1-9]\d*):([A-Z]+)(\d+)")
_TRUE = ("1", "true")


class XlsxBook:
    def __init__(self, archive: ZipFile, file: str):
        self.archive, self.file = archive, file
        self.parts = {_part_name(name): name for name in archive.namelist()}
        main = dict(self._links("").values())["officeDocument"]
        links, root = self._links(main), self._tree(main)
        self.space = root.tag.removesuffix("workbook")  # strict workbooks have their own
        self.sheets: dict[str, str] = {}  # each one's part
        self.shows: dict[str, bool] = {}
        for sheet in root.iterfind("{*}sheets/{*}sheet"):
            kind, part = links[{k.rpartition("}")[2]: v for k, v in sheet.items()}["id"]]
            if kind == "worksheet":
                self.sheets[sheet.attrib["name"]] = part
                self.shows[sheet.attrib["name"]] = sheet.get("state", "visible") == "visible"
        parts = dict(links.values())
        strings = self._each(parts["sharedStrings"], "*", "si") if "sharedStrings" in parts else ()
        self.strings = list(map(self._text, strings))
        is_1904 = any(p.get("date1904") in _TRUE for p in root.iterfind("{*}workbookPr"))
        self.styles = _styles(self._tree(parts["styles"]), is_1904) if "styles" in parts else {}

    def read(self, name: str) -> tuple[list[list[Cell]], list[Merged]]:
        rows: list[list[Cell]] = []
        count, rest = 0, Element("top")
        for row in self._each(self.sheets[name], "*/{*}sheetData", "row", rest):
            number, cells = int(row.get("r") or len(rows) + 1), self._cells(row)
            count += len(cells)
            check_size(number, count, self.file, name)
            if number < 1:
                raise ValueError(f"a row has the number {number}")
            rows += ([] for _ in range(number - len(rows)))
            rows[number - 1] = cells
        areas = (_AREA.fullmatch(m.get("ref", "")) for m in rest.iterfind(".//{*}mergeCell"))
        return rows, [_merged(*area.groups()) for area in areas if area]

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
            return str(saved.strip().lower() in _TRUE)
        if saved or (kind == "str" and saved is not None):
            return _unescaped(saved)
        if (inline := cell.find(self.space + "is")) is not None:
            return self._text(inline)
        formula = cell.findtext(self.space + "f")
        return "" if formula is None else Unsaved(f"={formula}")

    def _text(self, item: Element) -> str:
        """Its runs joined, without the pronunciation that Japanese names carry."""
        text = item.findtext(self.space + "t", "")
        for run in item.findall(self.space + "r"):
            text += run.findtext(self.space + "t", "")
        return _unescaped(text)

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to, by id."""
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                _part_name(link.attrib["Target"], folder),
            )
            for link in self._tree(posixpath.join(folder, "_rels", f"{name}.rels"))
        }

    def _open(self, part: str) -> IO[bytes]:
        return self.archive.open(self.parts.get(part, part))

    def _tree(self, part: str) -> Element:
        with self._open(part) as stream:
            return ElementTree.parse(stream).getroot()

    def _each(
        self, part: str, parent: str, tag: str, rest: Element | None = None
    ) -> Iterator[Element]:
        """The children of one element, let go as they end. iterparse takes twice as long.

        What else the part holds is added to `rest`.
        """
        builder = ElementTree.TreeBuilder()
        top, parser = builder.start("top", {}), ElementTree.XMLParser(target=builder)
        with self._open(part) as stream:
            while chunk := stream.read(_CHUNK):
                parser.feed(chunk)
                if (holder := top.find(parent)) is not None:
                    yield from (child for child in holder[:-1] if child.tag == self.space + tag)
                    del holder[:-1]  # the last may still be open
        parser.close()
        yield from top.iterfind(f"{parent}/{self.space}{tag}")
        if rest is not None:
            rest.extend(top)


def _part_name(name: str, folder: str = "") -> str:
    """One spelling, as letter case does not count and some programs write backslashes."""
    return posixpath.normpath(posixpath.join(folder, name.replace("\\", "/"))).lstrip("/").lower()


def _unescaped(text: str) -> str:
    if "_x" in text:
        text = _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text)
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return tidy(text)


def _merged(left: str, top: str, right: str, bottom: str) -> Merged:
    return Merged(range(int(top) - 1, int(bottom)), range(_column(left), _column(right) + 1))


def _styles(root: Element, is_1904: bool) -> dict[str, Shown]:
    codes = BUILT_IN | {
        int(entry.attrib["numFmtId"]): entry.get("formatCode", "")
        for entry in root.iterfind("{*}numFmts/{*}numFmt")
    }
    return {
        str(style): shown_by(codes.get(int(entry.get("numFmtId", 0)), ""), is_1904)
        for style, entry in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
    }


@cache
def _column(letters: str) -> int:
    """From 0, for A to XFD."""
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"a cell is in column {letters[:10]}")
    return sum(26**place * (ord(letter) - 64) for place, letter in enumerate(letters[::-1])) - 1
