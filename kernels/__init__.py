"""The CUDA C++ sources and their loader."""

from collections.abc import Mapping, Sequence
from importlib.resources import files

import numpy as np

_C_TYPES = {
    "f4": "float",
    "f8": "double",
    "i4": "int",
    "i8": "long long",
    "u8": "unsigned long long",
}


def source(
    names: Sequence[str], structs: Mapping[str, np.dtype], constants: Mapping[str, object]
) -> str:
    """The files as one text, after the records and the constants that they share with Python.

    They are joined rather than included, since CuPy's cache would not notice a change in a header.
    A compiler's messages still name the file and the line.
    """
    texts = {
        "structs": "".join(_struct(name, record) for name, record in structs.items()),
        "constants": "".join(_constant(name, value) for name, value in constants.items()),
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


def _constant(name: str, value: object) -> str:
    if isinstance(value, np.ndarray):
        return f"__constant__ REAL {name}[] = {{{', '.join(map(str, value.tolist()))}}};\n"
    return f"constexpr auto {name} = {str(value).lower()};\n"
