"""One source for plain problems and for fleets, with no cost to the former.

Compiled code may ask `if FLEET:`. numba takes that for a constant, and drops the other branch
before it looks at any type. `for_fleets` gives a kernel's twin, in which the constant is true.
"""

from functools import cache
from types import FunctionType, ModuleType
from typing import Any

from gpu_vrp.compiled.jit import DECORATORS, Function

FLEET = False


def for_fleets(kernel: Function) -> Function:
    return _twin(kernel)


@cache
def _twin(dispatcher: Any) -> Any:
    original = dispatcher.py_func
    names = _with_twins(original.__globals__, original.__code__.co_names)
    function = FunctionType(original.__code__, names)
    function.__qualname__ += "_for_fleets"
    return DECORATORS[dispatcher](function)


def _with_twins(names: dict[str, Any], used: tuple[str, ...]) -> dict[str, Any]:
    names = names | {"FLEET": True}
    for name in names.keys() & used:
        if isinstance(value := names[name], ModuleType) and value.__name__.startswith("gpu_vrp"):
            names[name] = ModuleType(f"{value.__name__}_for_fleets")
            vars(names[name]).update(_with_twins(vars(value), used))
        elif hasattr(value, "py_func"):
            names[name] = _twin(value)
    return names
