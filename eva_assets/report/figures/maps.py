"""Stations on a map, coloured by a value."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm, Normalize
from matplotlib.figure import Figure

from eva_assets.report.figures.levels import season_suffix
from eva_assets.report.figures.panels import FONT_SIZE, INK, RED, Panel, compose
from eva_assets.results.places import unwrapped

# The paper's bar for a time-rich station: about ten years of days.
TIME_RICH_DAYS = 3650


def east_scale(lat: pd.Series) -> float:
    """The length of a degree of longitude, in degrees of latitude, at the network's middle."""
    return max(float(np.cos(np.radians((lat.min() + lat.max()) / 2))), 0.1)


def return_level_map(stations: pd.DataFrame, levels: pd.DataFrame, units: str) -> Figure:
    """`levels` holds the rows of `return_levels` for one period."""
    return compose([level_map_panel(stations, levels, units)])


def level_map_panel(stations: pd.DataFrame, levels: pd.DataFrame, units: str) -> Panel:
    values = stations["station"].map(levels.set_index("station")["amount"])
    first = levels.iloc[0]
    title = f"{first['period_years']:g}-year level ({units}){season_suffix(first['season'])}"
    norm = Normalize(0.995 * values.min(), 1.005 * values.max())
    return _map(stations, values, title, {"cmap": "YlGnBu", "norm": norm})


def effect_map_panel(stations: pd.DataFrame, summary: pd.DataFrame) -> Panel:
    effects = summary[(summary["stage"] == "gamma") & (summary["term"] == "station")]
    values = stations["station"].map(effects.set_index("level")["mean"])
    colours = {"cmap": "PRGn", "norm": CenteredNorm(0, max(values.abs().max(), 0.01))}
    rich = stations["days"] >= TIME_RICH_DAYS
    return _map(stations, values, "Station effect of the Gamma stage", colours, rich)


def _map(
    stations: pd.DataFrame,
    values: pd.Series,
    title: str,
    colours: dict[str, Any],
    ringed: pd.Series | None = None,
) -> Panel:
    lon, lat, gauged = unwrapped(stations["lon"]), stations["lat"], stations["days"] > 0
    area = float(np.clip(7000 / len(stations), 5, 55))
    line = min(area / 90, 0.5)

    def draw(axes: Axes) -> None:
        for rows, marker, size in [(gauged, "o", area), (~gauged, "D", 0.7 * area)]:
            look: dict[str, Any] = colours | {"marker": marker, "ec": INK, "lw": line}
            dots = axes.scatter(lon[rows], lat[rows], size, values[rows], **look)
        if ringed is not None:
            axes.scatter(lon[ringed], lat[ringed], 1.2 * area, fc="none", ec=RED, lw=2 * line)
        axes.update_datalim([(lon.min() - 0.05, lat.min() - 0.05)])
        axes.update_datalim([(lon.max() + 0.05, lat.max() + 0.05)])
        axes.set_aspect(1 / east_scale(lat), adjustable="datalim")
        axes.xaxis.set_major_formatter(lambda east, _: f"{180 - (180 - east) % 360:.6g}")
        bar = axes.figure.colorbar(dots, cax=axes.inset_axes((1.03, 0.15, 0.035, 0.7)))
        bar.ax.tick_params(labelsize=FONT_SIZE - 1, length=2)
        bar.ax.locator_params(nbins=5)

    return Panel(draw, title, "Longitude", "Latitude", 4.5, 4.0, left=0.7, right=0.75)
