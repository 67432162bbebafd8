"""From the cells of a table to batches of days, with a count of all that is left out."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from eva_assets.arrays import Array
from eva_assets.gauges.readers import batch, cadence, limits
from eva_assets.gauges.readers.amounts import AmountReader, Amounts
from eva_assets.gauges.readers.batch import Batch
from eva_assets.gauges.readers.cells import Cells, Mask, first_line, shown
from eva_assets.gauges.readers.dates import DateReader, Dates
from eva_assets.gauges.readers.header import Header
from eva_assets.gauges.readers.options import ReadOptions, setting
from eva_assets.gauges.readers.providers import layout_of, stations_in_titles
from eva_assets.gauges.readers.stations import carried_stations, station_ids
from eva_assets.gauges.readers.table import slices
from eva_assets.gauges.readers.units import mm_per_unit
from eva_assets.gauges.readers.vocabulary import meanings


class _Sieve:
    """Which cells of a chunk are still kept, and why the others are not."""

    def __init__(self, rows: int, width: int) -> None:
        self.kept = np.ones((rows, width), dtype=bool)
        self.left_out: Counter[str] = Counter()

    @property
    def rows(self) -> Mask:
        return np.asarray(self.kept.any(axis=1))

    def drop_rows(self, rows: Mask, reason: str) -> None:
        self.left_out[reason] += int((rows & self.rows).sum())
        self.kept[rows] = False

    def drop_cells(self, cells: Mask, reason: str) -> None:
        self.left_out[reason] += int((cells & self.kept).sum())
        self.kept &= ~cells


class DayReader:
    """Streams one table. A row is used, counted under a reason, or refused with its line."""

    def __init__(self, header: Header, options: ReadOptions) -> None:
        self._header, self._table, self._options = header, header.table, options
        self._layout = layout_of(header)
        self._dates = DateReader(header, self._layout.dates, options.date_order)
        self._amounts = AmountReader(options, self._layout.trace_code)
        self._width = len(self._layout.amounts)
        self._labels = station_ids(pd.Series(self._layout.labels, dtype=object))
        self._placed: set[str] = set()
        self._is_daily = False
        limits.check_station_count(self._table.source, self._width)

    def batches(self) -> Iterator[Batch]:
        empty = True
        for chunk in self._table.read(self._header.row, self._layout.columns):
            for part in slices(chunk, self._width):
                yield self._batch(part)
                empty = False
        listed = stations_in_titles(self._header)
        if empty or len(listed):
            yield Batch(self._table.source, stations=listed)

    def _batch(self, chunk: pd.DataFrame) -> Batch:
        sieve = _Sieve(len(chunk), self._width)
        dates, amounts = self._dates.read(chunk), self._read_amounts(chunk)
        missing = amounts.missing.reshape(sieve.kept.shape)
        self._drop_undated(chunk, dates, missing, sieve)
        stations = self._stations(chunk)
        self._check_cadence(chunk, stations, dates, sieve.rows)
        places = self._new_places(chunk, stations, sieve.rows)
        for screen in self._layout.screens:
            caught = Cells.of(chunk[screen.column]).where(screen.test)[:, None]
            sieve.drop_cells(caught & missing if screen.only_if_missing else caught, screen.reason)
        for name in self._layout.passed_over:
            sieve.left_out[f"column {shown(name)} is not a station"] = int(sieve.rows.sum())
        sieve.drop_cells(missing, batch.MISSING)
        days = self._days(chunk, stations, dates, amounts, sieve.kept)
        return Batch(self._table.source, days, dict(+sieve.left_out), places)

    def _read_amounts(self, chunk: pd.DataFrame) -> Amounts:
        columns = list(self._layout.amounts)
        if self._width == 1:
            cells = Cells.of(chunk[columns[0]])
        else:
            cells = Cells.of(chunk[columns].to_numpy().ravel())
        return self._amounts.read(cells, self._units(chunk))

    def _units(self, chunk: pd.DataFrame) -> Array:
        default = mm_per_unit(self._options.input_units or "") or np.nan
        units = np.tile([unit or default for unit in self._layout.units], len(chunk))
        if self._layout.unit_column is None:
            return units
        cells = Cells.of(chunk[self._layout.unit_column])
        by_row = np.array([mm_per_unit(text) or np.nan for text in cells.texts()])[cells.codes]
        return np.where(cells.where(bool).repeat(self._width), by_row.repeat(self._width), units)

    def _drop_undated(
        self, chunk: pd.DataFrame, dates: Dates, missing: Mask, sieve: _Sieve
    ) -> None:
        undated = np.isnat(dates.days)
        if not undated.any():
            return
        first = self._layout.dates[0]
        heading = Cells.of(chunk[first]).where(lambda text: text == self._header.names[first] != "")
        sieve.drop_rows(undated & heading, batch.REPEATED_HEADER)
        units_row = np.asarray(chunk.index == self._layout.units_line)
        sieve.drop_rows(undated & (missing.all(axis=1) | units_row), batch.NO_READING)
        for column in {first, self._layout.station} - {None}:
            summary = Cells.of(chunk[column]).where(lambda text: "summary" in meanings(text))
            sieve.drop_rows(undated & summary, batch.SUMMARY)
        if (unexplained := undated & sieve.rows).any():
            row = int(unexplained.argmax())
            raise self._dates.unreadable(chunk.index[row], dates.cells.text(row))

    def _stations(self, chunk: pd.DataFrame) -> pd.Categorical:
        """The station of each row; of a row with several, the first."""
        if self._layout.station is None:
            return self._labels[np.zeros(len(chunk), dtype=np.intp)]
        return station_ids(chunk[self._layout.station])

    def _check_cadence(
        self, chunk: pd.DataFrame, stations: pd.Categorical, dates: Dates, dated: Mask
    ) -> None:
        if not dated.any():
            return
        if not self._is_daily:
            line, stated = first_line(chunk, dated), self._dates.follows_stated_order
            cadence.check_not_coarser(self._table, line, dates.days[dated], stated)
            self._is_daily = True
        times = dates.minutes.astype(np.int64)
        if self._layout.hour is not None:
            times += 1500 * Cells.of(chunk[self._layout.hour]).codes.astype(np.int64)
        if np.ptp(times[dated]):
            rows = {"station": stations, "date": dates.days, "time": times, "line": chunk.index}
            cadence.check_not_finer(self._table, pd.DataFrame(rows)[dated])
        if self._layout.station is None and self._width == 1:
            self._check_one_gauge(chunk.index[dated], pd.Series(dates.days[dated]))

    def _check_one_gauge(self, lines: pd.Index, days: pd.Series) -> None:
        again = days.duplicated().to_numpy()
        if again.mean() >= 0.4 and again.sum() > 1:
            raise self._table.error(
                lines[int(again.argmax())],
                "the dates repeat, and no column names the station. Add one, or name it with "
                f"{setting('columns.station', 'NAME')}. If the data is sub-daily, sum it to days.",
            )

    def _new_places(
        self, chunk: pd.DataFrame, stations: pd.Categorical, rows: Mask
    ) -> pd.DataFrame:
        if not self._layout.places:
            return batch.no_stations()
        new = rows & ~stations.isin([*self._placed, ""])
        cells = pd.DataFrame({role: chunk[c] for role, c in self._layout.places.items()})
        places = carried_stations(self._table, cells.assign(station=stations)[new], self._options)
        self._placed.update(places["station"])
        return places

    def _days(
        self, chunk: pd.DataFrame, ids: pd.Categorical, dates: Dates, amounts: Amounts, kept: Mask
    ) -> pd.DataFrame:
        cells = np.flatnonzero(kept)
        rows, columns = np.divmod(cells, self._width)
        lines = chunk.index.to_numpy(np.int64)[rows]
        wide = self._width > 1
        stations = self._labels[columns] if wide else ids[rows]
        mm = amounts.mm[cells]
        if np.isnan(mm).any():
            at = int(np.isnan(mm).argmax())
            column = f"under {shown(str(stations[at]))}, " if wide else ""
            raise self._table.error(lines[at], column + self._fault(chunk, amounts, int(cells[at])))
        if (nameless := np.asarray(stations == "")).any():
            raise self._table.error(
                lines[nameless.argmax()], "the row has no station. Give the id in every row."
            )
        days = dates.days[rows].astype("datetime64[s]")
        used = np.bincount(stations.codes, minlength=len(stations.categories)) > 0
        stations = stations.set_categories(stations.categories[used])
        return pd.DataFrame({"station": stations, "date": days, "precip_mm": mm, "line": lines})

    def _fault(self, chunk: pd.DataFrame, amounts: Amounts, cell: int) -> str:
        if self._layout.unit_column is not None and amounts.lacks_unit[cell]:
            unit = Cells.of(chunk[self._layout.unit_column]).text(cell // self._width)
            if unit:
                return f"{shown(unit)} is no unit of daily rainfall. Give amounts in mm or in."
        return amounts.fault(cell)
