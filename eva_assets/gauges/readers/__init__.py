"""Gauge files and data frames, read as daily amounts in millimetres and station coordinates.

A file is unpacked (`sources`), recognised by its content (`formats`) and presented as a `Table` of
raw cells. Every table then takes one path: `header_search` finds the column names, `shapes` says
what the columns mean, with the help of `providers`, and `days` turns the cells into batches.
"""

from eva_assets.gauges.readers.batch import Batch, Gap, Notice
from eva_assets.gauges.readers.completion import completed
from eva_assets.gauges.readers.files import find_files, sidecars_of
from eva_assets.gauges.readers.options import Columns, ReadOptions
from eva_assets.gauges.readers.reading import (
    names_of,
    read_file,
    read_frame,
    read_observations,
    read_station_frame,
    read_stations,
)
from eva_assets.gauges.readers.stations import names_in

__all__ = [
    "Batch",
    "Columns",
    "Gap",
    "Notice",
    "ReadOptions",
    "completed",
    "find_files",
    "names_in",
    "names_of",
    "read_file",
    "read_frame",
    "read_observations",
    "read_station_frame",
    "read_stations",
    "sidecars_of",
]
