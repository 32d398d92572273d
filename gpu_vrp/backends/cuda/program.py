"""The text that a card compiles: the kernels for plain problems, or else those for fleets."""

from gpu_vrp import kernels
from gpu_vrp.model import limits, tables
from gpu_vrp.model.rows import RELOAD

# The tables' records, by their names in the kernels. A vehicle type stands for the rules.
STRUCTS = {"Node": tables.NODE, "Rules": tables.RULES}
FLEET_STRUCTS = {"Node": tables.FLEET_NODE, "Rules": tables.VEHICLE_TYPE}
FLEET_CONSTANTS = {
    "ANYWHERE": tables.ANYWHERE,
    "FURTHER_LOADS": tables.FURTHER_LOADS,
    "MAX_TYPES": limits.VEHICLE_TYPES,
    "RELOAD": RELOAD,
    "TOLERANCE": tables.TOLERANCE,
    "UNLIMITED": tables.UNLIMITED,
}


def source(fleet: bool) -> str:
    if fleet:
        return kernels.source(kernels.FLEET_FILES, FLEET_STRUCTS, FLEET_CONSTANTS)
    return kernels.source(kernels.FILES, STRUCTS, {})


def threads(fleet: bool) -> dict[str, int]:
    """The kernels in that source, and the size of their blocks."""
    return kernels.FLEET_THREADS if fleet else kernels.THREADS
