"""Windows that lie weeks apart, or all outside the depot's hours."""

import math

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.model.units import DAY
from gpu_vrp.model.wording import clock
from gpu_vrp.reading.instance import Instance
from gpu_vrp.reading.sheet.sheet import Sheet

_LONG, _WEEK = 2 * DAY, 7 * DAY
_LONGEST = 27 * DAY  # a slip in the month moves a date by 28 days or more


def check_horizon(sheet: Sheet, instance: Instance) -> None:
    _check_span(sheet, instance)
    _check_hours(sheet, instance)


def _check_span(sheet: Sheet, instance: Instance) -> None:
    """By the windows' starts, as a late end asks for nothing."""
    has_start, has_end = (np.array([c != "" for c in sheet.column(n)]) for n in ("ready", "due"))
    times = np.where(has_start, instance.ready, instance.due)
    stated = (has_start | (has_end & sheet.is_order)) & np.isfinite(times)
    if not stated.any():
        return
    horizon, span = sheet.config.extent("horizon"), np.ptp(times[stated])
    allow = f"`horizon: {math.ceil(span / DAY)} days`"
    apart = f"the windows lie up to {span / DAY:,.1f} days apart"
    unit = "set units.times, " * any(end in sheet.units_used for end in ("ready", "due"))
    is_daily = not unit and span < _WEEK and (np.diff(np.sort(times[stated])) <= _LONG).all()
    if span > (limit := _LONGEST if horizon is None else horizon):
        gaps = np.abs(times - np.quantile(times[stated], 0.5, method="lower"))
        astray = stated & (gaps > limit / 2)
        if 2 * astray.sum() >= stated.sum() or np.ptp(times[stated & ~astray]) > _LONG:
            raise InputError(
                f"{sheet.table.where}: {apart}. Give each day its own sheet, {unit}or set {allow}."
            )
        for node in np.flatnonzero(astray).tolist():
            lies = f"it lies {gaps[node] / DAY:,.0f} days from the other windows"
            end = "ready" if has_start[node] else "due"
            sheet.fault(node, end, f"{lies}; correct it, or set {allow}", "astray")
    elif horizon is None and span > _LONG and not is_daily:
        sheet.doubt(
            f"All orders are planned together, though {apart}. If that is right, set {allow}."
        )
    elif horizon is None:
        lengths = instance.due - instance.ready
        endless = has_start & has_end & sheet.is_order & (lengths > _LONGEST) & (lengths < np.inf)
        if ids := sheet.ids_of(endless):
            sheet.doubt(f"These windows last for a month or more: {ids}.")


def _check_hours(sheet: Sheet, instance: Instance) -> None:
    """The search for a reason would name each order, and not the one row that is wrong."""
    depots, is_order = sheet.depots, sheet.is_order
    opening, closing = instance.ready[depots].min(), instance.due[depots].max()
    outside = (instance.due < opening) | (instance.ready > closing)
    if is_order.sum() > 1 and outside[is_order].all():
        where = f"row {sheet.rows[0]}, or " * bool(sheet.rows[0])
        until = f" to {clock(closing)}" if closing < np.inf else ""
        sheet.doubt(
            f"Every window lies outside the depot's hours, from {clock(opening)}{until}. "
            f"See {where}depot.ready and depot.due."
        )
