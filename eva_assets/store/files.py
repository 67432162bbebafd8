"""Files that appear whole or not at all, and scratch space that a killed process cannot leak."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

_PREFIX = ".scratch-"


def is_held(lock: Path) -> bool:
    """Whether a living process holds this lock file. The system frees it when its holder dies."""
    try:
        with FileLock(lock, timeout=0):
            return False
    except Timeout:
        return True


@contextmanager
def scratch(parent: Path) -> Iterator[Path]:
    """A folder in `parent` that lasts as long as the context. Sweeps up those of dead processes."""
    parent.mkdir(parents=True, exist_ok=True)
    folder = parent / f"{_PREFIX}{uuid.uuid4().hex}"
    owner = FileLock(folder / "owner")
    with FileLock(parent / ".sweeping"):
        for other in parent.glob(f"{_PREFIX}*"):
            with suppress(FileNotFoundError):
                if not is_held(other / "owner"):
                    shutil.rmtree(other, ignore_errors=True)
        folder.mkdir()
        owner.acquire()
    try:
        yield folder
    finally:
        owner.release()
        shutil.rmtree(folder, ignore_errors=True)


def move_into_place(source: Path, target: Path) -> None:
    """Replace `target` in one step, and only once `source` is safely on the disk."""
    with source.open("r+b") as file:
        os.fsync(file.fileno())
    source.replace(target)
    if os.name == "posix":
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A path to write to, which replaces `target` if the context ends without an error."""
    with scratch(target.parent) as folder:
        yield folder / target.name
        move_into_place(folder / target.name, target)
