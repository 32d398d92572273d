"""Writing files so that no kill and no full disk leaves half of one."""

import os
import uuid
from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path

from gpu_vrp.errors import InputError


def write_atomically(path: str | Path, data: str | bytes) -> None:
    """Create or replace a file, and its folder if need be. Text is written as UTF-8."""
    path = Path(path)
    draft = path.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            file.write(data.encode() if isinstance(data, str) else data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise cannot_write(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def cannot_write(path: Path, error: OSError) -> InputError:
    in_the_way = isinstance(error, FileExistsError | NotADirectoryError)
    reason = "a file stands where its folder should be" if in_the_way else error.strerror
    return InputError(f"Cannot write {path}: {reason}. Put that right, or choose another place.")


def move_aside(paths: Iterable[Path]) -> list[Path]:
    """Rename those files that exist, a.txt to a.1.txt, by the first number free for them all."""
    paths = [path for path in paths if path.is_file()]
    for number in count(1):
        names = [path.with_suffix(f".{number}{path.suffix}") for path in paths]
        if not any(name.exists() for name in names):
            break
    try:
        return [path.rename(name) for path, name in zip(paths, names, strict=True)]
    except OSError as error:
        raise cannot_write(Path(error.filename), error) from error


def write_keeping_earlier(path: Path, data: bytes) -> Path | None:
    """Write a file. If another stood there, which someone may have edited, return its new name."""
    with suppress(OSError):
        if path.stat().st_size == len(data) and path.read_bytes() == data:
            return None
    moved = move_aside([path])
    write_atomically(path, data)
    return moved[0] if moved else None
