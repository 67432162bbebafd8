"""The cross-validation scores over the grid of models."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import SymLogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from eva_assets.report.figures.labels import drawable
from eva_assets.report.figures.panels import FONT_SIZE, INK, RED, Panel, compose

AXES = {
    "range_km": "Range (km)",
    "threshold_probability": "Threshold probability",
    "seasonal_sd": "Seasonal sd",
    "nugget": "Nugget",
    "covariates": "Covariates",
}
MOST_MAPS = 11
LOGARITHMIC_TICKS = (0, 1, 2, 5, 10, 25, 100, 1000)
COLOURS = "Blues_r"
MARKS: dict[str, dict[str, Any]] = {
    "Best": {"marker": "*", "ms": 12, "mfc": "#ffd34d", "mec": INK, "mew": 0.5},
    "Cannot be told from the best": {"marker": "o", "ms": 3.2, "mfc": "w", "mec": INK, "mew": 0.4},
    "Failed or missing cells": {"marker": "x", "ms": 5, "mec": RED},
}


def cv_heat_maps(ranking: pd.DataFrame) -> Figure:
    """The space-time loss of every model in `cv_ranking`, as per cent above the best."""
    return compose(heat_map_panels(ranking))


def heat_map_panels(ranking: pd.DataFrame) -> list[Panel]:
    """The maps, then their key. Of more than `MOST_MAPS`, those with the best models are kept."""
    behind = 100 * (ranking["space_time"] / ranking["space_time"].min() - 1)
    ranking = ranking.assign(behind=behind)
    norm = SymLogNorm(1.0, vmin=0, vmax=max(behind.fillna(0).max(), 0.1))
    x, y, *rest = _dimensions(ranking)
    groups = [rows for _, rows in ranking.groupby(rest)] if rest else [ranking]
    best = np.argsort([rows["behind"].min() for rows in groups], kind="stable")[:MOST_MAPS]
    return [*(_heat_map(groups[i], x, y, rest, norm) for i in sorted(best)), _key(norm)]


def count_maps(ranking: pd.DataFrame) -> int:
    return int(np.prod([ranking[name].nunique() for name in _dimensions(ranking)[2:]]))


def _dimensions(ranking: pd.DataFrame) -> list[str]:
    """What the grid varies, in the paper's order, and filled up to the two axes of a map."""
    varied = [name for name in AXES if ranking[name].nunique() > 1]
    return varied + [name for name in AXES if name not in varied][: max(2 - len(varied), 0)]


def _label(value: object, longest: int = 12) -> str:
    return drawable(value or "none", longest) if isinstance(value, str) else f"{value:g}"


def _setting(name: str, value: object) -> str:
    if name == "covariates":
        return f"with {_label(value, 16)}" if value else "no covariates"
    return f"{AXES[name].lower()} {_label(value)}"


def _heat_map(rows: pd.DataFrame, x: str, y: str, rest: list[str], norm: SymLogNorm) -> Panel:
    table = rows.pivot(index=y, columns=x, values="behind")
    across = table.columns.get_indexer(pd.Index(rows[x]))
    up = table.index.get_indexer(pd.Index(rows[y]))
    best = rows["rank"].eq(1).fillna(False).to_numpy(bool)
    tied = rows["tied_with_best"].fillna(False).to_numpy(bool) & ~best

    def draw(axes: Axes) -> None:
        edges = (np.arange(count + 1) - 0.5 for count in table.shape[::-1])
        axes.pcolormesh(*edges, table.to_numpy(float), cmap=COLOURS, norm=norm, ec="w", lw=0.3)
        marked = best, tied, rows["behind"].isna().to_numpy()
        for cells, look in zip(marked, MARKS.values(), strict=True):
            axes.plot(across[cells], up[cells], ls="", **look)
        for axis, values in [(axes.xaxis, table.columns), (axes.yaxis, table.index)]:
            ticks = range(0, len(values), -(-len(values) // 5))
            axis.set_ticks(ticks, [_label(values[i]) for i in ticks], parse_math=False)

    named = [_setting(name, rows[name].iloc[0]) for name in rest]
    title = ", ".join(named) or "all models"
    left = 1.15 if y == "covariates" else 0.68
    return Panel(draw, title[0].upper() + title[1:], AXES[x], AXES[y], left=left)


def _key(norm: SymLogNorm) -> Panel:
    def draw(axes: Axes) -> None:
        axes.set_axis_off()
        place, top = axes.inset_axes((0, 0.8, 1, 0.08)), norm.vmax or 0
        bar = axes.figure.colorbar(ScalarMappable(norm, COLOURS), place, orientation="horizontal")
        steps = MaxNLocator(5).tick_values(0, top) if top < 2 else LOGARITHMIC_TICKS
        ticks = [tick for tick in steps if 0 <= tick <= top]
        bar.set_ticks(ticks, labels=[f"{tick:g}" for tick in ticks], size=FONT_SIZE - 1)
        bar.minorticks_off()
        for label, look in MARKS.items():
            axes.plot([], [], ls="", label=label, **look)
        axes.legend(
            loc="center left",
            fontsize=FONT_SIZE - 0.5,
            frameon=False,
            borderaxespad=0,
            bbox_to_anchor=(0, 0.35),
        )

    return Panel(draw, "Loss above the best model (%)", left=0.68)
