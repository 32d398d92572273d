"""A commented config for an order sheet: what was recognised, and what its owner must supply."""

import json
import os
from contextlib import suppress
from pathlib import Path

import numpy as np
import yaml

from gpu_vrp.errors import InputError
from gpu_vrp.model import limits
from gpu_vrp.model.keys import KEYS, PRESETS, TYPE_KEYS, Key
from gpu_vrp.reading.config import Config
from gpu_vrp.reading.config.model_section import spellings
from gpu_vrp.reading.config.schema import Columns, Depot
from gpu_vrp.reading.precedence import missing_keys
from gpu_vrp.reading.sheet import layout
from gpu_vrp.reading.sheet.coordinates import settle_degrees
from gpu_vrp.reading.sheet.depot_rows import marked_rows
from gpu_vrp.reading.sheet.depots import depot_in_columns, find_depot
from gpu_vrp.reading.sheet.goods import skills_in
from gpu_vrp.reading.sheet.orders import open_orders
from gpu_vrp.reading.sheet.sheet import Sheet
from gpu_vrp.reading.sheet.suspects import suspects
from gpu_vrp.reading.sheet.titles import PLACE, field_of

_COLUMNS = {
    "id": "each order's own id",
    "lat": "latitude in degrees; or write x and y in place of lat and lon",
    "lon": "longitude in degrees",
    "demand": "the weight or the quantity",
    "ready": "when the window starts; or write window, if one cell holds both ends",
    "due": "when the window ends",
}


def config_template(config: Config, folder: Path) -> tuple[str, list[str]]:
    """The text of a config that will stand in `folder`, and the keys that it leaves blank."""
    sheet = open_orders(config)
    sheet.real_units = sheet.real_units or not {"x", "y"} <= sheet.cells.keys()
    with suppress(InputError):  # the run will ask
        settle_degrees(sheet)
    sections = {"columns": _columns(sheet), "depot": _depot(sheet), "model": _model(sheet)}
    if "requires" in sheet.cells and (skills := _skills(sheet)):
        sections["model"].append(("skills", _list(skills), "what every vehicle offers"))
    lines = [
        "# Fill in the blank values, and remove the # before any other line that you want.",
        f"instance: {_scalar(_relative(Path(config.instance), folder))}",
        *([f"sheet: {_scalar(config.sheet)}"] if config.sheet else []),
        _line("# distances", "roads.csv", "road distances; without them, straight lines"),
        _line("# durations", "minutes.csv", "travel times; either may be an OSRM table.json"),
        _line("# roads", "http://127.0.0.1:5000", "or your OSRM server, for both"),
    ]
    blanks = []
    for section, entries in sections.items():
        lines += ["", f"{section}:", *(_line(f"  {key}", *rest) for key, *rest in entries)]
        blanks += [f"{section}.{key}" for key, value, _ in entries if not value and key[0] != "#"]
    lines += ["", *_fleet(sheet)]
    lines += ["", "search:", _line("  time_limit", "20", "seconds"), ""]
    return "\n".join(lines), blanks


def _columns(sheet: Sheet) -> list[tuple[str, str, str]]:
    header, entries = sheet.header, []
    for field, column in sorted(header.columns.items(), key=lambda item: item[1]):
        title = header.title(column)
        by_position = header.label(column) != title or not title.isprintable()
        if field in Columns.model_fields:
            entries.append((field, str(column + 1) if by_position else _scalar(title), ""))
    covered = {*header.columns, *header.faults}
    covered |= {"lat", "lon"} if {"x", "y"} <= covered else set()
    covered |= {"ready", "due"} if "window" in covered else set()
    entries += [
        (field, "", fault.partition(". Choose")[0]) for field, fault in header.faults.items()
    ]
    entries += [(field, "", meaning) for field, meaning in _COLUMNS.items() if field not in covered]
    asked = {field: (header.label(column), what) for column, field, what in suspects(sheet)}
    if "service" in asked:
        entries.append(("service", "", f"how long a stop takes: {asked['service'][0]}, or none"))
    elif "service" not in covered:
        entries.append(("# service", "", "how long a stop takes, if a column holds it"))
    if "ignore" in asked:
        entries.append(("ignore", "", "{} {} If not, name it here.".format(*asked["ignore"])))
    if unused := ", ".join(map(header.label, layout.unused_columns(sheet))):
        entries.append(("# not used", unused, ""))
    return entries


def _depot(sheet: Sheet) -> list[tuple[str, str, str]]:
    hours = ("06:00", "14:00") if sheet.real_units else ("0", "240")
    entries = [
        ("# ready", hours[0], "when vehicles may first leave"),
        ("# due", hours[1], "when they must be back"),
    ]
    if (depot := find_depot(sheet, "depot", Depot(), marked_rows(sheet))) is not None:
        return [("# in the sheet", f"row {sheet.rows[depot]}", ""), *entries]
    if not depot_in_columns(sheet).keys().isdisjoint(PLACE):
        return [("# in the sheet", "each row gives its place", ""), *entries]
    first, second = ("x", "y") if "x" in sheet.cells else ("lat", "lon")
    return [
        (first, "", "where the vehicles start; leave blank if a row has the id depot"),
        (second, "", ""),
        ("# id", "A17", "or else the id of the depot's row"),
        *entries,
    ]


def _model(sheet: Sheet) -> list[tuple[str, str, str]]:
    fields = {"half_life": "decay_rate", "latest": "late_tolerance"}
    stated = {fields.get(f, f): np.ones(1) for f, cells in sheet.cells.items() if any(cells)}
    if not sheet.real_units:
        preset = PRESETS["perishable"].items()
        return [("# the sheet has no units", "these are the values of the preset", "")] + [
            (f"# {key}", str(value), "")
            for key, value in preset
            if key not in (*stated, "service_times")
        ]
    missing = missing_keys(stated, timed=False)
    entries = [(key, "", f"such as {KEYS[key].example}: {KEYS[key].phrase}") for key in missing]
    return entries + [
        _offer(name, key)
        for name, key in KEYS.items()
        if key.example and name not in (*stated, *missing)
    ]


def _skills(sheet: Sheet) -> list[str]:
    """Those of `requires`, or of a column that will count as it once there is a fleet."""
    header = sheet.header
    unused = [c for c in layout.unused_columns(sheet) if field_of(header.titles[c]) == "requires"]
    below = [cell for column in unused for cell in sheet.cells_below(column)]
    cells = dict.fromkeys(sheet.cells.get("requires", below))
    return list(spellings(skill for cell in cells for skill in skills_in(cell, {})).values())


def _loads(sheet: Sheet) -> list[str]:
    """The titles that could be the demand as well, but for the likeliest."""
    titles = [sheet.header.titles[column] for column in layout.unused_columns(sheet)]
    loads = [t for t in dict.fromkeys(titles) if field_of(t) == "demand" and t.isprintable()]
    return loads["demand" in sheet.header.faults :][: limits.LOADS - 1]


def _fleet(sheet: Sheet) -> list[str]:
    """Two types, as comments."""
    loads, skills = _loads(sheet), _skills(sheet)

    def capacity(demand: str, other: str) -> tuple[str, str, str]:
        each = ", ".join([f"demand: {demand}", *(f"{_item(load)}: {other}" for load in loads)])
        return "capacity", f"{{{each}}}" if loads else demand, "in the units of the sheet"

    def offer(name: str, unitless: str = "") -> tuple[str, str, str]:
        key = TYPE_KEYS[name]
        return name, key.example if sheet.real_units else unitless or key.example, key.phrase

    chilled = [("count", "2", "or unlimited"), capacity("800", "100"), offer("decay_factor")]
    wage = offer("duration_cost", "0.4")
    chilled += [("fixed_cost", "90", "for the day, however many trips it makes"), wage]
    chilled += [offer("max_trips"), offer("reload_time", "5")]
    van = [("count", "unlimited", ""), capacity("500", "60"), (*wage[:2], "")]
    if skills:
        chilled.append(("skills", _list(skills), TYPE_KEYS["skills"].phrase))
        van.append(("skills", "[]", ""))
    lines = [_line("# fleet", "", "in place of model.vehicles; a key left out is the model's")]
    for name, entries in (("chilled", chilled), ("van", van)):
        lines.append(f"#   - name: {name}")
        lines += [_line(f"#     {key}", *rest) for key, *rest in entries]
    return lines


def _list(names: list[str]) -> str:
    return f"[{', '.join(map(_item, names))}]"


def _item(text: str) -> str:
    """Text as it can stand between brackets."""
    is_plain = text.replace(" ", "").isalpha() and _scalar(text) == text
    return text if is_plain else json.dumps(text, ensure_ascii=False)


def _offer(name: str, key: Key) -> tuple[str, str, str]:
    return f"# {name}", key.example, key.phrase + f"; without it, {key.unset}" * bool(key.unset)


def _line(key: str, value: str, comment: str) -> str:
    printable = "".join(filter(str.isprintable, f"{key}: {value}".rstrip()))
    return f"{printable:<28}  # {comment}" if comment else printable


def _scalar(text: str) -> str:
    style = '"' if text[:1].isdigit() or not text.isprintable() else None
    return yaml.safe_dump(text, allow_unicode=True, width=2**20, default_style=style).split("\n")[0]


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()
