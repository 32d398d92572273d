"""A place that lies far from all others, and the slip that may have put it there."""

import math

import numpy as np

from gpu_vrp.model.arrays import Bools, Floats
from gpu_vrp.model.wording import first_few
from gpu_vrp.reading.distances import great_circle
from gpu_vrp.reading.instance import Instance
from gpu_vrp.reading.sheet.sheet import Sheet

_GAP = 10  # times as far as all nearer orders
_FAR, _BEYOND_A_DAY = 100, 1000  # km
_SMALLEST_DAY = 0.5  # km
_MOST_EXPLAINED = 100  # rows


def check_radius(sheet: Sheet, instance: Instance) -> None:
    if instance.coordinates is None:
        return
    places = _Places(sheet, instance.coordinates, instance.geographic)
    if (radius := sheet.config.extent("radius")) is not None:
        places.reject(places.ways > radius)
        return
    places.check_orders()
    if sheet.real_units:
        places.check_depots()
        places.check_scale()


class _Places:
    def __init__(self, sheet: Sheet, points: Floats, geographic: bool):
        self.sheet, self.points, self.geographic = sheet, points, geographic
        self.axis = "lat" if geographic else "x"
        self.is_order = sheet.is_order
        self.ways = self._to_depots(points)
        # With roads, the places only draw the map.
        self.may_stop = sheet.real_units and not sheet.config.has_roads
        self.km = " km" * sheet.real_units

    def _between(self, origins: Floats, targets: Floats) -> Floats:
        if self.geographic:
            return great_circle(origins, targets)
        return np.hypot(*(origins - targets).T)

    def _to_depots(self, points: Floats) -> Floats:
        """The way from each point to its nearest depot."""
        ways = np.full(len(points), np.inf)
        for depot in self.sheet.depots:
            np.minimum(ways, self._between(self.points[[depot]], points), out=ways)
        return ways

    def _slips(self, node: int) -> dict[str, Floats]:
        """Where it would lie, after each correction of a common slip."""
        x, y = self.points[node]
        first, second = ("lat", "lon") if self.geographic else ("y", "x")
        slips = {
            f"Swapping its {first} and {second}": (y, x),
            f"Changing the sign of its {second}": (-x, y),
            f"Changing the sign of its {first}": (x, -y),
            "Changing both signs": (-x, -y),
        }
        for factor in (10, 0.1, 100, 0.01):
            slips[f"Taking its {second} as {factor * x:.7g}"] = (factor * x, y)
            slips[f"Taking its {first} as {factor * y:.7g}"] = (x, factor * y)
        return {
            slip: np.array([point])
            for slip, point in slips.items()
            if not self.geographic or (abs(point[0]) <= 180 and abs(point[1]) <= 90)
        }

    def _correction(self, node: int, targets: Floats, within: float) -> str:
        """A sentence on the slip whose correction brings it near a target, if there is one."""
        for slip, point in self._slips(node).items():
            if (way := self._between(point, targets).min()) <= 2 * within + 10:
                return f" {slip} puts it {way:,.1f}{self.km} away."
        return ""

    def check_orders(self) -> None:
        ways = np.sort(self.ways[self.is_order])
        gaps = np.flatnonzero((ways[1:] > _GAP * ways[:-1]) & (ways[1:] > _FAR))
        gaps = gaps[(2 * (gaps + 1) >= len(ways)) | (ways[gaps + 1] > _BEYOND_A_DAY)]
        if not len(gaps):
            return
        within, depots = ways[gaps[0]], self.points[self.sheet.depots]
        far, wrong = self.ways > within, self.ways > max(within, _BEYOND_A_DAY)
        for node in np.flatnonzero(far & ~wrong)[:_MOST_EXPLAINED].tolist():
            wrong[node] = bool(self._correction(node, depots, within))
        self.reject(wrong & self.may_stop, within)
        if nodes := np.flatnonzero(far & ~(wrong & self.may_stop)).tolist():
            others = first_few([self.sheet.id(node) for node in nodes[1:]], 10)
            self.sheet.doubt(
                f"In row {self.sheet.rows[nodes[0]]}, {self._lies(nodes[0], within)}"
                + f" So do {others}." * bool(others)
            )

    def reject(self, nodes: Bools, within: float | None = None) -> None:
        radius = f"`radius: {_rounded_up(self.ways.max())} km`"
        for count, node in enumerate(np.flatnonzero(nodes).tolist()):
            reason = self._lies(node, within, explained=count < _MOST_EXPLAINED)
            self.sheet.fault(node, self.axis, f"{reason} Correct it, or set {radius}", "far")

    def _lies(self, node: int, within: float | None, explained: bool = True) -> str:
        lies = f"order {self.sheet.id(node)} lies {self.ways[node]:,.0f}{self.km} from the depot"
        if within is None:
            return f"{lies}, which is beyond the radius."
        depots = self.points[self.sheet.depots]
        others = f"far from the other places, which are within {max(within, 1):,.0f}{self.km}"
        return f"{lies}, {others}." + (self._correction(node, depots, within) if explained else "")

    def check_scale(self) -> None:
        farthest = self.ways.max()
        if self.may_stop and "x" in self.sheet.guessed and 0 < farthest < _SMALLEST_DAY:
            self.sheet.doubt(
                f"Every order lies within {1000 * farthest:,.0f} m of the depot. If x and y are "
                "degrees, `columns: {lon: x, lat: y}` reads them so."
            )

    def check_depots(self) -> None:
        sheet, orders = self.sheet, self.points[self.is_order]
        middle = np.quantile(orders, 0.5, axis=0, method="lower")[None]
        spread = float(np.median(self._between(middle, orders)))
        for node in sheet.depots:
            way = self._between(self.points[[node]], orders).min()
            if way <= max(_FAR, _GAP * spread):
                continue
            correction = self._correction(node, middle, 2 * spread + 20)
            lies = f"the depot lies {way:,.0f} km from the nearest order.{correction}"
            if self.may_stop and (correction or (way > _BEYOND_A_DAY and len(orders) > 1)):
                fix = (
                    "Correct it, or the orders' columns, or set "
                    f"`radius: {_rounded_up(self.ways.max())} km`"
                )
                sheet.fault(node, self.axis, f"{lies} {fix}")
            elif correction or way > _BEYOND_A_DAY / 2:
                sheet.doubt(f"At {sheet.id(node)}, {lies}")
        usual = np.median(self.ways[self.is_order])
        if _BEYOND_A_DAY / 2 < usual <= _GAP * spread:
            fix = "If these are no degrees, map them to x and y under `columns:`."
            sheet.doubt(
                f"The usual order lies {usual:,.0f} km from the depot. "
                + (fix if self.geographic else "units.coordinates sets another unit.")
            )


def _rounded_up(kilometres: float) -> int:
    return math.ceil(kilometres / 100) * 100
