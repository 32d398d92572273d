"""The sizes past which an input is refused. docs/inputs.md states them."""

from gpu_vrp.errors import InputError

MB = 2**20

ORDERS = 200_000
VEHICLE_TYPES = 64  # a bit for each in one word
LISTED_VEHICLES = 100_000  # in a benchmark file that has a line for each
DEPOTS = 100
LOADS = 8  # with the demand
SKILLS = 256
CONFIG_BYTES = 1 * MB
CONFIG_DEPTH = 20
CONFIG_VALUES = 100_000  # with every alias written out
TABLE_BYTES = 50 * MB
WORKBOOK_UNPACKED_BYTES = 250 * MB
TABLE_ROWS = 2**20  # as many as a spreadsheet has
TABLE_CELLS = 10_000_000
MATRIX_BYTES = 1024 * MB  # also a benchmark file, which may hold a matrix


def check_orders(orders: int, where: str) -> None:
    if orders > ORDERS:
        raise InputError(
            f"{where}: has more orders than the limit of {ORDERS:,}. "
            "Split them by region or by day."
        )


def check_fleet(types: int, depots: int, loads: int, skills: int) -> None:
    for count, most, what, fix in (
        (types, VEHICLE_TYPES, "vehicle types", "Merge the types that are alike."),
        (depots, DEPOTS, "depots", "Split the orders by region."),
        (loads, LOADS, "loads, with the demand", "Drop those that never fill a vehicle."),
        (skills, SKILLS, "skills", "Merge the skills that the same types have."),
    ):
        if count > most:
            raise InputError(f"there are {count:,} {what}, and the limit is {most}. {fix}")
