"""Small order sheets, written to a folder and loaded."""

import numpy as np
import openpyxl
import pytest
import yaml

from gpu_vrp import InputError, load
from gpu_vrp.reading.instance import DOUBT

FLEET = {"capacity": 900, "speed": "30 km/h", "fixed_cost": 40, "distance_cost": "0.5/km"}
GOODS = {"unit_value": 2, "decay_rate": "0.03/h"}

CLEAN = """\
id,name,lat,lon,demand,ready,due,service
007,Café Süd,52.0975,5.131,0.4,06:50,07:50,5
depot,Dairy,52.1125,5.06,0,05:00,18:00,0
A2,Corner shop,52.0905,5.099,1250.5,13:00,14:30,7.5
"""


def write(folder, name, content):
    """Text, bytes, or a workbook as {sheet: rows}."""
    path = folder / name
    if isinstance(content, dict):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in content.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(path)
    else:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def load_sheet(folder, content, *, model=FLEET | GOODS, **config):
    name = "orders.xlsx" if isinstance(content, dict) else "orders.csv"
    write(folder, name, content)
    text = yaml.safe_dump({"instance": name, "model": model, **config})
    return load(write(folder, "config.yaml", text))


def refusal(folder, content, **config):
    with pytest.raises(InputError) as caught:
        load_sheet(folder, content, **config)
    return str(caught.value)


def with_columns(header, *rows, depot=""):
    """A sheet in real units whose orders differ only in the given cells."""
    lines = [f"id,lat,lon,demand,{header}", f"depot,52,5,0,{depot}"]
    lines += [f"{number},52.1,5.1,1,{row}" for number, row in enumerate(rows, start=1)]
    return "\n".join(lines)


def said(problem):
    return "\n".join(problem.notes)


def doubts(problem):
    return "\n".join(note for note in problem.notes if note.startswith(DOUBT))


def windows(problem):
    return list(zip(problem.ready.tolist(), problem.due.tolist(), strict=True))[1:]


def assert_same(problem, expected):
    for key, value in vars(expected).items():
        if key not in ("name", "notes"):
            np.testing.assert_equal(getattr(problem, key), value, err_msg=key)
