"""Runs of zeros that stand for missing data, told from dry spells by the rain that they missed."""

import numpy as np

from eva_assets.arrays import Array, BoolArray
from eva_assets.gauges.quality.neighbours import Neighbours
from eva_assets.gauges.quality.record import WET_MM, Record

FEWEST_READINGS = 28
CLEAR_CHANCE = 1e-9
DOUBTFUL_CHANCE = 1e-6
# Before any evidence, a gauge is taken to share one in five of its neighbours' rainy days.
PRIOR_SHARE, PRIOR_DAYS = 0.2, 2.0
HIGHEST_SHARE = 0.98
MISSED_WET_DAYS = 50.0


def false_zeros(record: Record, neighbours: Neighbours) -> BoolArray:
    """Runs that missed too much of the rain that this gauge shares in those calendar months.

    Learning the share month by month protects a gauge whose dry season its neighbours do not
    have. False runs lower the share, so the search is repeated without those already found.
    """
    found = np.zeros(len(record.amounts), dtype=bool)
    while True:
        runs = [
            run
            for run in _zero_runs(record)
            if _chance(record, neighbours.rainy, run, by_season=True) < CLEAR_CHANCE
        ]
        if not runs:
            return found
        found |= _mark(record, runs)
        record = record.without(found)


def doubtful_zeros(record: Record, neighbours: Neighbours) -> BoolArray:
    """Runs that are unlikely given the neighbours' rain, or given the gauge's own climate."""
    runs = [
        run
        for run in _zero_runs(record)
        if _chance(record, neighbours.rainy, run, by_season=False) < DOUBTFUL_CHANCE
        or _far_drier_than_usual(record, run)
    ]
    return _mark(record, runs)


def _zero_runs(record: Record) -> list[slice]:
    """Long runs of zero readings. A missing day neither ends a run nor adds to it."""
    days = np.flatnonzero(record.present)
    edges = np.flatnonzero(np.diff(record.amounts[days] == 0, prepend=False, append=False))
    starts, stops = edges[::2], edges[1::2]
    long = stops - starts >= FEWEST_READINGS
    return [
        slice(*ends) for ends in zip(days[starts[long]], days[stops[long] - 1] + 1, strict=True)
    ]


def _chance(record: Record, rainy: BoolArray, run: slice, *, by_season: bool) -> float:
    """∏ (1 − share) over the rainy days of the run.

    One weather system can pass a gauge by for days, so a rainy day after another counts half.
    """
    rainy = rainy & record.present
    missed = rainy[run]
    if not missed.any():
        return 1.0
    weights = np.where(np.r_[False, missed[:-1]], 0.5, 1.0)[missed]
    share = _shared_rain(record, rainy, run, by_season=by_season)
    return float(np.exp(weights @ np.log1p(-share[record.months[run][missed] % 12])))


def _shared_rain(record: Record, rainy: BoolArray, run: slice, *, by_season: bool) -> Array:
    """For each calendar month, the share of rainy days outside the run with rain at the gauge."""
    chances = record.count_by_season(rainy) - record.count_by_season(rainy, run)
    shared = record.count_by_season(rainy & (record.amounts > 0))
    if not by_season:
        chances, shared = np.full(12, chances.sum()), np.full(12, shared.sum())
    return np.minimum((shared + PRIOR_SHARE * PRIOR_DAYS) / (chances + PRIOR_DAYS), HIGHEST_SHARE)


def _far_drier_than_usual(record: Record, run: slice) -> bool:
    """Whether median months from the rest of the record would put many wet days in the run.

    Medians, because a desert's mean comes from a few wet years.
    """
    readings = record.count_by_season(record.present, run)
    wet = record.amounts >= WET_MM
    if readings[record.count_by_season(wet) > 0].sum() < MISSED_WET_DAYS:
        return False
    rest = record.without(_mark(record, [run])).present
    months = record.months - record.months[0] // 12 * 12
    size = (months[-1] // 12 + 1) * 12
    wet_days, days = (
        np.bincount(months[marked], minlength=size).reshape(-1, 12) for marked in (wet, rest)
    )
    shares = np.sort(np.where(days > 0, wet_days / np.maximum(days, 1), np.inf), axis=0)
    years = (days > 0).sum(axis=0)
    median = np.where(years > 0, shares[(years - 1) // 2, np.arange(12)], 0)
    return bool(readings @ median >= MISSED_WET_DAYS)


def _mark(record: Record, runs: list[slice]) -> BoolArray:
    marked = np.zeros(len(record.amounts), dtype=bool)
    for run in runs:
        marked[run] = True
    return marked
