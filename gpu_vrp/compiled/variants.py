"""One source for plain problems and for fleets, with no cost to the former.

Compiled code may ask `if FLEET:`. numba takes that for a constant, and drops the other branch
before it looks at any type. `for_fleets` gives a kernel's twin, in which the constant is true.
"""

import dis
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
    code, names = original.__code__, original.__globals__ | {"FLEET": True}
    for step in dis.get_instructions(code):
        if step.opname == "LOAD_GLOBAL" and step.argval in original.__globals__.keys() - {"FLEET"}:
            names[step.argval] = _twin_of(original.__globals__[step.argval], code.co_names)
    function = FunctionType(code, names)
    function.__qualname__ += "_for_fleets"
    return DECORATORS[dispatcher](function)


def _twin_of(value: Any, attributes: tuple[str, ...]) -> Any:
    if isinstance(value, ModuleType) and value.__name__.startswith("gpu_vrp"):
        module = ModuleType(f"{value.__name__}_for_fleets")
        for name in vars(value).keys() & attributes:
            setattr(module, name, _twin_of(getattr(value, name), attributes))
        return module
    return _twin(value) if hasattr(value, "py_func") else value
