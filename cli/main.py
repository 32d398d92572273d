"""The program's entry. It imports late, so that even the earliest Ctrl-C ends it quietly."""

import io
import signal
import sys


def main() -> None:
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal cannot spell
    try:
        from .app import app

        app(prog_name="gpu-vrp")
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
