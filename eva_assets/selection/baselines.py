"""Simple predictions that the model has to beat, as station × month tables."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eva_assets.arrays import Array, BoolArray
from eva_assets.selection.holdouts import Holdout
from eva_assets.selection.loss import Scorer
from eva_assets.tail.calendar import MONTHS, WEEKS, dates_of
from eva_assets.tail.record import Record, WetDays

BASELINES = ("pooled quantile", "monthly pooled quantile", "challenge benchmark")


def empirical_quantile(wet_amounts: Array, days: float, level: float) -> float:
    """NumPy's default quantile of the wet amounts together with the dry days' zeros."""
    position = level * (days - 1) - (days - len(wet_amounts))
    if position <= -1 or not len(wet_amounts):
        return 0.0
    if position < 0:
        return float((1 + position) * wet_amounts.min())
    return float(np.quantile(wet_amounts, position / max(len(wet_amounts) - 1, 1)))


def monthly_maxima(wet_days: WetDays, days_by_month: Array) -> Array:
    """The challenge's benchmark: a station's maximum for the month, else the mean of those."""
    maxima = np.zeros(days_by_month.size)
    cell = wet_days.cell // WEEKS * MONTHS + dates_of(wet_days.day).month
    np.maximum.at(maxima, cell, wet_days.amount)
    return with_mean_where_unseen(maxima.reshape(days_by_month.shape), days_by_month > 0)


def with_mean_where_unseen(table: Array, seen: BoolArray) -> Array:
    """`table` is 0 where it is not `seen`."""
    by_month = table.sum(axis=0) / np.maximum(seen.sum(axis=0), 1)
    return np.where(seen, table, np.where(seen.any(axis=0), by_month, table[seen].mean()))


def baseline_tables(wet_days: WetDays, days_by_month: Array, level: float) -> list[Array]:
    """In the order of `BASELINES`. A month with no data gets the whole year's value."""
    pooled = empirical_quantile(wet_days.amount, days_by_month.sum(), level)
    month_of_day = dates_of(wet_days.day).month
    by_month = [
        empirical_quantile(wet_days.amount[month_of_day == month], days, level) if days else pooled
        for month, days in enumerate(days_by_month.sum(axis=0))
    ]
    ones = np.ones_like(days_by_month)
    return [pooled * ones, np.array(by_month) * ones, monthly_maxima(wet_days, days_by_month)]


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
    for holdout in holdouts:
        years, stations = holdout.masks(record)
        days = np.einsum("ysm,ys->sm", record.days_by_month, ~np.outer(years, stations))
        scorer = Scorer(record, years, stations & scored, level)
        tables = baseline_tables(holdout.training(record).wet_days, days, level)
        for name, table in zip(BASELINES, tables, strict=True):
            getattr(losses[name], holdout.criterion)[:] += scorer.monthly(table)
    return losses
