"""Made-up days of a large grocer, as a dispatcher would hand them over: a CSV and a config."""

from pathlib import Path

import numpy as np

DEPOT = 52.09, 5.11  # latitude and longitude
TOWNS = 60
MEAN_WEIGHT = 12  # kg

CONFIG = """\
instance: {sheet}
model:
  capacity: {capacity} kg
  speed: 35 km/h
  service: {service} min
  fixed_cost: 120
  distance_cost: 0.5/km
  unit_value: 4
  decay_rate: half-life {half_life} h
  min_freshness: 75%
"""


def with_windows(orders: int, folder: Path, seed: int) -> Path:
    """Windows of two hours, and vans for about 25 stops. Returns the config."""
    return _write(orders, folder, seed, 2, capacity=25 * MEAN_WEIGHT, service=5, half_life=36)


def with_long_routes(orders: int, folder: Path, seed: int) -> Path:
    """No windows, and vans that fill up after about 170 stops."""
    return _write(orders, folder, seed, 16, capacity=170 * MEAN_WEIGHT, service=1, half_life=500)


def _write(orders: int, folder: Path, seed: int, hours: int, **model: float) -> Path:
    rng = np.random.default_rng(seed)
    towns = rng.uniform(-0.4, 0.4, (TOWNS, 2))
    places = DEPOT + rng.normal(rng.choice(towns, orders), 0.02) * (1, 1.6)
    weights, opens = rng.integers(1, 2 * MEAN_WEIGHT, orders), rng.integers(6, 23 - hours, orders)
    lines = ["id,lat,lon,weight (kg),ready,due", f"depot,{DEPOT[0]},{DEPOT[1]},,04:00,23:59"]
    lines += [
        f"A{order},{lat:.5f},{lon:.5f},{weight},{hour:02}:00,{hour + hours:02}:00"
        for order, ((lat, lon), weight, hour) in enumerate(zip(places, weights, opens, strict=True))
    ]
    sheet = folder / f"day-{orders}-{hours}h.csv"
    sheet.write_text("\n".join(lines))
    sheet.with_suffix(".yaml").write_text(CONFIG.format(sheet=sheet.name, **model))
    return sheet.with_suffix(".yaml")
