"""The program's entry. It imports late, so that even the earliest Ctrl-C ends it quietly."""

import gc
import io
import signal
import sys


def main() -> None:
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal cannot spell
    gc.set_threshold(100_000)  # imports and compiling make many objects, and few cycles
    try:
        from gpu_vrp.search.side_process import FIGURE, KMEANS, importing_aside

        with importing_aside(*(KMEANS, FIGURE) if sys.argv[1:2] == ["run"] else ()):
            from .app import app
            from .terminal import show_log

            show_log()
            app(prog_name="gpu-vrp")
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    finally:
        gc.freeze()  # else the exit would search all modules for garbage
