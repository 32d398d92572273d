"""The CUDA backend. Importing it needs no CuPy; using it does."""

from gpu_vrp.backends.cuda.backend import CudaBackend
from gpu_vrp.backends.cuda.driver import describe_device

__all__ = ["CudaBackend", "describe_device"]
