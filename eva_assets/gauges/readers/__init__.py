"""Gauge files and data frames, read as daily amounts in millimetres and station coordinates.

A file is unpacked (`sources`), recognised by its content (`formats`) and presented as a `Table` of
raw cells. Every table then takes one path: `header_search` finds the column names, `layout` and
`providers` say what the columns mean, and `days` turns the cells into batches.
"""

from eva_assets.gauges.readers.batch import Batch
from eva_assets.gauges.readers.files import find_files
from eva_assets.gauges.readers.options import Columns, ReadOptions
from eva_assets.gauges.readers.reading import (
    read_frame,
    read_observations,
    read_station_frame,
    read_stations,
)

__all__ = [
    "Batch",
    "Columns",
    "ReadOptions",
    "find_files",
    "read_frame",
    "read_observations",
    "read_station_frame",
    "read_stations",
]
