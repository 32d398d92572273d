import subprocess
import sys

LATE_KERNELS = """
import gc, numba, gpu_vrp
from gpu_vrp import solver
from gpu_vrp.model.straight_lines import MATRIX_UP_TO

def loaded():
    kernels = [kernel for kernel in gc.get_objects() if numba.extending.is_jitted(kernel)]
    return {(kernel.__name__, form) for kernel in kernels for form in kernel.signatures}

def warm_up(*needs, real=solver.warm_up):
    real(*needs)
    ready.update(loaded())

ready, solver.warm_up = set(), warm_up
gpu_vrp.solve(gpu_vrp.generate(MATRIX_UP_TO), backend="numba", generations=1, batch=104)
print(bool(ready), [name for name, _ in loaded() - ready])
"""


def test_a_large_problem_compiles_nothing_on_the_clock():
    done = subprocess.run([sys.executable, "-c", LATE_KERNELS], capture_output=True, text=True)
    assert done.stdout == "True []\n", done.stderr
