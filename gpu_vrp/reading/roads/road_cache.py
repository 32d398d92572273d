"""What a server has answered, kept on disk: an SQLite file for each server, safe to delete.

Answers are only ever added, each as a whole. So runs may share the file, and one that was
interrupted goes on where it ended.
"""

import hashlib
import os
import sqlite3
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import platformdirs
from numpy.typing import NDArray

from gpu_vrp.model.arrays import Floats

FOLDER_VARIABLE = "GPU_VRP_ROAD_CACHE"
KEPT_DAYS = 30
_SCHEMA = """
    CREATE TABLE IF NOT EXISTS blocks (asked, origins, targets, gaps, roads);
    CREATE TABLE IF NOT EXISTS shapes (origin, target, line, UNIQUE (origin, target));
"""

Places = NDArray[np.int64]  # each holds a longitude and a latitude, in millionths of a degree


def places_of(points: Floats) -> Places:
    return np.ascontiguousarray(np.round(points * 1e6), dtype=np.int32).view(np.int64).ravel()


def points_of(places: Places) -> Floats:
    return np.ascontiguousarray(places).view(np.int32).reshape(-1, 2) / 1e6


class Block(NamedTuple):
    """A part of a server's table."""

    origins: Places
    targets: Places
    gaps: Floats  # (origins,): metres to the nearest road
    roads: NDArray[np.float32]  # (2, origins, targets): metres and seconds; inf for no road


class RoadCache:
    """It never fails a run. Where the file cannot be used, `fault` says why."""

    def __init__(self, server: str):
        self.fault = ""
        self._file: Path | None = None
        self._database = sqlite3.connect(":memory:")
        try:
            self._file = _folder() / f"{hashlib.sha256(server.encode()).hexdigest()[:16]}.sqlite"
            try:
                self._open(self._file)
            except sqlite3.OperationalError:
                raise
            except sqlite3.DatabaseError:  # a damaged file
                self._file.unlink()
                self._open(self._file)
        except (OSError, RuntimeError, sqlite3.Error) as error:
            self.fault = str(error)

    def close(self) -> None:
        self._database.close()

    def first_block(self) -> Block | None:
        return next(self.blocks(), None)

    def blocks(self) -> Iterator[Block]:
        for (number,) in self._run("SELECT rowid FROM blocks ORDER BY rowid"):
            query = "SELECT origins, targets, gaps, roads FROM blocks WHERE rowid = ?"
            for *ends, gaps, roads in self._run(query, number):
                origins, targets = (np.frombuffer(end, np.int64) for end in ends)
                table = np.frombuffer(roads, np.float32).reshape(2, len(origins), len(targets))
                yield Block(origins, targets, np.frombuffer(gaps), table)

    def add(self, block: Block) -> None:
        arrays = (array.tobytes() for array in block)
        self._run("INSERT INTO blocks VALUES (?, ?, ?, ?, ?)", time.time(), *arrays)

    def shape(self, origin: int, target: int) -> str | None:
        found = self._run("SELECT line FROM shapes WHERE origin = ? AND target = ?", origin, target)
        return found[0][0] if found else None

    def add_shapes(self, shapes: Iterable[tuple[int, int, str]]) -> None:
        self._run("BEGIN IMMEDIATE")
        for shape in shapes:
            self._run("INSERT OR REPLACE INTO shapes VALUES (?, ?, ?)", *shape)
        self._run("COMMIT")

    @property
    def is_old(self) -> bool:
        asked = self._run("SELECT asked FROM blocks ORDER BY rowid LIMIT 1")
        return bool(asked) and time.time() - asked[0][0] > KEPT_DAYS * 86_400

    def clear(self) -> None:
        self._run("DELETE FROM shapes")
        self._run("DELETE FROM blocks")

    def _open(self, file: Path) -> None:
        self._database.close()
        self._database = sqlite3.connect(file, isolation_level=None, timeout=10)
        self._database.executescript(_SCHEMA)

    def _run(self, statement: str, *values: object) -> list[Any]:
        """After one failure nothing more is read, as a `clear` may have been lost."""
        try:
            return [] if self.fault else self._database.execute(statement, values).fetchall()
        except sqlite3.Error as error:
            self.fault = f"{self._file}: {error}"
            if self._file and not isinstance(error, sqlite3.OperationalError):
                with suppress(OSError):
                    self._file.unlink()
            return []


def _folder() -> Path:
    folder = Path(os.environ.get(FOLDER_VARIABLE) or platformdirs.user_cache_path("gpu-vrp/roads"))
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)  # it holds the customers' places
    return folder
