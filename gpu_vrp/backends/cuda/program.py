"""The text that a card compiles."""

from gpu_vrp import kernels
from gpu_vrp.model.tables import NODE, RULES

STRUCTS = {"Node": NODE, "Rules": RULES}  # the tables' records, by their names in the kernels


def source() -> str:
    return kernels.source(STRUCTS)
