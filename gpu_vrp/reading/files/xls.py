"""Excel's old .xls workbooks.

xlrd reads them because calamine gives #N/A as a blank cell, -0:15 as 23:45 and 2% as 0.02.
"""

import io
from functools import cache

import xlrd

from gpu_vrp.errors import InputError
from gpu_vrp.reading.files.books import Merged, check_size
from gpu_vrp.reading.files.cells import Cell, drop_trailing_blanks, text_of, tidy
from gpu_vrp.reading.files.number_formats import BUILT_IN, Shown, shown_by


class XlsBook:
    def __init__(self, data: bytes, file: str):
        self.file = file
        try:
            self.book = xlrd.open_workbook(
                file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
            )
        except Exception as error:  # of many kinds, where a file is damaged
            if "encrypted" in str(error) or "EncryptedPackage".encode("utf-16-le") in data:
                raise InputError(f"{file}: has a password. Save a copy without one.") from None
            raise ValueError(error) from None
        self.shows = {sheet.name: not sheet.visibility for sheet in self.book.sheets()}
        self._shown = cache(self._format)

    def read(self, name: str) -> tuple[list[list[Cell]], list[Merged]]:
        sheet = self.book.sheet_by_name(name)
        check_size(sheet.nrows, sum(map(sheet.row_len, range(sheet.nrows))), self.file, name)
        rows = [drop_trailing_blanks(list(map(self._cell, row))) for row in sheet.get_rows()]
        return rows, [Merged(range(*area[:2]), range(*area[2:])) for area in sheet.merged_cells]

    def _cell(self, cell: xlrd.sheet.Cell) -> Cell:
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return self._shown(cell.xf_index)(text_of(cell.value))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        return str(bool(cell.value)) if cell.ctype == xlrd.XL_CELL_BOOLEAN else tidy(cell.value)

    def _format(self, style: int) -> Shown:
        key = self.book.xf_list[style].format_key
        code = getattr(self.book.format_map.get(key), "format_str", None)
        return shown_by(code or BUILT_IN.get(key, ""), is_1904=bool(self.book.datemode))
