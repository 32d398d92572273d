"""What a result was computed with, so that it can be repeated."""

import os
import platform
import re
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

_PACKAGES = ("gpu-vrp", "numpy", "numba", "scikit-learn", "scipy", "highspy")


def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}


def hardware() -> dict[str, object]:
    return {"cpu": _cpu_name(), "cores": os.cpu_count(), "system": platform.platform()}


def _cpu_name() -> str:
    with suppress(OSError):
        if found := re.search(r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.M):
            return found[1]
    return platform.processor() or platform.machine()
