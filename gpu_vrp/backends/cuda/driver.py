"""Finds CuPy, the driver and the card, and says what to do when one of them fails."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gpu_vrp.errors import BackendError, GpuVrpError

INSTALL = (
    'In the project\'s folder, run `pip install ".[cuda12]"`, '
    'or `pip install ".[cuda13]"` if nvidia-smi shows CUDA 13'
)
CHECK_DRIVER = (
    "Check that nvidia-smi lists a card and a CUDA version no older than CuPy's, "
    "and that CUDA_VISIBLE_DEVICES does not hide the card"
)


@contextmanager
def explained(what: str, fix: str) -> Iterator[None]:
    """Turn any failure into a BackendError: CuPy's errors share no narrower base class."""
    try:
        yield
    except GpuVrpError:
        raise
    except MemoryError as error:
        raise BackendError(
            f"The card is out of memory ({_summary(error)}). "
            "Close other programs that use it, lower search.population or search.batch, "
            "or take the numba backend."
        ) from error
    except Exception as error:
        raise BackendError(f"{what} ({_summary(error)}). {fix}.") from error


def load_cupy() -> Any:
    """CuPy, once it is known to see a card."""
    with explained("CuPy cannot be loaded", f"{INSTALL}. Keep only one CuPy installed"):
        try:
            import cupy
        except ModuleNotFoundError as error:
            if error.name != "cupy":
                raise
            raise BackendError(f"CuPy is not installed. {INSTALL}.") from error
        except OSError as error:
            raise BackendError(
                f"CuPy cannot be loaded ({_summary(error)}). "
                "If its cache is at fault, set CUPY_CACHE_DIR to a folder that you can write."
            ) from error
    with explained(f"CuPy {cupy.__version__} finds no usable card", CHECK_DRIVER):
        if cupy.cuda.runtime.driverGetVersion() == 0:
            raise BackendError(
                f"CuPy {cupy.__version__} finds no NVIDIA driver. "
                "Install one, and check that nvidia-smi lists the card."
            )
        cupy.cuda.runtime.getDeviceCount()  # raises where there is none
    return cupy


def describe_device() -> dict[str, str]:
    """CuPy, the driver and the current card, in words."""
    cupy = load_cupy()
    runtime = cupy.cuda.runtime
    with explained("The card does not answer", CHECK_DRIVER):
        card = runtime.getDeviceProperties(runtime.getDevice())
        return {
            "CuPy": f"{cupy.__version__}, for CUDA {_version(runtime.runtimeGetVersion())}",
            "driver": f"supports CUDA {_version(runtime.driverGetVersion())}",
            "card": (
                f"{card['name'].decode()}, sm_{card['major']}{card['minor']}, "
                f"{card['multiProcessorCount']} multiprocessors, "
                f"{card['totalGlobalMem'] / 2**30:.1f} GiB"
            ),
        }


def _version(number: int) -> str:
    return f"{number // 1000}.{number % 1000 // 10}"


def _summary(error: Exception) -> str:
    return " ".join(str(error).split()).rstrip(".")[:300] or type(error).__name__
