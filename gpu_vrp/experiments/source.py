"""Tells two builds of gpu-vrp apart. Installs from git share a version number."""

import hashlib
from functools import cache
from importlib.resources import files
from pathlib import Path

# In a checkout the last two lie outside the first.
_PACKAGES = ("gpu_vrp", "gpu_vrp.cli", "gpu_vrp.kernels")
_SUFFIXES = (".py", ".cu", ".cuh")


@cache
def source_hash() -> str:
    return hash_of({package: Path(str(files(package))) for package in _PACKAGES})


def hash_of(packages: dict[str, Path]) -> str:
    """The same for a checkout and its wheel, whatever their line endings."""
    sources = {
        (*package.split("."), *path.relative_to(folder).parts): path
        for package, folder in packages.items()
        for path in folder.rglob("*")
        if path.suffix in _SUFFIXES and path.is_file()
    }
    digest = hashlib.sha256()
    for name, path in sorted(sources.items()):
        digest.update(repr(name).encode() + path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:10]
