"""Write so that a kill or a power cut leaves the old content or the new, and never a part of either."""

import os
import time
from contextlib import suppress
from pathlib import Path

# Windows refuses to rename a file while a reader or a virus scanner has it open, which soon passes.
_TRIES_ON_WINDOWS = 20
_SECONDS_BETWEEN_TRIES = 0.25


def put_in_place(finished: Path, target: Path) -> None:
    """Flush the `finished` file or folder to disk, and then give it the name `target` in one step."""
    for path in finished.rglob("*"):
        _flush(path)
    _flush(finished)
    target.parent.mkdir(parents=True, exist_ok=True)
    _rename(finished, target)
    # The new name is kept in the parent folder, which may itself be new.
    _flush(target.parent)
    _flush(target.parent.parent)


def _flush(path: Path) -> None:
    if path.is_dir():
        _flush_folder(path)
        return
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _flush_folder(folder: Path) -> None:
    # Windows and some network drives cannot flush a folder.
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _rename(old: Path, new: Path) -> None:
    if os.name == "nt":
        for _ in range(_TRIES_ON_WINDOWS):
            with suppress(PermissionError):
                old.replace(new)
                return
            time.sleep(_SECONDS_BETWEEN_TRIES)
    old.replace(new)
