"""Follows the resident memory of one long `gpu-vrp run`, which gets any other flag."""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from gpu_vrp.experiments import markdown
from gpu_vrp.model.limits import MB

COMMAND = Path(sys.executable).with_name("gpu-vrp")
PARTS = 10


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.endurance", description=__doc__)
    parser.add_argument("--source", default="RC101", help="a config or an instance")
    parser.add_argument("--seconds", default="600")
    options, passed_on = parser.parse_known_args()
    samples = []
    with tempfile.TemporaryDirectory() as out, suppress(psutil.NoSuchProcess):
        arguments = ["run", options.source, "--time-limit", options.seconds, "--out", out]
        process = psutil.Popen([COMMAND, *arguments, *passed_on], stdout=subprocess.DEVNULL)
        while process.poll() is None:
            samples.append(process.memory_info().rss / MB)
            time.sleep(0.5)
    if process.wait():
        sys.exit("The run failed.")
    peaks = [f"{part.max():.0f}" for part in np.array_split(samples, PARTS)]
    header = ["tenth of the run", *map(str, range(1, PARTS + 1))]
    print(markdown.table(header, [["most memory, MB", *peaks]]))


if __name__ == "__main__":
    main()
