"""Writing files so that no kill and no full disk leaves half of one, or spoils an earlier one."""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from gpu_vrp.errors import InputError


def write_atomically(path: str | Path, data: str | bytes) -> None:
    """Create or replace a file, and its folder if need be. Text is written as UTF-8."""
    with drafted(Path(path), data.encode() if isinstance(data, str) else data):
        pass


def write_keeping_earlier(path: Path, data: bytes) -> Path | None:
    """Write a file. If another stood there, which someone may have edited, return its new name."""
    with drafted(path, data):
        differs = path.is_file() and path.read_bytes() != data
        return move_aside([path])[0] if differs else None


@contextmanager
def drafted(path: Path, data: bytes) -> Iterator[Path]:
    """A draft that is whole and on disk when the context begins, and becomes `path` at its end."""
    draft = path.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        yield draft
        draft.replace(path)
    except OSError as error:
        raise cannot_write(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def move_aside(paths: Iterable[Path]) -> list[Path]:
    """Rename those files that exist, a.txt to a.1.txt, by the first number free for them all."""
    paths = [path for path in paths if path.is_file()]
    for number in count(1):
        names = [path.with_suffix(f".{number}{path.suffix}") for path in paths]
        if not any(name.exists() for name in names):
            break
    return [path.rename(name) for path, name in zip(paths, names, strict=True)]


def cannot_write(path: Path, error: OSError) -> InputError:
    in_the_way = isinstance(error, FileExistsError | NotADirectoryError)
    reason = "a file stands where its folder should be" if in_the_way else error.strerror
    return InputError(f"Cannot write {path}: {reason}. Put that right, or choose another place.")


def unknown_format(path: Path, found: object, known: int) -> InputError:
    return InputError(
        f"{path} has format {found!r}, and this release reads up to format {known}. "
        "Upgrade gpu-vrp to open a newer one."
    )
