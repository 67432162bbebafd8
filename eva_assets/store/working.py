"""The private store that assets write to, each in one short transaction.

Every row bears the fingerprint of its inputs, and a ledger says which fingerprint each asset and
partition now holds. Reading asks for a fingerprint, so rows from different inputs never meet.
"""

import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from time import monotonic, sleep

import pandas as pd
from filelock import FileLock

from eva_assets.errors import StoreError
from eva_assets.store import migrations, schema
from eva_assets.store.connection import (
    Connection,
    Locked,
    attach,
    connect,
    explaining,
    insert,
    transaction,
)
from eva_assets.store.files import replacing
from eva_assets.store.schema import Table

# How long to wait for a program other than ours that has the file open.
PATIENCE_SECONDS = 60.0
_open = threading.local()


@dataclass(frozen=True)
class Stamp:
    """One materialisation. `basis` is the fingerprint of the data that it goes back to."""

    asset: str
    fingerprint: str
    basis: str
    partition: str = ""


class Stale(StoreError):
    def __init__(self, stamp: Stamp, exists: bool) -> None:
        name = f"{stamp.asset} [{stamp.partition}]" if stamp.partition else stamp.asset
        state = "is out of date: data or settings have changed" if exists else "is not there yet"
        super().__init__(
            f"{name} {state}. Materialise it and what it depends on first, or launch the job "
            "`refresh` (`eva run`), which does all of that in order."
        )


@dataclass(frozen=True)
class WorkingStore:
    path: Path

    @contextmanager
    def open(self, *needed: Stamp, daily: bool = False) -> Iterator[Connection]:
        """Wait for our turn, and check that the `needed` inputs are there and current.

        Work on the `daily` rows gets a database of its own, which can spill to disk. Within
        the context, this thread's further uses share the turn.
        """
        with ExitStack() as stack:
            connection = vars(_open).get(str(self.path)) or self._take_turn(stack, daily)
            stack.enter_context(explaining(self.path))
            for stamp in needed:
                held = _held(connection, stamp)
                if held != stamp.fingerprint:
                    raise Stale(stamp, held is not None)
            yield connection

    def has(self, stamp: Stamp) -> bool:
        with self.open() as connection:
            return _held(connection, stamp) == stamp.fingerprint

    def read(self, stamp: Stamp, table: Table) -> pd.DataFrame:
        with self.open(stamp) as connection:
            return rows_of(connection, stamp, table)

    def write(self, stamp: Stamp, frames: Mapping[Table, pd.DataFrame]) -> None:
        with self.open() as connection, replaced(connection, stamp):
            add(connection, stamp, frames)

    def prune(self, *bases: str) -> None:
        """Forget what goes back to other data than `bases`."""
        outdated = "DELETE FROM ledger WHERE NOT list_contains(?, basis) RETURNING asset"
        with self.open() as connection, transaction(connection):
            gone = connection.execute(outdated, [list(bases)]).fetchall()
            for (asset,) in set(gone):
                for table in schema.OUTPUTS[asset]:
                    kept = "SELECT fingerprint FROM ledger WHERE asset = ?"
                    query = f"DELETE FROM {table.name} WHERE fingerprint NOT IN ({kept})"
                    connection.execute(query, [asset])

    def prepare(self) -> None:
        """Makes the file, if there is none yet."""
        if not self.path.exists():
            with self._turn():
                pass

    @contextmanager
    def _turn(self) -> Iterator[None]:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(self.path.with_suffix(".lock")):
            if not self.path.exists():
                self._create()
            yield

    def _take_turn(self, stack: ExitStack, daily: bool) -> Connection:
        stack.enter_context(self._turn())
        connection = self._connect(stack, daily)
        migrations.migrate(connection, "working", self.path)
        vars(_open)[str(self.path)] = connection
        stack.callback(vars(_open).pop, str(self.path), None)
        return connection

    def _connect(self, stack: ExitStack, daily: bool) -> Connection:
        deadline = monotonic() + PATIENCE_SECONDS
        while True:
            try:
                return stack.enter_context(connect(self.path) if daily else attach(self.path))
            except Locked:
                if monotonic() > deadline:
                    raise
                sleep(0.2)

    def _create(self) -> None:
        Path(f"{self.path}.wal").unlink(missing_ok=True)
        with replacing(self.path) as new, connect(new) as connection:
            with transaction(connection):
                migrations.stamp(connection)
                connection.execute(
                    "CREATE TABLE ledger "
                    "(asset VARCHAR, partition VARCHAR, fingerprint VARCHAR, basis VARCHAR)"
                )
                for table in schema.WORKING:
                    columns = f"{table.definition}, fingerprint VARCHAR NOT NULL"
                    connection.execute(f"CREATE TABLE {table.name} ({columns})")
            connection.execute("CHECKPOINT")


def _held(connection: Connection, stamp: Stamp) -> str | None:
    query = "SELECT fingerprint FROM ledger WHERE asset = ? AND partition = ?"
    rows = connection.execute(query, [stamp.asset, stamp.partition]).fetchall()
    return rows[0][0] if rows else None


def enter(connection: Connection, stamp: Stamp) -> None:
    """Make the ledger say that the asset and partition now hold this fingerprint."""
    place = [stamp.asset, stamp.partition]
    connection.execute("DELETE FROM ledger WHERE asset = ? AND partition = ?", place)
    connection.execute(
        "INSERT INTO ledger VALUES (?, ?, ?, ?)", [*place, stamp.fingerprint, stamp.basis]
    )


@contextmanager
def replaced(connection: Connection, stamp: Stamp) -> Iterator[None]:
    """A transaction in which the earlier rows of this asset and partition are gone."""
    with transaction(connection):
        if earlier := _held(connection, stamp):
            for table in schema.OUTPUTS[stamp.asset]:
                connection.execute(f"DELETE FROM {table.name} WHERE fingerprint = ?", [earlier])
        enter(connection, stamp)
        yield


def add(connection: Connection, stamp: Stamp, frames: Mapping[Table, pd.DataFrame]) -> None:
    for table, frame in frames.items():
        assert table in schema.OUTPUTS[stamp.asset], f"{stamp.asset} does not own {table.name}"
        insert(connection, table.name, table, frame, {"fingerprint": stamp.fingerprint})


def rows_of(connection: Connection, stamp: Stamp, table: Table) -> pd.DataFrame:
    """In the order in which they were written."""
    query = f"SELECT {table.column_list} FROM {table.name} WHERE fingerprint = ?"
    return connection.execute(query, [stamp.fingerprint]).df()
