"""One sheet reads the same from each kind of workbook."""

import zipfile

import openpyxl
import pytest
import xlwt

from gpu_vrp import InputError
from gpu_vrp.reading.files.cells import Unsaved
from gpu_vrp.reading.files.table import read_table
from tests.sheets import load_sheet

# Each cell's value and format in Excel, its kind and value in OpenDocument, and how it is read.
CELLS = [
    (7, "000", "float", "7", "007"),
    (0.02, "0%", "percentage", "0.02", "2%"),
    (2.5, "General", "float", "2.5", 2.5),
    (410 / 1440, "h:mm", "time", "PT06H50M00S", "06:50:00"),
    (25 / 24, "[h]:mm", "time", "PT25H00M00S", "25:00:00"),
    (-15 / 1440, "h:mm", "time", "-PT00H15M00S", "-00:15:00"),
    (45720.25, "d/m/yy h:mm", "date", "2025-03-04T05:59:59.999", "2025-03-04 06:00:00"),
    (45720, "d/m/yy h:mm", "date", "2025-03-04", "2025-03-04 00:00:00"),
    (45720, "d/m/yy", "date", "2025-03-04", "2025-03-04"),
]
# Below them: a cell over two columns, an error, and a cell over three rows, of which one is blank.
ROWS = [[], ["", *(cell[-1] for cell in CELLS)], ["wide", "wide", "#N/A"], ["tall", "a"]]
ROWS += [[], ["tall", "b"]]


def xlsx(path):
    book = openpyxl.Workbook()
    for column, (value, code, *_) in enumerate(CELLS, start=2):
        book.active.cell(2, column, value).number_format = code
    for place, text in {"A3": "wide", "C3": "#N/A", "A4": "tall", "B4": "a", "B6": "b"}.items():
        book.active[place] = text
    book.active.merge_cells("A3:B3")
    book.active.merge_cells("A4:A6")
    book.create_sheet("Hidden").append([1])
    book["Hidden"].sheet_state = "hidden"
    book.save(path)


def xls(path):
    book = xlwt.Workbook()
    sheet, hidden = book.add_sheet("Sheet"), book.add_sheet("Hidden")
    for column, (value, code, *_) in enumerate(CELLS, start=1):
        sheet.write(1, column, value, xlwt.easyxf(num_format_str=code))
    sheet.write_merge(2, 2, 0, 1, "wide")
    sheet.row(2).set_cell_error(2, "#N/A!")
    sheet.write_merge(3, 5, 0, 0, "tall")
    sheet.write(3, 1, "a")
    sheet.write(5, 1, "b")
    hidden.write(0, 0, 1)
    hidden.visibility = 1
    book.save(path)


def cell(text, keys="", kind="string"):
    start = f'<table:table-cell office:value-type="{kind}" {keys}>'
    return f"{start}<text:p>{text}</text:p></table:table-cell>"


def row(*cells, times=1):
    start = f'<table:table-row table:number-rows-repeated="{times}">'
    return f"{start}{''.join(cells)}</table:table-row>"


def blank(times=1):
    return f'<table:table-cell table:number-columns-repeated="{times}"/>'


def write_ods(path, *rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:automatic-styles>"
            '<style:style style:name="off" style:family="table">'
            '<style:table-properties table:display="false"/></style:style>'
            "</office:automatic-styles><office:body><office:spreadsheet>"
            f'<table:table table:name="Sheet">{"".join(rows)}</table:table>'
            f'<table:table table:name="Hidden" table:style-name="off">{row(cell(1))}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def ods(path):
    keys = {"time": "time-value", "date": "date-value"}
    typed = [
        cell(shown, f'office:{keys.get(kind, "value")}="{value}"', kind)
        for _, _, kind, value, shown in CELLS
    ]
    covered = "<table:covered-table-cell/>"
    error = cell("#N/A", 'table:formula="of:=NA()" office:string-value=""')
    write_ods(
        path,
        row(blank(16384)),
        row(blank(), *typed),
        row(cell("wide", 'table:number-columns-spanned="2"'), covered, error),
        row(cell("tall", 'table:number-rows-spanned="3"'), cell("a")),
        row(covered),
        row(covered, cell("b")),
        row(blank(16384), times=1_048_570),
    )


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_cells_are_what_they_show(tmp_path, save):
    save(tmp_path / "book")
    table = read_table(tmp_path / "book")
    assert table.rows == ROWS
    assert table.notes == ("A cell that is merged over several rows counts for each: rows 4 to 6.",)
    assert len(read_table(tmp_path / "book", sheet="hidden").rows) == 1


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_a_workbook_that_is_cut_short(tmp_path, save):
    save(path := tmp_path / "book")
    path.write_bytes(path.read_bytes()[:700])
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        read_table(path)


def test_an_open_document_formula_with_no_saved_value(tmp_path):
    path = write_ods(tmp_path / "t.ods", row(cell(1), '<table:table-cell table:formula="of:=2"/>'))
    assert isinstance(read_table(path).rows[0][1], Unsaved)


def test_an_open_document_with_a_cell_far_out(tmp_path):
    rows = row(cell("a")), row(blank(), times=1_000_000), row(blank(16000), cell("b"))
    with pytest.raises(InputError, match="more than 10,000,000 cells"):
        read_table(write_ods(tmp_path / "t.ods", *rows))


def test_orders_share_a_merged_window(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["id", "lat", "lon", "demand", "ready", "due"])
    book.active.append(["depot", 48.2, 11.5, 0, "05:00", "14:00"])
    book.active.append([1, 48.25, 11.52, 50, "07:00", "08:00"])
    book.active.append([2, 48.18, 11.55, 30])
    book.active.merge_cells("E3:E4")
    book.active.merge_cells("F3:F4")
    book.save(tmp_path / "t.xlsx")
    problem = load_sheet(tmp_path, (tmp_path / "t.xlsx").read_bytes())
    assert (problem.ready.tolist(), problem.due.tolist()) == ([300, 420, 420], [840, 480, 480])
