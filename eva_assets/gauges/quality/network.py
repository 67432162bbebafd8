"""Runs the rules over a network, one block of nearby gauges at a time."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from eva_assets.arrays import Array, IntArray
from eva_assets.gauges.quality.gauge import Checked, Finding, check_against, check_alone
from eva_assets.gauges.quality.neighbours import Neighbours, nearest_gauges
from eva_assets.gauges.quality.record import Record

Load = Callable[[IntArray], pd.DataFrame]


def find_faults(load: Load, points: Array, *, block_size: int = 100) -> pd.DataFrame:
    """The flagged days, as `station`, `day`, `precip_mm` and `rule`, sorted by station and day.

    `points` has a row per gauge, in km. `load(rows)` returns those gauges' readings in any order,
    as `station` (a row of `points`), `day` (since 1970-01-01) and `precip_mm`. It is asked for at
    most `block_size` gauges at once; the result does not depend on that number.
    """
    flags = [
        (station, finding)
        for station, checked in _check_network(load, points, block_size)
        for finding in checked.findings
    ]
    return _table(flags)


def _check_network(load: Load, points: Array, block_size: int) -> Iterator[tuple[int, Checked]]:
    """Walks the leaves of a k-d tree, so that a block shares most neighbours with the last."""
    if not len(points):
        return
    tree = KDTree(points)
    nearest = nearest_gauges(tree)
    held: dict[int, Checked] = {}
    for block in _batches(tree.indices, block_size):
        needed = np.unique(np.concatenate([block, *(nearest[station] for station in block)]))
        held = {station: held[station] for station in needed.tolist() if station in held}
        for batch in _batches(needed[~np.isin(needed, list(held))], block_size):
            held.update((station, check_alone(record)) for station, record in _split(load(batch)))
        for station in block.tolist():
            if station in held:
                others = [held[other].record for other in nearest[station] if other in held]
                neighbours = Neighbours.of(held[station].record, others)
                yield station, check_against(held[station], neighbours)


def _batches(stations: IntArray, size: int) -> Iterator[IntArray]:
    return (stations[start : start + size] for start in range(0, len(stations), size))


def _split(readings: pd.DataFrame) -> Iterator[tuple[int, Record]]:
    days = readings["day"].to_numpy(dtype=np.int64)
    amounts = readings["precip_mm"].to_numpy(dtype=float)
    codes, stations = pd.factorize(readings["station"])
    # NumPy sorts integers of up to 16 bits by radix, in linear time.
    order = np.argsort(codes.astype(np.min_scalar_type(len(stations))), kind="stable")
    groups = np.split(order, np.cumsum(np.bincount(codes)))[: len(stations)]
    for station, rows in zip(stations, groups, strict=True):
        yield int(station), Record.from_days(days[rows], amounts[rows])


def _table(flags: list[tuple[int, Finding]]) -> pd.DataFrame:
    findings = [finding for _, finding in flags]
    sizes = np.array([len(found.days) for found in findings], dtype=np.int64)
    stations = np.array([station for station, _ in flags], dtype=np.int64)
    rules = np.array([found.rule for found in findings], dtype=object)
    table = pd.DataFrame(
        {
            "station": stations.repeat(sizes),
            "day": np.concatenate([np.empty(0, np.int64), *(found.days for found in findings)]),
            "precip_mm": np.concatenate([np.empty(0), *(found.amounts for found in findings)]),
            "rule": pd.Series(rules.repeat(sizes), dtype="str"),
        }
    )
    return table.sort_values(["station", "day"], ignore_index=True)
