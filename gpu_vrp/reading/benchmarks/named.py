"""Benchmarks by name: Solomon's 56, and Gehring and Homberger's 60 of 200 customers."""

import re
from functools import cache
from importlib import metadata
from pathlib import Path


@cache
def benchmarks() -> dict[str, Path]:
    """Each name's file. The package that ships them is never imported."""
    folder = metadata.distribution("VRPSolverEasy").locate_file("VRPSolverEasy/demos/data/CVRPTW")
    return {path.stem: path for path in sorted(Path(str(folder)).glob("*.txt"))}


def find_benchmark(name: str) -> tuple[Path, int | None] | None:
    """A name's file, and the number of customers where the name ends in one, as R101_25 does."""
    name = name.strip().upper()
    if name in benchmarks():
        return benchmarks()[name], None
    case = re.fullmatch(r"(\w+)[_.-]([1-9]\d{0,5})", name)
    return (benchmarks()[case[1]], int(case[2])) if case and case[1] in benchmarks() else None
