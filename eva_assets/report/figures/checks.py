"""The fit beside the data."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from eva_assets.report.figures.labels import mark_months
from eva_assets.report.figures.panels import BLUE, INK, MUTED, PALE_BLUE, RED, Panel, legend


def qq_panels(points: pd.DataFrame) -> list[Panel]:
    """All exceedances, then those of each quarter."""
    return [_qq(str(months), rows) for months, rows in points.groupby("months", sort=False)]


def _qq(months: str, rows: pd.DataFrame) -> Panel:
    def draw(axes: Axes) -> None:
        top = rows["expected"].max()
        axes.plot([0, top], [0, top], color=MUTED, lw=0.8)
        axes.plot(rows["expected"], rows["observed"], "o", ms=2.4, color=BLUE)

    return Panel(draw, "All months" if months == "all" else months, "Model", "Observed", height=2.4)


def rate_panels(rates: pd.DataFrame) -> list[Panel]:
    """By month and by station, for each level."""
    return [
        panel(rows[rows["grouping"] == grouping], f"Above the {level:g} quantile, by {grouping}")
        for level, rows in rates.groupby("level")
        for grouping, panel in [("month", _by_month), ("station", _by_station)]
    ]


def standard_errors_off(rates: pd.DataFrame) -> pd.Series:
    return (rates["observed"] - rates["expected"]) / rates["standard_error"].clip(lower=1e-9)


def _by_month(rows: pd.DataFrame, title: str) -> Panel:
    month = rows["member"].astype(int)
    seen, expected, error = (
        100 * rows[name] / rows["days"] for name in ("observed", "expected", "standard_error")
    )

    def draw(axes: Axes) -> None:
        axes.hlines(expected, month - 0.5, month + 0.5, MUTED, lw=1)
        axes.vlines(month, (seen - 2 * error).clip(lower=0), seen + 2 * error, BLUE, lw=1.2)
        axes.plot(month, seen, "o", ms=3.5, color=INK)
        low = axes.get_xaxis_transform()
        for missing in sorted(set(range(1, 13)) - set(month)):
            axes.text(
                missing, 0.04, "no data", transform=low, rotation=90, ha="center", size=7, c=MUTED
            )
        axes.set_ylim(bottom=0)
        mark_months(axes)

    return Panel(draw, title, "Month", "Share of days (%)", width=4.2)


def _by_station(rows: pd.DataFrame, title: str) -> Panel:
    def draw(axes: Axes) -> None:
        axes.axhspan(-2, 2, color=PALE_BLUE, alpha=0.5, lw=0)
        axes.axhline(0, color=MUTED, lw=0.6)
        size = float(np.clip(40 / np.sqrt(len(rows)), 1.2, 3.5))
        axes.plot(rows["days"], standard_errors_off(rows), "o", ms=size, color=INK, alpha=0.75)
        axes.set_xlim(0, 1.05 * rows["days"].max())

    return Panel(draw, title, "Days with data", "Standard errors from expected", width=4.2)


def stability_panel(stability: pd.DataFrame, chosen: float) -> Panel:
    x, index, sd = (stability[name] for name in ("threshold_probability", "tail_index", "sd"))

    def draw(axes: Axes) -> None:
        axes.vlines(x, (index - 2 * sd).clip(lower=0), index + 2 * sd, BLUE, lw=1.2)
        axes.plot(x, index, "o", ms=3.5, color=INK)
        used = np.isclose(x, chosen)
        axes.plot(x[used], index[used], "o", ms=9, mfc="none", color=RED)
        axes.set_ylim(bottom=0)

    return Panel(draw, "Tail index by threshold", "Threshold probability", "ξ", width=4.2)


def sensitivity_panel(quantiles: pd.DataFrame, units: str) -> Panel:
    """Each month's quantile with and without the doubtful days, as a mean over the stations."""
    means = quantiles.groupby("month")[["with_doubtful", "without_doubtful"]].mean()

    def draw(axes: Axes) -> None:
        axes.plot(means["with_doubtful"], "o-", ms=3, color=BLUE, label="With doubtful days")
        axes.plot(means["without_doubtful"], "s--", ms=3, lw=1, color=RED, label="Without them")
        axes.set_ylim(0, 1.1 * means.max().max())
        mark_months(axes)
        legend(axes)

    title = f"The {quantiles['level'].iloc[0]:g} quantile, mean of the stations"
    return Panel(draw, title, "Month", f"Daily amount ({units})", width=4.2)
