"""How much each station has measured."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from eva_assets.report.figures.labels import NAME_SIZE, Rows
from eva_assets.report.figures.panels import BLUE, MUTED, PALE_BLUE, Panel, compose

DAYS_PER_YEAR = 365.25
SHADES = LinearSegmentedColormap.from_list("filled", [PALE_BLUE, BLUE])


def record_lengths(stations: pd.DataFrame) -> Figure:
    return compose([record_panel(stations)])


def record_panel(stations: pd.DataFrame) -> Panel:
    """A bar from each station's first day to its last, paler the more days it lacks."""
    ordered = stations.sort_values("days", ascending=False, kind="stable")
    rows, y = Rows.of(ordered["station"].tolist()), np.arange(1, len(ordered) + 1)
    first, last = (_in_years(ordered[name]) for name in ("first_date", "last_date"))
    end = last + 1 / DAYS_PER_YEAR
    filled = (ordered["days"] / DAYS_PER_YEAR / (end - first)).fillna(0.0)

    def draw(axes: Axes) -> None:
        thickness = float(np.clip(240 / len(y), 0.3, 5))
        axes.hlines(y, first, end, SHADES(filled.to_numpy()).tolist(), lw=thickness, snap=False)
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.ticklabel_format(axis="x", useOffset=False)
        rows.mark(axes)
        beside = axes.get_yaxis_transform()
        for row, days in enumerate(ordered["days"][: len(rows.labels)], 1):
            text = f"{days:,.0f} days" if days else "ungauged"
            axes.text(1.01, row, text, transform=beside, va="center", size=NAME_SIZE, color=MUTED)

    counted = "" if rows.labels else "Stations, longest record first"
    height, right = (rows.height, 0.8) if rows.labels else (4.0, 0.2)
    return Panel(
        draw, "Record lengths (paler: more gaps)", "Year", counted, 4.3, height, rows.left, right
    )


def _in_years(dates: pd.Series) -> pd.Series:
    parts = pd.to_datetime(dates).dt
    return parts.year + (parts.day_of_year - 1) / DAYS_PER_YEAR
