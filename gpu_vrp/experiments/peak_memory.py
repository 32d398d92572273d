"""One run's peak memory, in a process that has done other runs before. Only Linux tells it."""

import ctypes
import gc
import re
from contextlib import suppress
from pathlib import Path


def reset_peak() -> bool:
    """Hand freed memory back, and count the peak from here. False where that cannot be done."""
    gc.collect()
    try:
        with Path("/proc/self/clear_refs").open("w") as control:
            with suppress(AttributeError):  # only glibc has it, and only glibc needs it
                ctypes.CDLL(None).malloc_trim(0)
            control.write("5")
    except OSError:
        return False
    return True


def peak_megabytes() -> float | None:
    with suppress(OSError):
        if found := re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text()):
            return round(int(found[1]) / 1024, 1)
    return None
