"""The readers' entry points."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import pandas as pd

from eva_assets.errors import InputError
from eva_assets.gauges.readers import limits
from eva_assets.gauges.readers.batch import OTHER_SHEET, Batch
from eva_assets.gauges.readers.cells import shown
from eva_assets.gauges.readers.days import DayReader
from eva_assets.gauges.readers.formats import OtherSheet, headers_in, require_header
from eva_assets.gauges.readers.frames import frame_table, station_frame_table
from eva_assets.gauges.readers.header import Header
from eva_assets.gauges.readers.options import ReadOptions
from eva_assets.gauges.readers.sources import sources_in
from eva_assets.gauges.readers.stations import essentials, station_table


def read_observations(paths: Sequence[Path], options: ReadOptions) -> Iterator[Batch]:
    """Stream the days in `paths`, and the coordinates met on the way.

    A fault may come to light after some batches of its file, so keep none until the end.
    """
    names = Counter(path.name for path in paths)
    yield from _within_station_limit(
        batch
        for path in paths
        for source in sources_in(path, path.name if names[path.name] == 1 else path.as_posix())
        for found in headers_in(source, options, days=True)
        for batch in _batches(found, options)
    )


def read_stations(path: Path, options: ReadOptions) -> pd.DataFrame:
    """station, lon, lat and any other columns. Rows without an id column are numbered from 1."""
    tables = [
        station_table(found, options)
        for source in sources_in(path, path.name)
        for found in headers_in(source, options, days=False)
        if isinstance(found, Header)
    ]
    stations = pd.concat(tables, ignore_index=True).drop_duplicates(["station", "lon", "lat"])
    limits.check_station_count(path.name, len(stations))
    again = stations["station"][stations["station"].duplicated()]
    if len(again):
        raise InputError(
            f"{path.name}: two of its tables give station {shown(again.iloc[0])} different "
            "coordinates. Keep one of the two rows."
        )
    return stations.reset_index(drop=True)


def read_frame(frame: pd.DataFrame, options: ReadOptions) -> Iterator[Batch]:
    """As `read_observations`, for a long or wide frame. Dates and stations may be its index."""
    header = require_header([frame_table(frame)], options.columns, days=True)
    yield from _within_station_limit(DayReader(header, options).batches())


def read_station_frame(frame: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    """As `read_stations`, for a frame. The ids may be its index."""
    header = require_header([station_frame_table(frame)], options.columns, days=False)
    return station_table(header, options)


def _batches(found: Header | OtherSheet, options: ReadOptions) -> Iterator[Batch]:
    if isinstance(found, OtherSheet):
        yield Batch(found.source, left_out={OTHER_SHEET: found.rows})
    elif found.is_station_list:
        yield Batch(found.table.source, stations=essentials(station_table(found, options)))
    else:
        yield from DayReader(found, options).batches()


def _within_station_limit(batches: Iterable[Batch]) -> Iterator[Batch]:
    seen: set[str] = set()
    for batch in batches:
        seen.update(batch.days["station"].unique())
        limits.check_station_count(batch.source, len(seen))
        yield batch
