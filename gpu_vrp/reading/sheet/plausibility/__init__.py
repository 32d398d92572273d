"""One pass after reading, which asks whether the day could be a real one.

What cannot be so is a fault, which names the key that would allow it. What is only unlikely is a
doubt. The roads are judged as they are read.
"""

from gpu_vrp.reading.instance import Instance
from gpu_vrp.reading.sheet.plausibility.amounts import check_amounts
from gpu_vrp.reading.sheet.plausibility.horizon import check_horizon
from gpu_vrp.reading.sheet.plausibility.radius import check_radius
from gpu_vrp.reading.sheet.sheet import Sheet


def check_day(sheet: Sheet, instance: Instance) -> None:
    check_radius(sheet, instance)
    if sheet.real_units:
        check_horizon(sheet, instance)
    sheet.raise_faults()
    if sheet.real_units:
        check_amounts(sheet, instance)
