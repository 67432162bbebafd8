"""Taking days out of the stations' series, and putting them back."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date

import numpy as np
import pandas as pd

from eva_assets.store.spool import Days
from eva_assets.study.settings import Stretch

_EPOCH = date(1970, 1, 1)


class Exclusions:
    """Counts the days that each stretch takes out; a day under several counts for the first."""

    def __init__(self, stretches: Sequence[Stretch]) -> None:
        self._stretches, self._counts = stretches, [0] * len(stretches)
        self._of_station = defaultdict(list)
        for number, stretch in enumerate(stretches):
            for station in stretch.stations:
                self._of_station[station].append(number)

    def applied(self, days: Days) -> Days:
        for number in self._of_station.get(days.station, ()):
            stretch = self._stretches[number]
            first, last = (stretch.first or date.min) - _EPOCH, (stretch.last or date.max) - _EPOCH
            kept = (days.day < first.days) | (days.day > last.days)
            self._counts[number] += int(np.count_nonzero(~kept))
            days = Days(days.station, days.day[kept], days.amount[kept])
        return days

    def counts(self) -> list[tuple[Stretch, int]]:
        """Of those that have taken out any."""
        return [pair for pair in zip(self._stretches, self._counts, strict=True) if pair[1]]


def without(stations: Iterable[Days], flags: pd.DataFrame) -> Iterator[Days]:
    flagged = _by_station(flags)
    for name, day, amount in stations:
        kept = ~np.isin(day, flagged[name].day) if name in flagged else slice(None)
        yield Days(name, day[kept], amount[kept])


def including(stations: Iterable[Days], flags: pd.DataFrame) -> Iterator[Days]:
    """The flagged days must not be among the stations' own."""
    flagged = _by_station(flags)
    for days in stations:
        if (more := flagged.pop(days.station, None)) is not None:
            day, amount = np.append(days.day, more.day), np.append(days.amount, more.amount)
            order = np.argsort(day, kind="stable")
            days = Days(days.station, day[order], amount[order])
        yield days
    yield from flagged.values()


def _by_station(flags: pd.DataFrame) -> dict[str, Days]:
    day = flags["date"].to_numpy().astype("M8[D]").astype(np.int32)
    amount, groups = flags["amount"].to_numpy(), flags.groupby("station").indices
    return {str(name): Days(str(name), day[rows], amount[rows]) for name, rows in groups.items()}
