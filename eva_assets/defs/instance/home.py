"""The DAGSTER_HOME that a study keeps for itself."""

import os
import re
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import resources
from pathlib import Path
from typing import Any

import dagster as dg
import sqlalchemy as db
from filelock import FileLock

from eva_assets.defs.event_log import BATCHING
from eva_assets.defs.instance.aliases import plainly
from eva_assets.errors import StoreError
from eva_assets.store.files import move, replacing, scratch, sync
from eva_assets.store.paths import require_usable
from eva_assets.study.folder import Folder

SETTINGS = "dagster.yaml"
_TELEMETRY_SETTING = re.compile(rb"""^[^#\n]*\btelemetry["']?\s*:""", re.MULTILINE)


@contextmanager
def open_instance(folder: Folder, shared: bool = False) -> Iterator[dg.DagsterInstance]:
    with entered(folder, shared), load() as instance:
        yield instance


@contextmanager
def entered(folder: Folder, shared: bool = False) -> Iterator[Path]:
    """In this context, Dagster and its processes use the study's home, or its `shared` one."""
    require_usable(folder.root)
    with _pointing_at(_made(folder.shared_dagster_home if shared else folder.dagster_home)) as home:
        yield home


def _made(home: Path) -> Path:
    """It is built aside, because Dagster cannot mend a half-built one."""
    home.parent.mkdir(exist_ok=True)
    with FileLock(home.with_name("dagster.lock")):
        if not home.exists():
            with scratch(home.parent) as aside:
                new = aside / home.name
                new.mkdir()
                (new / SETTINGS).write_bytes(_default_settings())
                with _unsynced(), _pointing_at(new), load() as instance:
                    _ = instance.schedule_storage
                for path in filter(Path.is_file, new.rglob("*")):
                    sync(path)
                move(new, home)
        _keep_telemetry_off(home / SETTINGS)
    return home


@contextmanager
def _unsynced() -> Iterator[None]:
    """SQLite would wait for the disk after each of a hundred tables and indexes."""

    def hurry(connection: Any, _: object) -> None:
        if isinstance(connection, sqlite3.Connection):
            connection.execute("PRAGMA synchronous=0")

    db.event.listen(db.Engine, "connect", hurry)
    try:
        yield
    finally:
        db.event.remove(db.Engine, "connect", hurry)


def _default_settings() -> bytes:
    return resources.files(__package__).joinpath(SETTINGS).read_bytes()


def _keep_telemetry_off(path: Path) -> None:
    """Dagster turns it on wherever its settings are silent, and its web page heeds nothing else."""
    text = path.read_bytes() if path.exists() else None
    if text is None or not _TELEMETRY_SETTING.search(text):
        off = b"\ntelemetry:\n  enabled: false\n"
        with replacing(path) as new:
            new.write_bytes(_default_settings() if text is None else text + off)


@contextmanager
def _pointing_at(home: Path) -> Iterator[Path]:
    with plainly(home) as plain, environment({"DAGSTER_HOME": str(plain), **BATCHING}):
        yield plain


@contextmanager
def environment(wanted: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ[name] for name in wanted if name in os.environ}
    os.environ.update(wanted)
    try:
        yield
    finally:
        for name in wanted:
            del os.environ[name]
        os.environ.update(before)


def load() -> dg.DagsterInstance:
    try:
        instance = dg.DagsterInstance.get()
        _ = instance.run_storage, instance.event_log_storage
    except Exception as error:  # a bad file, a missing plug-in or an absent database server
        raise StoreError(
            f"Dagster's own storage could not be opened: {error}\nCheck the free disk space, and "
            f"{Path(os.environ['DAGSTER_HOME']).resolve() / SETTINGS}."
        ) from error
    return instance
