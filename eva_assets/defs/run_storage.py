"""Dagster's SQLite storage of runs, kept open while this process launches several.

The stock class opens the file, compiles the query and writes its log back for every call.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import dagster
import sqlalchemy as db
from dagster._core.storage.runs import SqliteRunStorage

from eva_assets.defs.event_log import TESTED_WITH, kept_engine
from eva_assets.defs.interrupts import uninterrupted


@contextmanager
def keeping_runs_open(instance: dagster.DagsterInstance) -> Iterator[None]:
    storage = instance.run_storage
    if dagster.__version__ not in TESTED_WITH or type(storage) is not SqliteRunStorage:
        yield
        return
    engine = kept_engine(storage._conn_string)

    @contextmanager
    def connect() -> Iterator[db.Connection]:
        with uninterrupted(), engine.begin() as connection:
            yield connection

    vars(storage)["connect"] = connect
    try:
        yield
    finally:
        del vars(storage)["connect"]
        engine.dispose()
