"""OpenDocument spreadsheets. calamine reads the values, and the XML tells what it cannot:
merged cells, errors, formulas with no saved value, percentages and an id's leading zeros."""

import datetime
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from gpu_vrp.errors import InputError
from gpu_vrp.reading.files.books import Merged, check_size
from gpu_vrp.reading.files.cells import Cell, Unsaved, drop_trailing_blanks, tidy
from gpu_vrp.reading.files.number_formats import clock_text, percentage

_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)
_DURATION = re.compile(r"(-?)PT(\d+)H(\d+)M([\d.]+)S")  # calamine leaves those outside a day so


@dataclass
class _Survey:
    """Of one sheet, so far."""

    next_row: int = 0
    height: int = 0
    width: int = 0
    merged: list[Merged] = field(default_factory=list)
    shown: list[tuple[range, range, str]] = field(default_factory=list)  # rows, columns and text


class OdsBook:
    def __init__(self, archive: ZipFile, data: bytes, file: str):
        if b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise InputError(f"{file}: has a password. Save a copy without one.")
        self.surveys = dict(_survey_sheets(archive, file))  # first: calamine has no limit of size
        try:
            self.book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        except CalamineError as error:
            raise ValueError(error) from None
        sheets = self.book.sheets_metadata
        self.shows = {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets}

    def read(self, name: str) -> tuple[list[list[Cell]], list[Merged]]:
        survey = self.surveys[name]
        values = self.book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        values += [[]] * (survey.height - len(values))
        rows = [[*map(_cell, row), *[""] * (survey.width - len(row))] for row in values]
        for numbers, columns, text in survey.shown:
            for number, column in product(numbers, columns):
                rows[number][column] = text
        return list(map(drop_trailing_blanks, rows)), survey.merged


def _cell(value: object) -> Cell:
    if isinstance(value, str) and (match := _DURATION.fullmatch(value)):
        hours, minutes, seconds = map(float, match.groups()[1:])
        return clock_text((-1 if match[1] else 1) * (3600 * hours + 60 * minutes + seconds))
    if isinstance(value, datetime.timedelta):
        return clock_text(value.total_seconds())
    if isinstance(value, datetime.time):
        return clock_text(3600 * value.hour + 60 * value.minute + value.second + _part(value))
    if isinstance(value, datetime.datetime):
        return str(value.replace(microsecond=0) + datetime.timedelta(seconds=round(_part(value))))
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return float(str(value)) if is_number else tidy(str(value))


def _part(moment: datetime.time | datetime.datetime) -> float:
    """Of a second."""
    return moment.microsecond / 1e6


def _survey_sheets(archive: ZipFile, file: str) -> Iterator[tuple[str, _Survey]]:
    survey, cells = _Survey(), 0
    with archive.open("content.xml") as stream:
        for _, element in ElementTree.iterparse(stream):
            if element.tag == _TABLE + "table-row":
                _survey_row(element, survey)
                element.clear()
            elif element.tag == _TABLE + "table":
                name, cells = element.get(_TABLE + "name", ""), cells + survey.height * survey.width
                check_size(survey.height, cells, file, name)
                yield name, survey
                survey = _Survey()


def _survey_row(row: Element, survey: _Survey) -> None:
    rows, columns = _stretch(survey.next_row, row, "rows-repeated"), range(0)
    survey.next_row = rows.stop
    for cell in row:
        columns = _stretch(columns.stop, cell, "columns-repeated")
        if not (len(cell) or cell.get(_OFFICE + "value-type") or cell.get(_TABLE + "formula")):
            continue
        survey.height, survey.width = rows.stop, max(survey.width, columns.stop)
        tall = _stretch(rows.start, cell, "rows-spanned")
        wide = _stretch(columns.start, cell, "columns-spanned")
        if len(tall) * len(wide) > 1:
            survey.merged.append(Merged(tall, wide))
        if text := _shown(cell):
            survey.shown.append((rows, columns, text))


def _stretch(start: int, element: Element, count: str) -> range:
    return range(start, start + max(int(element.get(f"{_TABLE}number-{count}", 1)), 1))


def _shown(cell: Element) -> str | None:
    """The cell's text, where calamine's value says something else."""
    kind, formula = cell.get(_OFFICE + "value-type"), cell.get(_TABLE + "formula")
    text = cell.findtext(_TEXT + "p")
    if kind == "percentage":
        return percentage(cell.attrib[_OFFICE + "value"])
    if formula and kind is None and text is None:
        return Unsaved(formula.removeprefix("of:"))
    if kind == "date" and ":" in (text or "") and "T" not in cell.attrib[_OFFICE + "date-value"]:
        return f"{cell.attrib[_OFFICE + 'date-value']} 00:00:00"  # midnight, and no date alone
    is_error = formula and text and text.startswith(("#", "Err:"))
    return text if is_error or (kind == "float" and re.fullmatch(r"0\d+", text or "")) else None
