"""Reading published results, whoever else has them open."""

import json
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from eva_assets.errors import StoreError
from eva_assets.store import migrations, schema
from eva_assets.store.connection import Connection, Locked, connect, in_pieces
from eva_assets.store.schema import Table


class Results:
    """An open results file."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def read(self, table: Table) -> pd.DataFrame:
        return self._select(table).df()

    def settings(self) -> Any:
        """The settings of the latest publication, as plain data."""
        return json.loads(self.read(schema.PROVENANCE)["settings"].iloc[-1])

    def frames(self, table: Table) -> Iterator[pd.DataFrame]:
        return in_pieces(self._select(table))

    def series(self, stations: Sequence[str]) -> pd.DataFrame:
        """The cleaned series of some stations."""
        query = "SELECT station, date, amount FROM cleaned_series WHERE list_contains(?, station)"
        return self._connection.execute(query, [list(stations)]).df()

    def monthly_maxima(self) -> pd.DataFrame:
        return self._connection.execute(
            "SELECT station, month(date) AS month, max(amount) AS amount "
            "FROM cleaned_series GROUP BY ALL"
        ).df()

    def stepwise_maxima(self, stations: Sequence[str], start: date, days: int) -> pd.DataFrame:
        """The largest cleaned amount of some stations in each step of `days` days from `start`."""
        return self._connection.execute(
            "SELECT station, (date - ?::DATE) // ? AS step, max(amount) AS amount "
            "FROM cleaned_series WHERE station IN (SELECT unnest(?::VARCHAR[])) GROUP BY ALL",
            [start, days, list(stations)],
        ).df()

    def _select(self, table: Table) -> Connection:
        return self._connection.execute(f"SELECT {table.column_list} FROM {table.published_name}")


@contextmanager
def open_results(path: Path) -> Iterator[Results]:
    """Never changes the file. If it is locked, or of an older schema, a copy is read instead."""
    if not path.is_file():
        raise StoreError(f"There are no results at {path} yet. Make them with `eva run`.")
    with ExitStack() as stack:
        connection = None
        with suppress(Locked):
            connection = stack.enter_context(connect(path, read_only=True))
        if connection is None or migrations.version_of(connection, path) < schema.VERSION:
            copy = Path(stack.enter_context(tempfile.TemporaryDirectory())) / path.name
            shutil.copyfile(path, copy)
            connection = stack.enter_context(connect(copy))
            migrations.migrate(connection, "results", path)
        yield Results(connection)
