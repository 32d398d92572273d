"""What the releases promised. These tests and their samples never change: a release only adds.

They use nothing but the command and the exported names, so that no move inside can touch them.
"""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

SAMPLES = Path(__file__).with_name("50290a8")  # written by that commit


@pytest.fixture
def released():
    return json.loads((SAMPLES / "interface.json").read_bytes())


@pytest.fixture(autouse=True)
def among_samples(tmp_path, monkeypatch):
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def gpu_vrp_says():
    def run(line):
        command = [Path(sys.executable).with_name("gpu-vrp"), *line.split()]
        done = subprocess.run(command, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run
