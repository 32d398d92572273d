"""Compiled code on disk. Unlike numba's own cache, this one sees an edit to a callee."""

import hashlib
import os
import pickle
import re
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import platformdirs

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from gpu_vrp\.?([\w.]*) import ([\w, ]*)", re.MULTILINE)


@cache
def cache_folder() -> Path | None:
    """The first place for compiled code that is ours and can be written."""
    user = os.getuid() if hasattr(os, "getuid") else None
    places = (os.environ.get("NUMBA_CACHE_DIR"), _users_cache(), tempfile.gettempdir())
    for place in filter(None, places):
        folder = Path(place, "gpu-vrp" if user is None else f"gpu-vrp-{user}")
        with suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if user in (None, folder.stat().st_uid) and os.access(folder, os.W_OK):
                return folder
    return None


def _users_cache() -> str | None:
    """None for a user who has no home."""
    with suppress(RuntimeError):
        if (folder := platformdirs.user_cache_path()).is_absolute():
            return str(folder)
    return None


@cache
def _imports(source: Path) -> set[Path]:
    modules = [
        _PACKAGE.joinpath(*module.split("."), name)
        for module, names in _IMPORT.findall(source.read_text(encoding="utf-8"))
        for name in ("", "__init__", *names.replace(",", " ").split())
    ]
    return {path for module in modules if (path := module.with_suffix(".py")).is_file()}


@cache
def _sources(source: Path) -> set[Path]:
    """A module, and all that it imports from this package."""
    sources = {source}
    while more := set().union(*map(_imports, sources)) - sources:
        sources |= more
    return sources


@cache
def _fingerprint(source: Path) -> str:
    digests = sorted(hashlib.sha256(path.read_bytes()).hexdigest() for path in _sources(source))
    return "".join(digests)


class Store:
    """One file for each key, so that two first runs at once cannot mix them up."""

    def __init__(self, function: Callable[..., Any]):
        self._name, self._source = function.__qualname__, Path(function.__code__.co_filename)
        self._imported = time.time()

    def load(self, key: str) -> Any:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            if path := self._path(key):
                return pickle.loads(path.read_bytes())
        return None

    def save(self, key: str, pickled: bytes) -> None:
        with suppress(OSError):
            if path := self._path(key):
                draft = path.with_suffix(f".{os.getpid()}.tmp")
                draft.write_bytes(pickled)
                draft.replace(path)

    def _path(self, key: str) -> Path | None:
        """None where the sources have changed under this process, which runs the old ones."""
        folder, now = cache_folder(), time.time()
        if any(self._imported < path.stat().st_mtime <= now for path in _sources(self._source)):
            return None
        digest = hashlib.sha256((key + _fingerprint(self._source)).encode()).hexdigest()
        return folder and folder / f"{self._name}-{digest[:24]}.bin"
