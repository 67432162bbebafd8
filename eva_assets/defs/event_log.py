"""Dagster's SQLite event log, fast enough for tens of thousands of partitions.

The stock class builds a new engine, inspects the schema and commits twice for every event. This
one keeps the engines and what it found, and writes many events at once. It overrides private
methods, so it gives way to the stock class on any Dagster that it was not tested with. The files
are the same as the stock class writes, so either can read what the other wrote.
"""

import os
import sqlite3
from collections import OrderedDict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from typing import Any

import dagster
import sqlalchemy as db
from dagster import DagsterEventType, EventLogEntry
from dagster._core.storage.event_log import SqliteEventLogStorage

from eva_assets.defs.event_rows import (
    EVENTS,
    TAGS,
    Variant,
    as_stored,
    insert,
    last_ids,
    tag_rows,
    varied,
)
from eva_assets.defs.interrupts import uninterrupted
from eva_assets.defs.run_files import RunFiles
from eva_assets.store.files import discard

TESTED_WITH = ("1.13.27",)
ENGINES_KEPT = 8
BUSY_SECONDS = 60
# Of more than these at once, only the last passes through the run's loggers.
MOST_LOGGED_SINGLY = 100
# Tells Dagster to hand over a run's planned partitions in batches, and not one by one.
BATCHING = {"DAGSTER_EVENT_BATCH_SIZE": "5000"}
_PLANNED = DagsterEventType.ASSET_MATERIALIZATION_PLANNED


def log_materialisations(
    context: dagster.AssetExecutionContext, variants: Sequence[Variant]
) -> None:
    """Of the context's asset: together, if the event log can do that."""

    def log(variant: Variant) -> None:
        partition, _, metadata, tags = variant
        context.log_event(
            dagster.AssetMaterialization(context.asset_key, None, metadata, partition, tags)
        )

    storage = context.instance.event_log_storage
    if not isinstance(storage, KeptEngineEventLog):
        for variant in variants:
            log(variant)
        return
    # Dagster's own record of the asset is kept from the last one.
    copied = variants[:-1] if len(variants) > MOST_LOGGED_SINGLY else []
    with storage.batched(copied):
        for variant in variants[len(copied) :]:
            log(variant)


def _kind(event: EventLogEntry) -> tuple[str, DagsterEventType | None, object]:
    asset = event.dagster_event.asset_key if event.dagster_event else None
    return event.run_id, event.dagster_event_type, asset


def _partition(event: EventLogEntry) -> str:
    return event.get_dagster_event().partition or ""


def kept_engine(address: str) -> db.Engine:
    options = {"timeout": BUSY_SECONDS, "check_same_thread": False}
    engine = db.create_engine(address, connect_args=options)
    db.event.listen(engine, "connect", _tune)
    return engine


def _tune(connection: sqlite3.Connection, _: object) -> None:
    """With a write-ahead log this stays consistent after a crash, without a sync per event."""
    for setting in ("synchronous=1", "cache_size=-16000", "wal_autocheckpoint=8000"):
        connection.execute(f"PRAGMA {setting}")


class KeptEngineEventLog(SqliteEventLogStorage):
    def __init__(self, base_dir: str, inst_data: Any = None) -> None:
        self._engines: OrderedDict[str, db.Engine] = OrderedDict()
        self._present: set[str] = set()
        self._run_files = RunFiles()
        self._waiting: list[EventLogEntry] | None = None
        super().__init__(base_dir, inst_data)

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Mapping[str, Any]) -> Any:
        """`base_dir` is the Dagster home, below which the stock log has its place."""
        kind = cls if dagster.__version__ in TESTED_WITH else SqliteEventLogStorage
        return kind(str(Path(config_value["base_dir"]) / "history" / "runs"), inst_data)

    @contextmanager
    def _connect(self, shard: str) -> Iterator[db.Connection]:
        # Interrupted within a write, SQLAlchemy would drop the connection with the file locked.
        with uninterrupted(), self._db_lock, self._engine(shard).begin() as connection:
            yield connection

    def _engine(self, shard: str) -> db.Engine:
        if shard not in self._engines:
            engine = kept_engine(self.conn_string_for_shard(shard))
            if not self._run_files.make(Path(self.path_for_shard(shard)), self._initdb):
                self._initdb(engine)
            self._engines[shard] = engine
            if len(self._engines) > ENGINES_KEPT:
                self._engines.popitem(last=False)[1].dispose()
        self._engines.move_to_end(shard)
        return self._engines[shard]

    def has_table(self, table_name: str) -> bool:
        if table_name not in self._present and super().has_table(table_name):
            self._present.add(table_name)
        return table_name in self._present

    def _has_asset_key_col_on_connection(self, conn: db.Connection, column_name: str) -> bool:
        known = f"asset_keys.{column_name}"
        if known not in self._present and super()._has_asset_key_col_on_connection(
            conn, column_name
        ):
            self._present.add(known)
        return known in self._present

    def store_event(self, event: EventLogEntry) -> None:
        if self._waiting is None:
            self.store_event_batch([event])
        else:
            self._waiting.append(event)

    @contextmanager
    def batched(self, before: Sequence[Variant]) -> Iterator[None]:
        """Events are written together at the end, after these variants of the last of them."""
        waiting = self._waiting = []
        try:
            yield
        finally:
            self._waiting = None
            if before and waiting:
                self._store_variants(waiting[-1], before)
            self.store_event_batch(waiting)

    def store_event_batch(self, events: Sequence[EventLogEntry]) -> None:
        for (run_id, kind, _), group in groupby(events, _kind):
            alike = list(group)
            if kind is _PLANNED and all(partitions := [_partition(one) for one in alike]):
                times = [one.timestamp for one in alike]
                self._store_variants(alike[-1], list(map(Variant, partitions, times))[:-1])
                alike = alike[-1:]
            if kind in (_PLANNED, DagsterEventType.ASSET_MATERIALIZATION):
                self._store_alike(run_id, alike)
            else:
                for event in alike:
                    super().store_event(event)
            # The UI follows a run by watching this file, which the write-ahead log leaves as it is.
            os.utime(self.path_for_shard(run_id))

    def _store_alike(self, run_id: str, events: list[EventLogEntry]) -> None:
        """Events of one kind and asset: in the run's file, then in the index of all runs."""
        rows = [self._event_to_row(event) for event in events]
        rows = [row | {"timestamp": as_stored(row["timestamp"])} for row in rows]
        with self.run_connection(run_id) as connection:
            insert(connection, EVENTS, rows)
        with self.index_transaction() as connection:
            insert(connection, EVENTS, rows)
            ids = last_ids(connection, len(rows))
            self._store_asset_event_tags(connection, events, ids)
            self._store_asset_event(connection, events[-1], ids[-1])

    def _store_variants(self, event: EventLogEntry, variants: Sequence[Variant]) -> None:
        """As `_store_alike`. The event itself must follow, for Dagster's record of the asset."""
        if not variants:
            return
        rows = varied(self._event_to_row(event), variants)
        with self.run_connection(event.run_id) as connection:
            insert(connection, EVENTS, rows)
        with self.index_transaction() as connection:
            insert(connection, EVENTS, rows)
            ids, indexed = last_ids(connection, len(rows)), self._tags_for_asset_event(event)
            insert(connection, TAGS, tag_rows(ids, rows, variants, indexed))

    def delete_events(self, run_id: str) -> None:
        """Also removes the run's file, which the stock class leaves behind at its full size."""
        super().delete_events(run_id)
        with self._db_lock:
            if engine := self._engines.pop(run_id, None):
                engine.dispose()
            for ending in ("", "-wal", "-shm"):
                discard(Path(self.path_for_shard(run_id) + ending))

    def dispose(self) -> None:
        super().dispose()
        while self._engines:
            self._engines.popitem()[1].dispose()
