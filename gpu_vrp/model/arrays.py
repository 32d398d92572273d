"""Names for the array types that pass between the parts, and how to hand one over."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]

# Structured arrays and their elements. Compiled code reads their fields as attributes.
Records: TypeAlias = Any
Record: TypeAlias = Any


def frozen(array: Any) -> Any:
    """The array, which can now be changed neither directly nor through the one that it views."""
    if isinstance(array, np.ndarray):
        array.flags.writeable = False
        frozen(array.base)
    return array


def is_frozen(array: Any) -> bool:
    return not array.flags.writeable and (
        not isinstance(array.base, np.ndarray) or is_frozen(array.base)
    )
