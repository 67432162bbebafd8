"""A network's daily observations, reduced to what the model needs without loss."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from eva_assets.arrays import Array, BoolArray, IntArray
from eva_assets.tail.calendar import MONTHS, WEEKS, dates_of

STRAY_SHARE = 0.1
# A year with less of its season than this may well have missed its wettest day.
COMPLETE = 0.8
# To keep most of more days than this, a mask is quicker than a list of them, and far smaller.
MANY_DAYS = 20_000
# A refit's threshold is seldom below this share of a similar fit's.
SHORTLISTED = 0.75


class WetDays(NamedTuple):
    """Days with rain, by station and then by day. `cell` is station·52 + week."""

    cell: IntArray
    year: IntArray  # a position in `Record.years`
    day: IntArray
    amount: Array

    @classmethod
    def of(
        cls, station: IntArray, day: IntArray, amount: Array, years: IntArray, year_starts: int = 1
    ) -> "WetDays":
        dates = dates_of(day, year_starts)
        cell = station.astype(np.int32) * WEEKS + dates.week
        year = np.searchsorted(years, dates.year).astype(np.int16)
        return cls(cell, year, day.astype(np.int32), amount)

    def select(self, chosen: BoolArray) -> "WetDays":
        if len(chosen) > MANY_DAYS and np.count_nonzero(chosen) > 0.75 * len(chosen):
            return WetDays._make(column[chosen] for column in self)
        rows = np.flatnonzero(chosen)
        return WetDays._make(column.take(rows) for column in self)

    def within(self, years: BoolArray | None, stations: BoolArray | None) -> "WetDays":
        """The days that the chosen years and stations have in common. None chooses all."""
        days = self
        if stations is not None and not stations.all():
            # A station's days stand together, so no day has to be looked at.
            edges = np.searchsorted(self.cell, WEEKS * np.arange(len(stations) + 1, dtype=np.int32))
            days = days.select(np.repeat(stations, np.diff(edges)))
        return days if years is None or years.all() else days.select(years.take(days.year))

    def station_months(self) -> IntArray:
        """station·12 + month, for each day."""
        return self.cell // WEEKS * np.intp(MONTHS) + dates_of(self.day).month

    def above(self, table: Array) -> "WetDays":
        """The days above the amount that `table` gives for their station and week."""
        return self.select(self.amount > table.take(self.cell))


class Shortlist(NamedTuple):
    """The wet days above `floor`. They hold all that lie above any higher table."""

    floor: Array
    days: WetDays

    @classmethod
    def below(cls, threshold: Array, days: WetDays) -> "Shortlist":
        """For thresholds like this one, so that most days need not be looked at."""
        return cls(floor := SHORTLISTED * threshold, days.above(floor))


@dataclass(frozen=True, eq=False)
class Sample:
    """The observations behind one fit, as station × week tables and the wet days themselves.

    `year_weights`, if given, are already in the tables and say how often each wet day counts.
    `yearly_days` is the whole record's table, of which only `years` belong to the sample.
    """

    days: Array
    wet: Array
    total: Array
    log_total: float
    wet_days: WetDays
    yearly_days: Array
    years: BoolArray | None = None
    year_weights: Array | None = None
    shortlist: Shortlist | None = None

    def above(self, table: Array) -> WetDays:
        listed = self.shortlist
        serves = listed and np.all(table >= listed.floor, where=self.wet > 0)
        return (listed.days if listed and serves else self.wet_days).above(table)


@dataclass(frozen=True, eq=False)
class Record:
    """Sums by year × station × week (`days_by_month`: × month), and the wet days.

    Years are those with data, and begin in the month `year_starts`. Stations are all listed ones,
    gauged or not.
    """

    years: IntArray
    days: Array
    wet: Array
    total: Array
    log_total: Array
    days_by_month: Array
    wet_days: WetDays
    year_starts: int = 1

    @classmethod
    def from_counts(
        cls,
        years: IntArray,
        days: Array,
        days_by_month: Array,
        wet_days: WetDays,
        year_starts: int = 1,
    ) -> "Record":
        """The other tables follow from the wet days."""
        index = wet_days.year.astype(np.intp) * days[0].size + wet_days.cell
        wet, total, log_total = (
            np.bincount(index, values, days.size).reshape(days.shape).astype(float)
            for values in (None, wet_days.amount, np.log(wet_days.amount))
        )
        return cls(years, days, wet, total, log_total, days_by_month, wet_days, year_starts)

    @classmethod
    def from_days(cls, stations: int, station: IntArray, day: IntArray, amount: Array) -> "Record":
        """From one entry per observed station and day, in order of station and then day."""
        dates = dates_of(day)
        years = np.unique(dates.year)
        row = np.searchsorted(years, dates.year) * stations + station

        def count(column: IntArray, width: int) -> Array:
            counts = np.bincount(row * width + column, minlength=len(years) * stations * width)
            return counts.reshape(len(years), stations, width).astype(float)

        wet = amount > 0
        wet_days = WetDays.of(station[wet], day[wet], amount[wet], years)
        return cls.from_counts(
            years, count(dates.week, WEEKS), count(dates.month, MONTHS), wet_days
        )

    @property
    def nbytes(self) -> int:
        return 4 * self.days.nbytes + sum(column.nbytes for column in self.wet_days)

    @cached_property
    def gauged(self) -> BoolArray:
        return np.asarray(self.days.any(axis=(0, 2)))

    @cached_property
    def months_with_data(self) -> BoolArray:
        """A few stray readings beside a seasonal record do not make a month."""
        fullest_gauge = self.days_by_month.sum(axis=0).max(axis=0)
        return np.asarray(fullest_gauge > STRAY_SHARE * fullest_gauge.max())

    @property
    def calendar_years(self) -> IntArray:
        """The calendar year in which each month of each year falls."""
        earlier = (np.arange(MONTHS) + 1 >= self.year_starts) & (self.year_starts > 1)
        return np.asarray(self.years[:, None] - earlier)

    def with_amounts(self, amount: Array) -> "Record":
        """The same days, with another amount for each wet one."""
        wet_days = self.wet_days._replace(amount=amount)
        return Record.from_counts(
            self.years, self.days, self.days_by_month, wet_days, self.year_starts
        )

    def sample(self, years: BoolArray | None = None, stations: BoolArray | None = None) -> Sample:
        """The chosen years at the chosen stations; by default, everything.

        The tables are summed from what is chosen, never by subtracting what is not, so that not
        even a rounding error carries over from the rest.
        """
        wet_days, rows = (
            self.wet_days.within(years, stations),
            slice(None) if years is None else years,
        )
        tables = [t[rows].sum(axis=0) for t in (self.days, self.wet, self.total, self.log_total)]
        if stations is not None:
            tables = [np.where(stations[:, None], table, 0.0) for table in tables]
        return Sample(
            tables[0], tables[1], tables[2], float(tables[3].sum()), wet_days, self.days, years
        )

    def reweighted(self, year_weights: Array, shortlist: Shortlist | None = None) -> Sample:
        """Every year counted as often as its weight says."""
        days, wet, total, logs = (
            np.tensordot(year_weights, table, 1)
            for table in (self.days, self.wet, self.total, self.log_total)
        )
        return Sample(
            days,
            wet,
            total,
            float(logs.sum()),
            self.wet_days,
            self.days,
            None,
            year_weights,
            shortlist,
        )
