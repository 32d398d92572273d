"""The CUDA C++ sources and their loader."""

from collections.abc import Mapping, Sequence
from importlib.resources import files

import numpy as np

# Each file builds on those before it. They are joined rather than included, since CuPy's cache
# would not notice a change in a header.
_COMMON = ("rules.cuh", "warp.cuh", "rows.cuh", "paths.cuh")
FILES = (*_COMMON, "evaluate.cu", "cut.cu", "check.cu")
FLEET_FILES = (*_COMMON, "fleet.cuh", "evaluate_days.cu", "cut_days.cu", "check_days.cu")

WARP = 32
THREADS = {  # the size of each kernel's blocks
    "evaluate_by_warp": WARP,
    "evaluate_by_block": 512,
    "price_routes": 128,
    "choose_routes": WARP,
    "write_rows": WARP,
    "check_rows": WARP,
}
FLEET_THREADS = {
    "evaluate_days": WARP,
    "price_skips": 128,
    "price_days": 128,
    "choose_days": WARP,
    "write_days": WARP,
    "check_days": WARP,
}
_C_TYPES = {"f8": "double", "i8": "long long", "u8": "unsigned long long", "i4": "int"}


def source(
    names: Sequence[str], structs: Mapping[str, np.dtype], constants: Mapping[str, float]
) -> str:
    """The files as one text, after the records and the constants that they share with Python.

    A compiler's messages still name the file and the line.
    """
    texts = {
        "structs": "".join(_struct(name, record) for name, record in structs.items()),
        "constants": "".join(f"constexpr auto {n} = {value};\n" for n, value in constants.items()),
    }
    texts |= {name: files(__name__).joinpath(name).read_text("utf-8") for name in names}
    return "".join(f'#line 1 "{name}"\n{text}' for name, text in texts.items())


def _struct(name: str, record: np.dtype) -> str:
    members = "".join(
        f"    {_C_TYPES[record[field].base.str[1:]]} {field}"
        + "".join(f"[{length}]" for length in record[field].shape)
        + ";\n"
        for field in record.names or ()
    )
    aligned = "alignas(16) " if record.itemsize % 16 == 0 else ""  # read 16 bytes at a time
    return (
        f"struct {aligned}{name} {{\n{members}}};\n"
        f"static_assert(sizeof({name}) == {record.itemsize});\n"
    )


def options(precision: str) -> tuple[str, ...]:
    real = {"float32": "float", "float64": "double"}[precision]
    return ("--std=c++17", f"-DREAL={real}")
