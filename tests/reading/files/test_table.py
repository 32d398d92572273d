import datetime

import openpyxl
import pytest

from gpu_vrp import InputError
from gpu_vrp.reading.files.cells import Unsaved
from gpu_vrp.reading.files.table import read_table
from tests.sheets import write


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("utf-8-sig", "Café 北京"),
        ("utf-16", "Café 北京"),
        ("utf-16-le", "Café"),
        ("utf-16-be", "Café"),
        ("utf-32", "Café"),
        ("cp1252", "Bäckerei Süd à Besançon"),
        ("cp1251", "Молочный магазин на углу улицы"),
        ("cp932", "駅前のパン屋さん"),
        ("cp932", "本店スーパー"),
        ("cp949", "서울 우유 대리점"),
        ("gb18030", "北京市朝阳区的牛奶商店"),
    ],
)
def test_encodings(tmp_path, encoding, names):
    table = read_table(write(tmp_path, "t.csv", f"id,name\n1,{names}\n".encode(encoding)))
    assert table.rows == [["id", "name"], ["1", names]]
    assert [encoding in note for note in table.notes] == [True] * ("utf" not in encoding)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", "仓库 家乐福 便利店 冷库"),
        ("gbk", "永辉超市"),
        ("gbk", "北京 客户 成都"),
        ("cp949", "물류센터 이마트"),
        ("cp949", "맛있는 꽃집 햇살마트 물류센터 강남점 서울우유"),
        ("cp950", "倉庫 全聯 信義店"),
        ("cp932", "倉庫 渋谷店 さくら食堂"),
        ("cp1251", "Склад Магнит"),
        ("cp1250", "Łódź Wrocław Gdańsk Żabka"),
        ("cp1250", "Plzeň Příbram Děčín Dvořák"),
        ("cp1253", "Αποθήκη Αθήνα"),
        ("cp1254", "Kadıköy Fırın Beşiktaş"),  # noqa: RUF001
        ("cp1255", "מחסן חיפה ירושלים מאפייה"),
        ("cp1256", "مستودع القاهرة"),
        ("cp1257", "Rīga Liepāja Jēkabpils Cēsis"),
        ("cp874", "คลังสินค้า ตลาด"),
        ("cp1252", "Tromsø Marché Größe"),
        ("cp1252", "Århus Næstved Køge Brøndby Hillerød"),
        ("cp1252", "Conceição São Guimarães Évora Setúbal"),
        ("cp1252", "Forlì Cantù Caffè Libertà 52°31' 4€ L’Aquila"),  # noqa: RUF001
        ("cp1252", "Hämeenlinna Jyväskylä Töölö Ähtäri"),
        ("cp1252", "Logroño Cádiz León Almería Nº5"),
        ("cp1252", "Crèmerie Hôtel Pâtisserie Châtelet Cœur Noël"),
    ],
)
def test_a_few_names_tell_the_code_page(tmp_path, encoding, names):
    text = "id,name\n" + "".join(f"1,{name}\n" for name in names.split())
    rows = read_table(write(tmp_path, "t.csv", text.encode(encoding))).rows
    assert [name for _, name in rows[1:]] == names.split()


def test_a_stated_encoding_is_used(tmp_path):
    path = write(tmp_path, "t.csv", "1,Plzeň".encode("cp1250"))
    assert read_table(path, encoding="cp1250").rows == [["1", "Plzeň"]]


def test_a_stray_byte_in_utf8_is_a_western_letter(tmp_path):
    path = write(tmp_path, "t.csv", "Café,Bäckerei Süd,".encode() + b"\xeb")
    assert read_table(path).rows == [["Café", "Bäckerei Süd", "ë"]]


def test_quotes_and_spaces(tmp_path):
    text = 'a, "b, c" ,d\r\n\r\n="007","two\nlines",\xa05" pipe,,\r\n'
    rows = read_table(write(tmp_path, "t.csv", text)).rows
    assert rows == [["a", "b, c", "d"], [], ["007", "two\nlines", '5" pipe']]


def test_workbook_cells_are_what_they_show(tmp_path):
    book = openpyxl.Workbook()
    times = [datetime.time(6, 50), datetime.timedelta(hours=25), datetime.datetime(2025, 3, 4, 6)]
    book.active.append([7, 0.85, 2.5, None, "=1+1", *times])
    book.active["A1"].number_format, book.active["B1"].number_format = "000", "0%"
    book.save(tmp_path / "t.xlsx")
    (row,) = read_table(tmp_path / "t.xlsx").rows
    assert row == ["007", "85%", 2.5, "", "=1+1", "06:50:00", "25:00:00", "2025-03-04 06:00:00"]
    assert isinstance(row[4], Unsaved)


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        ('a,b,c,d\n1,"open,3,4\n5,6,7,8\n', {}, 'row 2: a cell opens with "'),
        (b"\xd0\xcf\x11\xe0....", {}, "cannot be read as a workbook"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), {}, "has a password"),
        ("<html><table><tr><td>id</td></tr></table>", {}, "is a web page"),
        (b"PK\x03\x04....", {}, "cannot be read as a workbook"),
        (b"\x89PNG\r\n\x00\x01\x02", {}, "not a text file"),
        ("a,b", {"encoding": "klingon"}, "encoding klingon is not known"),
        ({"Monday": [[1]], "Tuesday": [[2]]}, {}, "has the sheets Monday, Tuesday"),
        ({"Monday": [[1]]}, {"sheet": "Mondy"}, "no sheet Mondy. Did you mean Monday"),
    ],
    ids=range(9),
)
def test_refusals(tmp_path, content, keys, message):
    with pytest.raises(InputError, match=message):
        read_table(write(tmp_path, "table", content), **keys)
