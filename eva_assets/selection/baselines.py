"""Simple predictions that the model has to beat, as station × month tables."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eva_assets.arrays import Array, BoolArray
from eva_assets.selection.holdouts import Holdout
from eva_assets.selection.loss import Scorer
from eva_assets.tail.calendar import MONTHS, dates_of
from eva_assets.tail.record import Record, WetDays

BASELINES = ("pooled quantile", "monthly pooled quantile", "challenge benchmark")
# So many times the days above a quantile are kept at hand, for any hold-out to choose from.
SPARE = 3


def empirical_quantile(wet_amounts: Array, days: float, level: float) -> float:
    """NumPy's default quantile of the wet amounts together with the dry days' zeros."""
    position = level * (days - 1) - (days - len(wet_amounts))
    if position <= -1 or not len(wet_amounts):
        return 0.0
    if position < 0:
        return float((1 + position) * wet_amounts.min())
    ranks = [min(int(position) + step, len(wet_amounts) - 1) for step in (0, 1)]
    below, above = np.partition(wet_amounts, ranks)[ranks]
    return float(below + position % 1 * (above - below))


def monthly_maxima(wet_days: WetDays, days_by_month: Array) -> Array:
    """The challenge's benchmark: a station's maximum for the month, else the mean of those."""
    maxima = np.zeros(days_by_month.size)
    np.maximum.at(maxima, wet_days.station_months(), wet_days.amount)
    return with_mean_where_unseen(maxima.reshape(days_by_month.shape), days_by_month > 0)


def with_mean_where_unseen(table: Array, seen: BoolArray) -> Array:
    """`table` is 0 where it is not `seen`."""
    by_month = table.sum(axis=0) / np.maximum(seen.sum(axis=0), 1)
    return np.where(seen, table, np.where(seen.any(axis=0), by_month, table[seen].mean()))


def baseline_tables(wet_days: WetDays, days_by_month: Array, level: float) -> list[Array]:
    """In the order of `BASELINES`. A month with no data gets the whole year's value."""
    pooled, by_month = pooled_quantiles(wet_days, days_by_month.sum(axis=0), level)
    ones = np.ones_like(days_by_month)
    return [pooled * ones, by_month * ones, monthly_maxima(wet_days, days_by_month)]


def pooled_quantiles(wet_days: WetDays, days: Array, level: float) -> tuple[float, Array]:
    """Of all days, and of each month's `days`."""
    pooled = empirical_quantile(wet_days.amount, days.sum(), level)
    month_of_day = dates_of(wet_days.day).month
    by_month = [
        empirical_quantile(wet_days.amount[month_of_day == month], count, level)
        if count
        else pooled
        for month, count in enumerate(days)
    ]
    return pooled, np.array(by_month)


def _telling_days(record: Record, level: float) -> tuple[WetDays, float]:
    """The days above an amount well below the quantiles, and the wettest of each month."""
    wet, days = record.wet_days, record.days_by_month
    lower = max(1 - SPARE * (1 - level), 0)
    floor = float(pooled_quantiles(wet, days.sum(axis=(0, 1)), lower)[1].min())
    month, maxima = wet.year * np.intp(days[0].size) + wet.station_months(), np.zeros(days.size)
    np.maximum.at(maxima, month, wet.amount)
    return wet.select((wet.amount > floor) | (wet.amount == maxima.take(month))), floor


def _reach_the_quantiles(telling: WetDays, floor: float, days: Array, level: float) -> bool:
    above = np.bincount(dates_of(telling.day[telling.amount > floor]).month, minlength=MONTHS)
    return floor == 0 or bool(np.all(above > (1 - level) * days + 2, where=days > 0))


@dataclass(frozen=True, eq=False)
class Losses:
    """A prediction's loss in each year, over the station hold-outs and over the year hold-outs."""

    space: Array
    time: Array

    @property
    def space_time(self) -> Array:
        return self.space + self.time


def baseline_losses(
    record: Record, holdouts: Sequence[Holdout], scored: BoolArray, level: float
) -> dict[str, Losses]:
    """Each baseline refitted without each hold-out, as the model is."""
    zeros = np.zeros(len(record.years))
    losses = {name: Losses(zeros.copy(), zeros.copy()) for name in BASELINES}
    telling, floor = _telling_days(record, level)
    for holdout in holdouts:
        years, stations = holdout.masks(record)
        days = np.einsum("ysm,ys->sm", record.days_by_month, ~np.outer(years, stations))
        scorer = Scorer(record, years, stations & scored, level)
        seen = telling.within(*holdout.others(record))
        if not _reach_the_quantiles(seen, floor, days.sum(axis=0), level):
            seen = record.wet_days.within(*holdout.others(record))
        tables = baseline_tables(seen, days, level)
        for name, table in zip(BASELINES, tables, strict=True):
            getattr(losses[name], holdout.criterion)[:] += scorer.monthly(table)
    return losses
