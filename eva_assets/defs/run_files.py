"""Each run's SQLite file, as a copy of a blank one. Dagster takes ten times as long to make one."""

import os
import sqlite3
from collections.abc import Callable
from pathlib import Path

import sqlalchemy as db

from eva_assets.store.files import scratch, sync


class RunFiles:
    def __init__(self) -> None:
        self._blank = b""

    def make(self, path: Path, lay_out: Callable[[db.Engine], None]) -> bool:
        """Whether it made the file. It does not if one is there, or on a disk without links."""
        if path.exists():
            return False
        try:
            with scratch(path.parent) as folder:
                self._blank = self._blank or _blank(folder / "blank", lay_out)
                (folder / "new").write_bytes(self._blank)
                sync(folder / "new")
                # Unlike a move, this never replaces what another process has made meanwhile.
                os.link(folder / "new", path)
        except OSError:
            return False
        return True


def _blank(path: Path, lay_out: Callable[[db.Engine], None]) -> bytes:
    def connect() -> sqlite3.Connection:
        connection = sqlite3.connect(path)
        connection.execute("PRAGMA synchronous=0")
        return connection

    lay_out(db.create_engine("sqlite://", creator=connect, poolclass=db.NullPool))
    return path.read_bytes()
