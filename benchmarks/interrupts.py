"""Stops `gpu-vrp run` at random moments, and looks at what each stop leaves behind."""

import argparse
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from PIL import Image

from benchmarks.targets import at_most, verdict
from gpu_vrp.errors import InputError
from gpu_vrp.experiments import markdown
from gpu_vrp.writing.document import read_document

COMMAND = Path(sys.executable).with_name("gpu-vrp")
COLD_EVERY = 5  # runs: that one has to compile


class Aftermath(NamedTuple):
    seconds: float
    saved: bool
    faults: list[str]


def stop(source: str, number: int, moment: float, limit: float, cold: bool) -> Aftermath | None:
    """None if the run had ended by then."""
    with tempfile.TemporaryDirectory() as folder:
        out, cache = Path(folder, "out"), {"NUMBA_CACHE_DIR": folder} if cold else {}
        with subprocess.Popen(
            [COMMAND, "run", source, "--time-limit", str(limit), "--out", out],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            env=os.environ | cache,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # as in a terminal
        ) as process:
            time.sleep(moment)
            if process.poll() is not None:
                return None
            process.send_signal(number)
            sent = time.perf_counter()
            said = process.communicate()[0]
            seconds = time.perf_counter() - sent
        saved = (out / "result.json").exists()
        checks = {
            f"exit code {process.returncode}": process.returncode not in (128 + number, -number),
            "a traceback": "Traceback" in said,
            "a stray process": is_alive(process.pid),
            "a lost front": number != signal.SIGKILL and "best cost" in said and not saved,
        }
        unreadable = [path.name for path in out.glob("*") if not is_whole(path)]
        return Aftermath(seconds, saved, [*filter(checks.get, checks), *unreadable])


def is_alive(group: int) -> bool:
    try:
        os.killpg(group, 0)
    except ProcessLookupError:
        return False
    return True


def is_whole(path: Path) -> bool:
    try:
        if path.suffix == ".png":
            return Image.open(path).load() is not None
        if path.suffix == ".html":
            return path.read_text("utf-8").rstrip().endswith("</html>")
        return bool(read_document(path).plans)
    except (OSError, InputError):
        return False


def row(title: str, stops: list[Aftermath]) -> list[str]:
    faults = sorted({fault for one in stops for fault in one.faults})
    return [
        title,
        str(len(stops)),
        str(sum(one.saved for one in stops)),
        *at_most((one.seconds for one in stops), 3, ".2f"),
        f"{', '.join(faults) or 'none'}: {verdict(not one.faults for one in stops)}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.interrupts", description=__doc__)
    parser.add_argument("source", nargs="?", default="RC101", help="a config or an instance")
    parser.add_argument("--count", type=int, default=20, help="of interrupts, and of kills")
    parser.add_argument("--time-limit", type=float, default=12)
    options = parser.parse_args()
    rng, rows = random.Random(1), []
    kinds = {"Ctrl-C or SIGTERM": (signal.SIGINT, signal.SIGTERM), "kill": (signal.SIGKILL,)}
    for title, numbers in kinds.items():
        stops: list[Aftermath] = []
        while len(stops) < options.count:
            number, moment = rng.choice(numbers), rng.uniform(0.1, options.time_limit + 8)
            cold = len(stops) % COLD_EVERY == COLD_EVERY - 1
            stops += filter(None, [stop(options.source, number, moment, options.time_limit, cold)])
        rows.append(row(title, stops))
    header = ["stop", "runs", "with a front saved", "seconds to end", "target", "faults"]
    print(markdown.table(header, rows))


if __name__ == "__main__":
    main()
