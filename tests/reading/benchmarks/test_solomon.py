import pytest

from gpu_vrp import InputError, load
from tests.sheets import assert_same, write

TINY = """\
TINY

VEHICLE
NUMBER     CAPACITY
  3         200

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE TIME

    0      0      0      0      0    230      0
    1      1.5    2      0.5   10.25  40     10
    2      6      8     30     50     90      9.5
"""


def read(folder, text):
    return load(write(folder, "tiny.txt", text), preset="vrptw")


def test_decimals_are_kept(tmp_path):
    problem = read(tmp_path, TINY)
    assert (problem.vehicles, problem.capacity, problem.ids) == (3, 200, ("0", "1", "2"))
    assert problem.distance[0].tolist() == [0, 2.5, 10]
    assert (problem.demand[1], problem.ready[1], problem.service[2]) == (0.5, 10.25, 9.5)


@pytest.mark.parametrize(
    "text",
    [
        TINY.replace("\n", "\r\n"),
        "\n".join("\t".join(line.split()) for line in TINY.split("\n")),
        TINY.replace("200", "200.0"),
        TINY.removeprefix("TINY\n"),
        TINY.replace("TINY", "101"),
        TINY.replace("NUMBER     CAPACITY\n  3         200", "NUMBER 3\nCAPACITY 200"),
        "3 200\n" + TINY.partition("TIME\n")[2],
        TINY.replace("\n    2", "\n3").replace("\n    1", "\n2").replace("\n    0", "\n1"),
        TINY.encode("utf-16"),
    ],
    ids=range(9),
)
def test_other_spellings(tmp_path, text):
    assert_same(read(tmp_path, text), read(tmp_path, TINY))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("9.5", "", "line 12: expected 7 numbers"),
        ("9.5", "nan", "line 12: 'nan' is not a number"),
        ("    2      6", "    1      6", "line 12: customer 1 stands twice"),
        ("  3 ", "  2.5 ", "line 5: the number of vehicles is 2.5"),
        ("    0      0      0      0      0    230      0\n", "", "the depot is missing"),
        ("230      0", "230 0 0 0", "pickup-and-delivery"),
        (" 40 ", " 4 ", "the window of 1 ends at 4"),
    ],
)
def test_faults(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, TINY.replace(old, new))
