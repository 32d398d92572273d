"""Counts the floating-point instructions in the numba backend's kernels, by register width.

    python benchmarks/evaluator_assembly.py [--avx2] [FOLDER]

It needs an x86-64 processor. With FOLDER it also writes each kernel's assembly there.
"""

import argparse
import os
import re
import tempfile
from collections import Counter
from pathlib import Path

# Haswell's own features: naming the processor alone would keep this machine's.
AVX2_ONLY = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma"}
ARITHMETIC = re.compile(
    r"^\s*v?(?:add|sub|mul|div|min|max|sqrt|cmp\w*?|fn?m(?:add|sub)\d+)([ps])[sd]\s+(.*)", re.M
)
WIDTHS = {"zmm": "512 bits", "ymm": "256 bits", "xmm": "128 bits"}
COLUMNS = (*WIDTHS.values(), "scalar", "gathers", "masked stores")


def census(assembly):
    """Arithmetic by width, and two instructions that are slow on many processors."""
    counts = Counter(
        "scalar" if form == "s" else next(WIDTHS[name] for name in WIDTHS if name in operands)
        for form, operands in ARITHMETIC.findall(assembly)
    )
    counts["gathers"] = len(re.findall(r"^\s*vp?gather", assembly, re.M))
    counts["masked stores"] = len(re.findall(r"^\s*vp?maskmov.*\)$", assembly, re.M))
    return counts


def kernel_assembly():
    """Each kernel without its wrapper for Python. numba shows only what this process compiled."""
    import numpy as np

    from gpu_vrp.backends.numba import NumbaBackend, cut_tours, score_rows
    from gpu_vrp.reading.generator import generate

    tours = np.arange(1, 4)[np.newaxis]
    for precision in ("float64", "float32"):
        backend = NumbaBackend(generate(3), precision)
        backend.evaluate(backend.cut(tours, np.zeros(1), np.zeros(1)))
    for kernel in (score_rows, cut_tours):
        for signature, text in kernel.inspect_asm().items():
            precision = signature[0].dtype.members[0][1]
            yield kernel.__name__, precision, text.partition(".Lfunc_end0")[0]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, metavar="FOLDER")
    parser.add_argument("--avx2", action="store_true", help="compile for AVX2 only")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as empty:
        os.environ.update({"NUMBA_CACHE_DIR": empty} | (AVX2_ONLY if asked.avx2 else {}))
        kernels = list(kernel_assembly())
    print(f"| kernel | precision | {' | '.join(COLUMNS)} |\n" + "|---" * (2 + len(COLUMNS)) + "|")
    for name, precision, text in kernels:
        counts = census(text)
        print(f"| `{name}` | {precision} | {' | '.join(str(counts[c]) for c in COLUMNS)} |")
        if asked.folder:
            asked.folder.mkdir(parents=True, exist_ok=True)
            (asked.folder / f"{name}-{precision}.s").write_text(text)


if __name__ == "__main__":
    main()
