"""Plans the delivery of perishable goods: the whole front of cost against freshness."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gpu_vrp.bounds.certification import certify
    from gpu_vrp.errors import BackendError, GpuVrpError, InfeasibleError, InputError
    from gpu_vrp.evaluation import evaluate
    from gpu_vrp.fleet import VehicleType
    from gpu_vrp.plan import Plan
    from gpu_vrp.problem import Problem
    from gpu_vrp.reading.generator import generate
    from gpu_vrp.reading.loading import load
    from gpu_vrp.replanning.replanner import replan
    from gpu_vrp.result import Result, load_result
    from gpu_vrp.solver import solve

    __version__: str

# Imported on first use, so that `gpu-vrp --help` waits for neither numpy nor numba.
_HOMES = {
    "BackendError": "errors",
    "GpuVrpError": "errors",
    "InfeasibleError": "errors",
    "InputError": "errors",
    "Plan": "plan",
    "Problem": "problem",
    "Result": "result",
    "VehicleType": "fleet",
    "certify": "bounds.certification",
    "evaluate": "evaluation",
    "generate": "reading.generator",
    "load": "reading.loading",
    "load_result": "result",
    "replan": "replanning.replanner",
    "solve": "solver",
}

__all__ = [
    "BackendError",
    "GpuVrpError",
    "InfeasibleError",
    "InputError",
    "Plan",
    "Problem",
    "Result",
    "VehicleType",
    "certify",
    "evaluate",
    "generate",
    "load",
    "load_result",
    "replan",
    "solve",
]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("gpu-vrp")
    if name not in _HOMES:
        raise AttributeError(f"module 'gpu_vrp' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"gpu_vrp.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
