"""The CUDA C++ sources and their loader."""

from collections.abc import Mapping
from importlib.resources import files

import numpy as np

# Each file builds on those before it. They are joined rather than included, since CuPy's cache
# would not notice a change in a header.
FILES = ("rules.cuh", "warp.cuh", "evaluate.cu", "cut.cu", "check.cu")

WARP = 32
THREADS = {  # the size of each kernel's blocks
    "evaluate_by_warp": WARP,
    "evaluate_by_block": 512,
    "price_routes": 128,
    "choose_routes": WARP,
    "write_rows": WARP,
    "check_rows": WARP,
}
_C_TYPES = {"f8": "double", "i8": "long long", "u8": "unsigned long long", "i4": "int"}


def source(structs: Mapping[str, np.dtype]) -> str:
    """All kernels as one text, after a struct for each record that they share with numpy.

    A compiler's messages still name the file and the line.
    """
    texts = {"structs": "".join(_struct(name, record) for name, record in structs.items())}
    texts |= {name: files(__name__).joinpath(name).read_text("utf-8") for name in FILES}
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
