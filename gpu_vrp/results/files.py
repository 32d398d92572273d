"""Writing files so that no kill and no full disk leaves half of one."""

import os
import uuid
from contextlib import suppress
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
