"""Plain-language warnings, from the result tables. The gravest come first."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from eva_assets.results.audit import Movement, rate_near_level
from eva_assets.store import schema
from eva_assets.store.schema import Table
from eva_assets.tail.calendar import MONTH_NAMES
from eva_assets.tail.outlook import FAR_RANGES

Read = Callable[[Table], pd.DataFrame]
Found = Iterator[tuple[str, str]]

TAIL_INDEX_SHIFT = 0.05
QUANTILE_SHIFT = 0.05
HEAVY_TAIL = 0.25
DRIFT = 0.1
SHORT_RECORD_YEARS = 10


def cautions(read: Read, movement: Movement, earlier_days: int = 0) -> pd.DataFrame:
    """`movement` and `earlier_days` set the tables beside those of the last publication."""
    checks = [_doubtful, _faults_kept, _tail, _annual_maxima, _rates, _rainless_months]
    checks += [_skill, _record, _far, _selection]
    found = [caution for check in checks for caution in check(read)]
    if not movement.verdict.passed:
        found.insert(0, ("large_move", f"{movement.verdict.description} Check the new data."))
    if (lost := earlier_days - read(schema.FIT_SUMMARY)["observations"].iloc[0]) > 0:
        message = (
            f"The fit has {lost:,} fewer days than the last publication. If you have excluded "
            "nothing new, check that every gauge file is there and complete."
        )
        found.insert(0, ("fewer_days", message))
    return pd.DataFrame(found, columns=["code", "message"])


def some(names: pd.Series) -> str:
    more = f" and {len(names) - 8} more" if len(names) > 8 else ""
    return ", ".join(names.iloc[:8]) + more


def _doubtful(read: Read) -> Found:
    table = read(schema.SENSITIVITY).set_index("variant")
    if table.empty:
        return
    kept, dropped = table.loc["with_doubtful"], table.loc["without_doubtful"]
    shift = abs(dropped["mean_quantile"] / kept["mean_quantile"] - 1)
    if shift > QUANTILE_SHIFT or abs(dropped["tail_index"] - kept["tail_index"]) > TAIL_INDEX_SHIFT:
        units = read(schema.FIT_SUMMARY)["units"].iloc[0]
        yield (
            "doubtful_values",
            f"The answer depends on {kept['doubtful_days']:,.0f} doubtful days. With them the tail "
            f"index is {kept['tail_index']:.2f} and the mean quantile {kept['mean_quantile']:.3g} "
            f"{units}; without them, {dropped['tail_index']:.2f} and "
            f"{dropped['mean_quantile']:.3g} {units}. Check those days against another source.",
        )


def _faults_kept(read: Read) -> Found:
    flags = read(schema.QUALITY_FLAGS)
    kept = flags[~flags["doubtful"] & ~flags["excluded"]]
    if len(kept):
        yield (
            "faults_kept",
            f"The settings keep {len(kept):,} days that look clearly faulty in the fit (stations: "
            f"{some(kept['station'].drop_duplicates())}).",
        )


def _tail(read: Read) -> Found:
    tail_index = read(schema.FIT_SUMMARY)["tail_index"].iloc[0]
    if tail_index > HEAVY_TAIL:
        yield (
            "heavy_tail",
            f"The tail index is {tail_index:.2f}, which is very heavy for daily rain. A few wrong "
            "values can cause that, and it inflates long return levels most.",
        )
    stability = read(schema.THRESHOLD_STABILITY)
    if stability.empty:
        return
    first = stability.iloc[0]
    drift = (stability["tail_index"] - first["tail_index"]).abs()
    unstable = stability[(drift > DRIFT) & (drift > 3 * stability["sd"])]
    if len(unstable):
        last = unstable.iloc[-1]
        yield (
            "unstable_tail",
            f"The tail index moves from {first['tail_index']:.2f} to {last['tail_index']:.2f} as "
            f"the threshold probability rises from {first['threshold_probability']:g} to "
            f"{last['threshold_probability']:g}. It should stay level, so return levels depend "
            "much on the threshold: do not rely on long return periods.",
        )


def _annual_maxima(read: Read) -> Found:
    levels = read(schema.RETURN_CURVES).query("period_years == 10").set_index("station")["amount"]
    maxima = read(schema.ANNUAL_MAXIMA).query("complete")
    above = maxima["amount"] > maxima["station"].map(levels)
    by_year = above.groupby(maxima["year"]).mean().to_numpy(float)
    if len(by_year) < 2:
        return
    error = max(by_year.std(ddof=1) / np.sqrt(len(by_year)), 0.3 / np.sqrt(len(above)))
    if abs(above.mean() - 0.1) > max(2.5 * error, 0.04):
        yield (
            "return_level_misfit",
            f"The 10-year level was exceeded in {above.mean():.0%} of the {len(above):,} complete "
            "station-years, where 10% is expected. The return levels do not fit the record.",
        )


def _rainless_months(read: Read) -> Found:
    monthly, wet = read(schema.MONTHLY_QUANTILES), read(schema.MONTHLY_BOXES)["month"]
    months = monthly.loc[(monthly["quantile"] > 0) & ~monthly["month"].isin(wet), "month"]
    if len(months):
        yield (
            "rainless_months",
            f"No gauge ever saw rain in {some(_named(months.drop_duplicates()))}. The quantiles "
            "there are carried over from other months, and are probably too high; a larger "
            "seasonal_sd lets them fall further.",
        )


def _named(months: pd.Series) -> pd.Series:
    return months.map(lambda month: MONTH_NAMES[int(month) - 1])


def _rates(read: Read) -> Found:
    rates = read(schema.EXCEEDANCE_RATES)
    verdict = rate_near_level(rates)
    if not verdict.passed:
        yield "exceedance_rate", f"{verdict.description} The model does not fit at that level."
    gap = (rates["observed"] - rates["expected"]).abs()
    # Among thousands of stations some stray by chance, so the bar rises with their number.
    members = rates.groupby("grouping")["member"].transform("size")
    bar = np.sqrt(2 * np.log(20 * members)) * rates["standard_error"]
    off = rates[(gap > bar) & (gap > 0.5 * rates["expected"]) & (gap > 5)]
    for grouping in ("month", "station"):
        names = off.loc[off["grouping"] == grouping, "member"].drop_duplicates()
        if len(names):
            yield (
                f"{grouping}_misfit",
                f"The quantile is exceeded much more or less often than it should be for these "
                f"{grouping}s: {some(_named(names) if grouping == 'month' else names)}.",
            )


def _skill(read: Read) -> Found:
    skill = read(schema.SKILL).dropna(subset="skill")
    if skill.empty:
        yield "no_skill_measured", "There is too little data to test the model on held-out days."
        return
    hardest = skill.sort_values("skill").iloc[0]
    if not hardest["skill"] > 2 * hardest["standard_error"]:
        error = "" if pd.isna(hardest["standard_error"]) else f" ± {hardest['standard_error']:.1%}"
        yield (
            "little_skill",
            f"On held-out days the model is not clearly better than a simple baseline, the "
            f"{hardest['prediction']} (skill {hardest['skill']:.1%}{error}). Read little into the "
            "differences between places.",
        )


def _record(read: Read) -> Found:
    summary = read(schema.FIT_SUMMARY).iloc[0]
    if summary["season"] != "year":
        yield (
            "season_only",
            f"The data covers {summary['season']} only. Other months have no estimate, and the "
            "return levels are for that season, not for the year.",
        )
    years = summary["effective_years"]
    if not summary["resamples"]:
        yield "no_intervals", f"With {years:.1f} years of data, no interval can be given."
    elif years < SHORT_RECORD_YEARS:
        yield (
            "short_record",
            f"The record is worth only {years:.1f} full years. Long return levels and their "
            "intervals are rough.",
        )


def _far(read: Read) -> Found:
    limit = FAR_RANGES * read(schema.SELECTED_MODEL)["range_km"].iloc[0]
    stations = read(schema.STATIONS)
    far = stations.loc[stations["nearest_gauge_km"] > limit, "station"]
    if len(far):
        yield "far_from_gauges", far_message(far, limit)


def far_message(names: pd.Series, limit_km: float) -> str:
    return (
        f"No gauge lies within {limit_km:g} km of {some(names)}. The answer there is the "
        "network's average, and its interval assumes a climate like the network's."
    )


def _selection(read: Read) -> Found:
    ranking = read(schema.CV_RANKING)
    if unranked := int(ranking["rank"].isna().sum()):
        yield (
            "incomplete_grid",
            f"{unranked} of {len(ranking)} models have failed or missing cross-validation cells, "
            "and were not ranked. The table cv_scores gives the causes.",
        )
