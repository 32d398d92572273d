"""Workbooks as other programs write them."""

import datetime
import zipfile

import pytest
import xlsxwriter

from gpu_vrp import InputError
from gpu_vrp.reading.files import xlsx
from gpu_vrp.reading.files.table import read_table

STRICT = "http://purl.oclc.org/ooxml"


def minimal(path, rows, spelled=str):
    """Strict, with prefixed tags, absolute paths, and no styles or shared strings."""
    link = '<Relationships><Relationship Id="a" Type="x/{}" Target="/{}"/></Relationships>'
    spaces = f'xmlns:x="{STRICT}/spreadsheetml/main" xmlns:r="{STRICT}/relationships"'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("_rels/.rels", link.format("officeDocument", "b/book.xml"))
        archive.writestr(spelled("b/_rels/book.xml.rels"), link.format("worksheet", "one.xml"))
        sheets = '<x:sheets><x:sheet name="One" r:id="a"/></x:sheets>'
        archive.writestr("b/book.xml", f"<x:workbook {spaces}>{sheets}</x:workbook>")
        rows = f"<sheetData>{rows}</sheetData>".replace("<", "<x:").replace("<x:/", "</x:")
        archive.writestr(spelled("one.xml"), f"<x:worksheet {spaces}>{rows}</x:worksheet>")
    return path


@pytest.mark.parametrize("chunk", [7, 2**14])
def test_cells_without_places_and_every_kind_of_cell(tmp_path, monkeypatch, chunk):
    monkeypatch.setattr(xlsx, "_CHUNK", chunk)
    rows = (
        '<row><c><v>1.5</v></c><c/><c t="inlineStr"><is><t>東京</t><rPh><t>トウ</t></rPh></is></c>'
        '</row><row r="3"><c r="B3" t="d"><v>2025-03-04T06:00:00</v></c><c t="e"><v>#REF!</v></c>'
        '<c t="str"><f>A9</f><v/></c><c t="b"><v>1</v></c><c><v>12345678901234567</v></c></row>'
    )
    assert read_table(minimal(tmp_path / "t.xlsx", rows)).rows == [
        [1.5, "", "東京"],
        [],
        ["", "2025-03-04T06:00:00", "#REF!", "", "True", "12345678901234567"],
    ]


@pytest.mark.parametrize("spelled", [str.upper, lambda name: name.replace("/", "\\")])
def test_part_names_escapes_and_booleans(tmp_path, spelled):
    rows = (
        '<row><c t="inlineStr"><is><t>Caf_x00e9_ _x5317__xD83E__xDD5B_ _x005F_x0041_</t></is></c>'
        '<c t="str"><v>a_x0020_b</v></c><c t="b"><v>true</v></c><c t="b"><v>false</v></c></row>'
    )
    table = read_table(minimal(tmp_path / "t.xlsx", rows, spelled))
    assert table.rows == [["Café 北🥛 _x0041_", "a b", "True", "False"]]


@pytest.mark.parametrize("date_1904", [False, True])
def test_formats_rich_text_and_hidden_sheets(tmp_path, date_1904):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx", {"date_1904": date_1904}) as book:
        sheet = book.add_worksheet()
        cells = [
            (datetime.datetime(2025, 3, 4, 6), "dd/mm/yyyy\\ hh:mm"),
            (0.25, "[$-409]h:mm AM/PM;@"),
            (1.25, 20),
            (5, '0 "min"'),
            (5, "[Red]0.0\\ \\h;General"),
        ]
        for column, (value, shown) in enumerate(cells):
            sheet.write(0, column, value, book.add_format({"num_format": shown}))
        sheet.write_rich_string("AB2", "Corner ", book.add_format({"bold": True}), "shop")
        sheet.write("AC2", "two\r\nlines")
        lookup = book.add_worksheet()
        lookup.write("A1", "not orders")
        lookup.hide()
    first, second = read_table(tmp_path / "t.xlsx").rows
    assert first == ["2025-03-04 06:00:00", "06:00:00", "30:00:00", 5, 5]
    assert second == [""] * 27 + ["Corner shop", "two\r\nlines"]


@pytest.mark.parametrize(
    "rows",
    ['<row><c t="s"><v>9</v></c></row>', '<row><c r="ZZZZZZZ1"/></row>', "<row>"],
    ids=range(3),
)
def test_damage_is_said(tmp_path, rows):
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        read_table(minimal(tmp_path / "t.xlsx", rows))
