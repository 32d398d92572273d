"""The questions that a header leaves open: a field with no column, or a column that may matter."""

import re

from gpu_vrp.errors import InputError
from gpu_vrp.model.wording import listed
from gpu_vrp.reading.sheet.clock_times import mentions_window
from gpu_vrp.reading.sheet.glossary import english
from gpu_vrp.reading.sheet.header import Header
from gpu_vrp.reading.sheet.sheet import Sheet
from gpu_vrp.reading.sheet.suspects import suspects
from gpu_vrp.reading.sheet.titles import WHOLE_LOAD, stated_unit, words_of

_LOAD = re.compile("demand|weight|quantity|qty")


def check_header(sheet: Sheet) -> None:
    header, config = sheet.header, sheet.config
    faults = list(dict.fromkeys(header.faults.values()))
    known = header.columns.keys() | header.faults.keys()
    if not ({"lat", "lon"} <= known or {"x", "y"} <= known or config.has_roads):
        faults.append("no columns hold lat and lon, or x and y.")
    if known.isdisjoint(("ready", "due", "window")) and (row := _heading_with_window(sheet)):
        faults.append(
            f"row {row} gives a window to the orders below it. Write it in a column called "
            "window, or set `columns: {window: none}`."
        )
    if "demand" not in known and config.columns.demand is None:
        faults.append(f"no column holds the demand.{_offer_sum(header)}")
    asked = list(suspects(sheet))
    faults += [
        f"the column {header.label(column)} {question} If not, set "
        f"`columns: {{ignore: [{header.reference(column)}]}}`."
        for column, _, question in asked
    ]
    if len(ends := [header.reference(s.column) for s in asked if s.field == "ready"]) == 2:
        faults.append("`columns: {{ready: {}, due: {}}}` reads the two as a window.".format(*ends))
    if faults:
        raise InputError(
            listed(f"{sheet.table.where}: its columns are not clear:", faults)
            + f"\nThe header is: {', '.join(header.titles[:40])[:1000] or 'missing'}."
            + "\nName them under `columns:` in a config. `gpu-vrp init` writes one for a sheet."
        )


def _heading_with_window(sheet: Sheet) -> int | None:
    if sheet.config.columns.model_fields_set & {"ready", "due", "window"}:
        return None
    others = sorted(set(range(sheet.header.end + 1, sheet.rows[-1])) - set(sheet.rows))
    return next((n for n in others if any(map(mentions_window, sheet.table.rows[n - 1]))), None)


def _offer_sum(header: Header) -> str:
    titles = {column: header.full_title(column) for column in header.free_columns()}
    weights = [c for c, t in titles.items() if stated_unit(t, "demand") or _LOAD.search(english(t))]
    weights = [column for column in weights if WHOLE_LOAD.isdisjoint(words_of(titles[column]))]
    columns = ", ".join(map(header.reference, weights[:10]))
    return f" `columns: {{demand: [{columns}]}}` adds up several." * (len(weights) > 1)
