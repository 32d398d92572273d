"""A made-up town, and OSRM's own server for it on loopback. `make test` installs that."""

import os
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

OSRM = Path(os.environ.get("OSRM_FOLDER") or Path(__file__).parents[1] / ".tools/osrm/osrm")
SIZE, STEP = 12, 0.004  # crossings in a row, and the degrees between them
RIVER = 5  # it runs north of this row, and has its only bridge in column 0
ONE_WAY = 2  # the row that leads only east
ISLAND = -3  # the row of a street that joins no other


def crossing(row, column):
    """Its longitude and latitude."""
    return round(5 + STEP * column, 6), round(52 + STEP * row, 6)


def _map():
    rows = [*range(SIZE), ISLAND]
    ids = {(r, c): 1 + SIZE * i + c for i, r in enumerate(rows) for c in range(SIZE)}
    streets = [((r, c), (r, c + 1)) for r in rows for c in range(SIZE - 1)]
    streets += [
        ((r, c), (r + 1, c)) for r in range(SIZE - 1) for c in range(SIZE) if r != RIVER or not c
    ]
    yield '<?xml version="1.0"?><osm version="0.6">'
    for place, id in ids.items():
        yield '<node id="{}" lon="{}" lat="{}"/>'.format(id, *crossing(*place))
    for id, (start, end) in enumerate(streets, start=1):
        one_way = "yes" if start[0] == end[0] == ONE_WAY else "no"
        yield (
            f'<way id="{id}"><nd ref="{ids[start]}"/><nd ref="{ids[end]}"/>'
            f'<tag k="highway" v="residential"/><tag k="oneway" v="{one_way}"/></way>'
        )
    yield "</osm>"


def build(folder, profile):
    """The town, prepared for car or bicycle. Skips the test where OSRM does not run."""
    try:
        subprocess.run([OSRM / "bin/osrm-routed", "--version"], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError) as error:
        end = pytest.fail if os.environ.get("REQUIRE_OSRM") else pytest.skip
        end(f"OSRM's server is not to be had here, as `make osrm` will tell: {error}")
    (folder / "town.osm").write_text("\n".join(_map()))
    lua = OSRM / "share/profiles" / f"{profile}.lua"
    for tool, *arguments in (("extract", "-p", lua, "town.osm"), ("contract", "town.osrm")):
        command = [OSRM / f"bin/osrm-{tool}", "--threads", "1", *arguments]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder / "town.osrm"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serving(town, *options, port=None):
    """Yields the address."""
    port, log = port or free_port(), town.with_name(f"{time.time_ns()}.log")
    command = [OSRM / "bin/osrm-routed", town, "--ip", "127.0.0.1", "--port", str(port), "-t", "1"]
    with log.open("w") as output:
        server = subprocess.Popen([*command, *options], stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + 60
        while "waiting for requests" not in log.read_text():
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.02)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.kill()
        server.wait()
