"""Rows of Dagster's event log for many partitions, made from the row of one.

Building and serialising an event costs Dagster as much as a third of a cross-validation cell. The
rows here are what it would have written, and a test holds them to that.
"""

import json
from collections.abc import Collection, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

import sqlalchemy as db

Row = dict[str, Any]
EVENTS, TAGS = "event_logs", "asset_event_tags"


class Variant(NamedTuple):
    """How an event differs from another. Its metadata are numbers; labels and tag names stay."""

    partition: str
    timestamp: float
    metadata: Mapping[str, float] = {}
    tags: Mapping[str, str] = {}


def varied(row: Row, variants: Sequence[Variant]) -> list[Row]:
    """`row` is that of a materialisation, or of a planned one."""
    event, rows = json.loads(row["event"]), []
    specific = event["dagster_event"]["event_specific_data"]
    specific = specific.get("materialization", specific)
    for variant in variants:
        specific["partition"], event["timestamp"] = variant.partition, variant.timestamp
        for entry in specific.get("metadata_entries", ()):
            entry["entry_data"]["value"] = variant.metadata[entry["label"]]
        if variant.tags:
            specific["tags"] |= variant.tags
        time = as_stored(datetime.fromtimestamp(variant.timestamp, UTC))
        own = {"event": json.dumps(event), "partition": variant.partition, "timestamp": time}
        rows.append(row | own)
    return rows


def tag_rows(
    ids: Sequence[int], rows: Sequence[Row], variants: Sequence[Variant], keys: Collection[str]
) -> list[Row]:
    """For the tags with these `keys`, of the stored rows of the variants."""
    return [
        {"event_id": number, "asset_key": row["asset_key"], "event_timestamp": row["timestamp"]}
        | {"key": key, "value": variant.tags[key]}
        for number, row, variant in zip(ids, rows, variants, strict=True)
        for key in keys
    ]


def last_ids(connection: db.Connection, count: int) -> range:
    """SQLite has one writer at a time, so our rows are the last ones."""
    last = connection.exec_driver_sql(f"SELECT max(id) FROM {EVENTS}").scalar_one()
    return range(last - count + 1, last + 1)


def as_stored(utc: datetime) -> str:
    """As SQLAlchemy writes a time to SQLite."""
    return utc.replace(tzinfo=None).isoformat(" ", "microseconds")


def insert(connection: db.Connection, table: str, rows: list[Row]) -> None:
    """Straight to SQLite. The rows have the same keys."""
    if rows:
        columns, values = ", ".join(f'"{c}"' for c in rows[0]), ", ".join("?" * len(rows[0]))
        statement = f"INSERT INTO {table} ({columns}) VALUES ({values})"
        connection.exec_driver_sql(statement, [tuple(row.values()) for row in rows])
