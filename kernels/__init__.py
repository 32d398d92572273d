"""The CUDA C++ sources and their loader."""

from importlib.resources import files

# Each file builds on those before it. They are joined rather than included, since CuPy's cache
# would not notice a change in a header.
FILES = ("rules.cuh", "warp.cuh", "evaluate.cu", "cut.cu", "check.cu")

WARP = 32
THREADS = {  # the size of each kernel's blocks
    "evaluate_by_warp": WARP,
    "evaluate_by_block": 512,
    "price_routes": 128,
    "choose_routes": WARP,
    "write_rows": WARP,
    "check_rows": WARP,
}


def source() -> str:
    """All kernels as one text. A compiler's messages still name the file and the line."""
    texts = {name: files(__name__).joinpath(name).read_text("utf-8") for name in FILES}
    return "".join(f'#line 1 "{name}"\n{text}' for name, text in texts.items())


def options(precision: str) -> tuple[str, ...]:
    real = {"float32": "float", "float64": "double"}[precision]
    return ("--std=c++17", f"-DREAL={real}")
