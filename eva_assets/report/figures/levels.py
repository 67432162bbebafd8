"""The answer: return levels and quantiles."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from eva_assets.arrays import Array
from eva_assets.report.figures.labels import drawable, mark_weeks
from eva_assets.report.figures.panels import BLUE, INK, PALE_BLUE, Panel, compose, legend

PERIOD_TICKS = (1.1, 2, 5, 10, 25, 100, 250, 1_000, 10_000, 100_000, 1_000_000)


def gumbel(period: ArrayLike) -> Array:
    """−ln(−ln(1 − 1/T)). On this axis an exponential tail is a straight line."""
    return -np.log(-np.log1p(-1 / np.asarray(period, dtype=float)))


def plotting_periods(count: int) -> Array:
    """Gringorten's return periods for `count` annual maxima, the largest first."""
    return (count + 0.12) / (np.arange(1, count + 1) - 0.44)


def season_suffix(season: str) -> str:
    return "" if season == "year" else f", {season} only"


def return_levels(curve: pd.DataFrame, maxima: pd.DataFrame, units: str) -> Figure:
    """One station's rows of `return_curves` and `annual_maxima`; incomplete years are left out."""
    return compose([return_level_panel(curve, maxima, units)])


def return_level_panel(curve: pd.DataFrame, maxima: pd.DataFrame, units: str) -> Panel:
    curve = curve.sort_values("period_years")
    observed = np.sort(maxima.loc[maxima["complete"].astype(bool), "amount"])[::-1]

    def draw(axes: Axes) -> None:
        x = gumbel(curve["period_years"])
        if curve["lower"].notna().any():
            band = curve["lower"], curve["upper"]
            axes.fill_between(x, *band, color=PALE_BLUE, lw=0, label="95% interval")
        axes.plot(x, curve["amount"], color=BLUE, label="Return level")
        if len(observed):
            where = gumbel(plotting_periods(len(observed)))
            axes.plot(where, observed, "o", ms=3.5, color=INK, label="Observed annual maxima")
        ticks = [tick for tick in PERIOD_TICKS if tick <= curve["period_years"].max()]
        axes.set_xticks(gumbel(ticks), [f"{tick:,}" for tick in ticks])
        axes.set_ylim(bottom=0)
        legend(axes, "upper left")

    first = curve.iloc[0]
    title = f"Station {drawable(first['station'], 30)}{season_suffix(first['season'])}"
    return Panel(draw, title, "Return period (years)", f"Daily amount ({units})", 5.2, 3.5)


def weekly_quantiles(weekly: pd.DataFrame, units: str) -> Figure:
    """The median station and the range over the stations, for each level."""

    def draw(axes: Axes) -> None:
        for level, rows in weekly.groupby("level"):
            spread = rows.groupby("week")["quantile"].agg(["min", "median", "max"])
            (line,) = axes.plot(spread["median"], label=f"{level:g} quantile")
            band = spread["min"], spread["max"]
            axes.fill_between(spread.index, *band, color=line.get_color(), alpha=0.2, lw=0)
        threshold = weekly.groupby("week")["threshold"].median()
        axes.plot(threshold, "--", color=INK, lw=1, label="Threshold")
        mark_weeks(axes)
        axes.set_ylim(bottom=0)
        legend(axes)

    title = "Median station, and the range over stations"
    return compose([Panel(draw, title, "Month", f"Daily amount ({units})", width=5.2)])
