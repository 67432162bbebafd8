"""How many storms a year pass an amount, and which amount a given number of them pass."""

import numpy as np

from eva_assets.arrays import Array, IntArray
from eva_assets.tail.law import DailyLaw
from eva_assets.tail.roots import Miss, bracketed_roots, roots_near

# Below this ξ, the quick forms here would keep fewer than eleven digits.
LEAST_QUICK_TAIL_INDEX = 1e-5
# Up to this chance s, five terms of the series of log(1 − s) keep as many.
RARE = 0.008
# Of the rate. It leaves about 0.1% in the amount, which is enough for a resample.
ROUGH = 5e-3


def storms_above(law: DailyLaw, days: Array, amount: Array) -> Array:
    """At each place. `days` counts, for each week, the days on which a storm can begin."""
    survival = np.minimum(law.survival(amount[:, None]), 1 - 1e-12)
    return np.asarray(np.log1p(-survival) @ -days)


class StormRates:
    """`storms_above` for many amounts at each place, with the law's tables prepared once.

    Above the threshold u, a day's survival is p·(1 + slope·(y − u))^(−1/ξ).
    """

    def __init__(self, law: DailyLaw, days: Array) -> None:
        self._law, self._all_days, self._season = law, days, days > 0
        weeks = slice(None) if self._season.all() else self._season
        index = law.tail_indices[:, weeks] if np.ndim(law.tail_index) else law.tail_index
        self._index = np.maximum(index, LEAST_QUICK_TAIL_INDEX)
        self._days, self._threshold = days[weeks], law.threshold.amount[:, weeks]
        self._chance = law.exceedance_probability[:, weeks]
        self._slope = np.expm1(self._index * np.log(2)) / law.median_excess[:, weeks]
        self._power = -1 / self._index
        self._quick = bool(np.min(index) >= LEAST_QUICK_TAIL_INDEX)
        self._all_above = self._threshold.max(axis=1)

    def amounts_at(self, rates: Array, tolerance: float) -> Array:
        """By place and rate.

        If all days were alike the amount would be one daily quantile, so it lies between that
        quantile's lowest and highest weekly value.
        """
        lowest, highest = self._quantile_ranges(np.exp(-rates / self._days.sum()))
        found = bracketed_roots(self._miss(rates), lowest.ravel(), highest.ravel(), tolerance)
        return found.reshape(lowest.shape)

    def amounts_near(self, rates: Array, guess: Array, steepness: Array) -> Array:
        """`amounts_at` from a `guess`, as long as that leads there in a few steps."""
        found = roots_near(self._miss(rates), guess.ravel(), steepness.ravel()).reshape(guess.shape)
        lost = np.isnan(found)
        if lost.any():
            rows, columns = (np.flatnonzero(lost.any(axis)) for axis in (1, 0))
            sought = StormRates(self._law.at(rows), self._all_days).amounts_at(
                rates[columns], ROUGH
            )
            found[np.ix_(rows, columns)] = np.where(
                lost[np.ix_(rows, columns)], sought, found[np.ix_(rows, columns)]
            )
        return found

    def steepness(self, amounts: Array) -> Array:
        """∂ log rate / ∂ log amount, by place and amount."""
        miss, every = self._miss(np.ones(amounts.shape[1])), np.arange(amounts.size)
        change = miss(1.01 * amounts.ravel(), every) - miss(amounts.ravel(), every)
        return np.asarray(change.reshape(amounts.shape) / np.log(1.01))

    def _miss(self, rates: Array) -> Miss:
        """The logarithm of the rate over the wanted one, for each place and rate in turn."""

        def miss(amount: Array, which: IntArray) -> Array:
            place, column = np.divmod(which, len(rates))
            return np.log(np.maximum(self._rate(amount, place) / rates[column], 1e-30))

        return miss

    def _rate(self, amount: Array, place: IntArray) -> Array:
        low = amount < (self._all_above[place] if self._quick else np.inf)
        if not low.any():
            return self._in_the_tail(amount, place)
        rate = np.empty(len(amount))
        rate[low] = storms_above(self._law.at(place[low]), self._all_days, amount[low])
        rate[~low] = self._in_the_tail(amount[~low], place[~low])
        return rate

    def _in_the_tail(self, amount: Array, place: IntArray) -> Array:
        survival = amount[:, None] - self._threshold.take(place, 0)
        survival *= self._slope.take(place, 0)
        survival += 1
        np.log(survival, out=survival)
        survival *= self._power.take(place, 0) if np.ndim(self._power) else self._power
        np.exp(survival, out=survival)
        survival *= self._chance.take(place, 0)
        return _hazard(survival) @ self._days

    def _quantile_ranges(self, levels: Array) -> tuple[Array, Array]:
        """The least and the greatest over the season's weeks, by place and level."""
        lowest, highest = np.empty((2, len(self._chance), len(levels)))
        reach, least_chance = self._chance**self._index / self._slope, self._chance.min()
        origin = self._threshold - 1 / self._slope
        for column, level in enumerate(levels):
            if self._quick and 1 - level <= least_chance:
                weekly = origin + reach * np.exp(-self._index * np.log(1 - level))
            else:
                weekly = self._law.quantile(level)[:, self._season]
            lowest[:, column], highest[:, column] = weekly.min(axis=1), weekly.max(axis=1)
        return lowest, highest


def _hazard(chance: Array) -> Array:
    """−log(1 − chance)."""
    hazard = chance / 5
    for order in (4, 3, 2, 1):
        hazard += 1 / order
        hazard *= chance
    common = np.flatnonzero(chance > RARE)
    hazard.ravel()[common] = -np.log1p(-np.minimum(chance.take(common), 1 - 1e-12))
    return hazard
