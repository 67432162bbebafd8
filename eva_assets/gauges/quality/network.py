"""Runs the rules over a network, one block of nearby gauges at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import astuple, dataclass, fields

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from eva_assets.arrays import Array, IntArray
from eva_assets.gauges.quality.gauge import Checked, Finding, check_against, check_alone
from eva_assets.gauges.quality.neighbours import nearest_gauges
from eva_assets.gauges.quality.record import Record
from eva_assets.gauges.quality.rules import FILE_FAULTS
from eva_assets.gauges.quality.units import OddAmounts

Load = Callable[[IntArray], pd.DataFrame]

FEWEST_WET_DAYS_LEFT = 0.1


@dataclass(frozen=True, eq=False)
class Faults:
    """`flags` has `station`, `day`, `precip_mm` and `rule`, sorted by station and day.

    `odd_amounts` has `station` and the fields of `OddAmounts`. `gauges` has `station` and the
    count of its `unflagged_wet_days`.
    """

    flags: pd.DataFrame
    odd_amounts: pd.DataFrame
    gauges: pd.DataFrame

    @classmethod
    def joined(cls, parts: Sequence["Faults"]) -> "Faults":
        """Of different gauges, or of none."""

        def whole(name: str, empty: pd.DataFrame) -> pd.DataFrame:
            filled = [table for part in parts if len(table := getattr(part, name))]
            return pd.concat(filled or [empty]).sort_values(
                "station", kind="stable", ignore_index=True
            )

        return cls(**{name: whole(name, empty) for name, empty in vars(_faults([])).items()})

    def renumbered(self, rows: IntArray) -> "Faults":
        """Station i becomes `rows[i]`, or is dropped if that is negative."""

        def moved(table: pd.DataFrame) -> pd.DataFrame:
            station = rows[table["station"].to_numpy(int)]
            return table.assign(station=station)[station >= 0]

        return Faults(**{name: moved(table) for name, table in vars(self).items()})

    def excludable(self, rules: Sequence[str]) -> list[str]:
        """`rules`, less the faults of whole files if next to no rain would be left without them.

        A fit to the few days that escaped would hide the fault; a warning names it instead.
        """
        wet = self.flags["rule"][self.flags["precip_mm"] > 0]
        left = self.gauges["unflagged_wet_days"].sum() + (~wet.isin(rules)).sum()
        enough = left >= FEWEST_WET_DAYS_LEFT * (left + wet.isin(FILE_FAULTS).sum())
        return [rule for rule in rules if enough or rule not in FILE_FAULTS]


def find_faults(
    load: Load, points: Array, only: Sequence[int] | None = None, *, block_size: int = 100
) -> Faults:
    """Checks every gauge, or `only` some. `points` has a row for each, in km.

    `load(rows)` returns those gauges' readings in any order, as `station` (a row of `points`),
    `day` (since 1970-01-01) and `precip_mm`. It is asked for at most `block_size` gauges at once;
    the result does not depend on that number.
    """
    return _faults(_check_network(load, points, only, block_size))


def _faults(gauges_checked: Iterable[tuple[int, Checked]]) -> Faults:
    flags, oddities, wet_days = [], [], []
    for station, checked in gauges_checked:
        flags += [(station, finding) for finding in checked.findings]
        oddities += [(station, *astuple(oddity)) for oddity in checked.oddities]
        wet_days.append((station, np.count_nonzero(checked.record.amounts > 0)))
    columns = ["station", *(field.name for field in fields(OddAmounts))]
    gauges = pd.DataFrame(sorted(wet_days), columns=["station", "unflagged_wet_days"])
    return Faults(_table(flags), pd.DataFrame(sorted(oddities), columns=columns), gauges)


def neighbourhoods(points: Array) -> dict[int, IntArray]:
    """For each gauge, the others on which its faults depend, nearest first.

    The gauges come as the leaves of a k-d tree do, so that a run of them shares most neighbours.
    """
    if not len(points):
        return {}
    tree = KDTree(points)
    nearest = nearest_gauges(tree)
    return {gauge: nearest[gauge] for gauge in tree.indices.tolist()}


def _check_network(
    load: Load, points: Array, only: Sequence[int] | None, block_size: int
) -> Iterator[tuple[int, Checked]]:
    nearest = neighbourhoods(points)
    held: dict[int, Checked] = {}
    for block in _batches(np.array(list(nearest) if only is None else only, int), block_size):
        needed = np.unique(np.concatenate([block, *(nearest[station] for station in block)]))
        held = {station: held[station] for station in needed.tolist() if station in held}
        for batch in _batches(needed[~np.isin(needed, list(held))], block_size):
            held.update((station, check_alone(record)) for station, record in _split(load(batch)))
        for station in block.tolist():
            if station in held:
                others = [held[other] for other in nearest[station] if other in held]
                yield station, check_against(held[station], others)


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
